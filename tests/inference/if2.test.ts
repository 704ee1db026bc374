import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { readSeries } from "../../src/data/read.ts";
import { bisect } from "../../src/numerics/bisect.ts";
import { renderReport } from "../../src/report/report.ts";
import { fit } from "../support/built.ts";
import { seriesOf } from "../support/series.ts";
import { arrivals, COUNTS, EXACT, poissonLogLik, TOTAL } from "./arrivals.ts";

const workload = (name) => readFileSync(new URL(`../../bench/workloads/${name}`, import.meta.url), "utf8");
const outbreak = () => readSeries(workload("outbreak.csv"));
const AS_POMP = {
  model: workload("outbreak.yaml"),
  method: "if2",
  dt: 0.1,
  stepCorrection: false,
  threads: 1,
};
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

describe("the outbreak workload, where pomp reaches -132.67 at beta 1.932", () => {
  test.each([
    ["the laplace fit", {}],
    ["a poor start", { warmStart: false, start: { beta: 4, rho: 0.2 } }],
  ])("from %s", async (_, options) => {
    const result = await fit(await outbreak(), { ...AS_POMP, starts: 2, ...options });
    expect(result.status).toBe("converged");
    expect(Math.abs(result.logLik + 132.67)).toBeLessThan(0.3);
    expect(Math.abs(result.parameters.beta.estimate - 1.93)).toBeLessThan(0.02);
  });

  test("a cold start begins where it is told, and says when it has not arrived", async () => {
    const options = {
      warmStart: false,
      start: { beta: 12, rho: 0.01, I0: 3000 },
      iterations: 3,
      particles: 64,
    };
    const result = await fit(await outbreak(), { ...AS_POMP, ...options });
    expect(result.details.warmStartLogLik).toBeNull();
    expect(result.details.runs[0].trace[0].values[result.details.traced.indexOf("beta")]).toBeGreaterThan(4);
    expect(result.status).toBe("not-converged");
  });
});

describe("a model with a known likelihood", () => {
  const best = (2 * TOTAL) / COUNTS.length;
  const logLikAt = (lambda) =>
    poissonLogLik(
      COUNTS,
      COUNTS.map(() => lambda / 2),
    );
  let result = null;
  beforeAll(async () => {
    const options = {
      model: arrivals({ lambda: { start: 25 } }),
      method: "if2",
      warmStart: false,
      intervals: "profile",
    };
    result = await fit(seriesOf(COUNTS), { ...options, ...EXACT });
  });

  test("has its maximum found", () => {
    // The standard error is 1.8.
    expect(Math.abs(result.parameters.lambda.estimate - best)).toBeLessThan(0.3);
    expect(Math.abs(result.logLik - logLikAt(best))).toBeLessThan(0.15);
  });

  test("has the likelihood-ratio interval", () => {
    const cutOff = logLikAt(best) - 1.9207;
    const { lower, upper } = result.parameters.lambda;
    expect(Math.abs(lower - bisect(logLikAt, cutOff, 1, best))).toBeLessThan(0.25);
    expect(Math.abs(upper - bisect((x) => -logLikAt(x), -cutOff, best, 50))).toBeLessThan(0.25);
    expect(result.details.profiles[0]).toMatchObject({
      name: "lambda",
      lowerEnd: "crossed",
      upperEnd: "crossed",
    });
  });

  test("has its states smoothed: those reported, and a Poisson number unseen", () => {
    const unseen = result.parameters.lambda.estimate / 2;
    let reported = 0;
    result.details.states[0].course.forEach(({ estimate, lower, upper }, r) => {
      const sd = Math.sqrt(unseen * (r + 0.25));
      expect(Math.abs(estimate - (reported + COUNTS[r] / 2 + unseen * (r + 0.5)))).toBeLessThan(0.3 * sd);
      expect(Math.abs((upper - lower) / (2 * 1.96 * sd) - 1)).toBeLessThan(0.3);
      reported += COUNTS[r];
    });
  });

  test("has each report predicted and scored", () => {
    const mean = result.parameters.lambda.estimate / 2;
    result.fitted.forEach((row, r) => {
      expect(Math.abs(row.mean - mean)).toBeLessThan(0.2);
      expect(Math.abs(row.residual - 2 * (Math.sqrt(COUNTS[r] + 0.25) - Math.sqrt(mean)))).toBeLessThan(0.2);
      expect(
        Math.abs(result.details.filter.reports[r].logLik - poissonLogLik([COUNTS[r]], [mean])),
      ).toBeLessThan(0.1);
    });
  });

  test("has every figure in its report", async () => {
    const html = await renderReport(result);
    for (const title of [
      "Convergence of the runs",
      "The points behind the profiles",
      "Effective sample size of the filter",
      "Smoothed states",
      "Simulations against the data: cases",
    ])
      expect(html).toContain(`aria-label="${title}"`);
    expect(html).not.toContain("NaN");
  });
});

test("a curve goes to the optimum of the penalised likelihood, not to the data", async () => {
  const counts = [20, 22, 18, 21, 44, 47, 40, 45];
  const weight = 60;
  // Gauss-Seidel on the log rates. Levels are one to a report, and pulled weakly towards their mean.
  const x = counts.map(() => 4);
  for (let sweep = 0; sweep < 2000; sweep++) {
    counts.forEach((y, r) => {
      const centre = x.reduce((a, b) => a + b) / 8;
      const pull = weight * (2 * x[r] - x.at(r - 1) - x[(r + 1) % 8]) + (x[r] - centre) / 8;
      x[r] += (y - Math.exp(x[r]) / 2 - pull) / (Math.exp(x[r]) / 2 + 2 * weight + 1);
    });
  }
  const model = arrivals({ lambda: { varies: "steps", start: 50, weight } });
  const result = await fit(seriesOf(counts), { model, period: 8, method: "if2", warmStart: false, ...EXACT });
  const errors = result.varying.lambda.map(({ estimate }, r) => Math.abs(Math.log(estimate) - x[r]));
  // A level's standard error is 0.11, and the penalty moves some by twice that.
  expect(Math.max(...errors)).toBeLessThan(0.03);
  expect(Math.max(...counts.map((y, r) => Math.abs(Math.log(2 * y) - x[r])))).toBeGreaterThan(0.2);
});

describe("awkward fits", () => {
  const quick = { method: "if2", iterations: 10, starts: 2, dt: 0.2, threads: 1 };

  test("growth alone cannot be identified", async () => {
    const series = seriesOf([2, 3, 5, 9, 14, 25, 41, 66, 110, 170, 290, 470], { population: 1.4e9 });
    const result = await fit(series, quick);
    expect(codesOf(result)).toContain("not-identifiable");
    expect(result.parameters.beta.upper).toBeNull();
  });

  test("a count that the model cannot explain is named, and the fit is not trusted", async () => {
    const series = seriesOf([5, 8, 12, 5000, 20], { population: 1e5 });
    const result = await fit(series, {
      ...quick,
      iterations: 3,
      particles: 256,
      family: "poisson",
      beta: "constant",
      set: { gamma: 1, rho: 1 },
    });
    expect(result.status).toBe("not-converged");
    expect(result.warnings.find(({ code }) => code === "unexplained-report").message).toContain("5000");
  });

  test("a model with nothing to estimate is refused", async () => {
    const options = { ...quick, model: arrivals({ lambda: 16 }) };
    await expect(fit(seriesOf(COUNTS), options)).rejects.toMatchObject({ code: "nothing-to-estimate" });
  });
});
