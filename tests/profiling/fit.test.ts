import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { readSeries } from "../../src/data/read.ts";
import { renderReport } from "../../src/report/report.ts";
import { summariseFit } from "../../src/report/summary.ts";
import { readResult } from "../../src/workflows/read-result.ts";
import { fit } from "../support/built.ts";
import { seriesOf } from "../support/series.ts";
import { describeWithShared, readShared } from "../support/shared.ts";

const profile = (series, options) => fit(series, { method: "profiling", ...options });
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
const covers = ({ lower, upper }, truth) => lower < truth && truth < upper;
const school = await readSeries(readFileSync("examples/boarding-school-flu.csv"), { population: 763 });

describe("on the boarding school", () => {
  const options = { model: "sibr", observe: "prevalence", set: { I0: 1, delta: "1/3", k: 1000, rho: 0.5 } };

  test("it approaches R's trajectory fit as lambda grows", async () => {
    const fits = await Promise.all([100, 1e4, 1e6].map((lambda) => profile(school, { ...options, lambda })));
    const gaps = fits.map(({ parameters: { beta, gamma } }) =>
      Math.hypot(beta.estimate / 2.5217 - 1, gamma.estimate / 0.7251 - 1),
    );
    const last = fits[2];
    expect(gaps[0]).toBeGreaterThan(0.05);
    expect(gaps[1]).toBeLessThan(gaps[0] / 10);
    expect(gaps[2]).toBeLessThan(5e-4);
    expect(last).toMatchObject({
      status: "converged",
      logLik: null,
      aic: null,
      details: { lambda: 1e6, lambdaSearch: [] },
    });
    expect(codesOf(last)).toContain("stiff-path");
  });

  test("it chooses lambda by prediction, and reports the search", async () => {
    const result = await profile(school, { observe: "prevalence" });
    const { lambda, lambdaSearch } = result.details;
    const least = Math.min(...lambdaSearch.map(({ forwardError }) => forwardError));
    expect(lambdaSearch.length).toBeGreaterThan(3);
    expect(lambdaSearch.findLast(({ forwardError }) => forwardError <= 1.02 * least).lambda).toBe(lambda);
    expect(result.parameters.rho).toMatchObject({ lower: null, upper: null });
    expect(codesOf(result)).toEqual(["estimate-at-bound"]);
    expect(await summariseFit(result)).toContain("chosen by forward prediction");
    expect(await renderReport(await readResult(JSON.stringify(result)))).toContain("The choice of lambda");
  });

  test("two rates that can trade places get finite intervals", async () => {
    const result = await profile(school, { model: "sibr", observe: "prevalence" });
    const { lower, upper } = result.parameters.gamma;
    expect(upper / lower).toBeLessThan(20);
    expect(codesOf(result)).not.toContain("not-identifiable");
  });
});

test("early growth gives the growth rate, and says that it gives no more", async () => {
  const counts = Array.from({ length: 12 }, (_, i) => Math.round(2 * Math.exp(0.42 * i)));
  const result = await profile(seriesOf(counts, { population: 1.4e9 }));
  expect(codesOf(result)).toContain("not-identifiable");
  expect(result.derived.growthRate.estimate).toBeCloseTo(0.42, 1);
  expect(result.parameters.beta.upper).toBeNull();
});

test.each([
  ["no-equations", seriesOf([2, 5, 9, 4], { population: 500 }), { model: "renewal" }, /laplace/],
  ["no-likelihood", school, { observe: "prevalence", family: "quasipoisson" }, /negbin1/],
  ["fade-outs", seriesOf([0, 0, 4, 0, 0, 0, 2, 0], { population: 2000, births: 2 }), {}, /if2/],
])("it refuses what does not suit it, and names what does: %s", async (code, series, options, remedy) => {
  await expect(profile(series, options)).rejects.toMatchObject({
    code,
    remedy: expect.stringMatching(remedy),
  });
});

describeWithShared("on exact simulations", () => {
  const seasonal = { set: { gamma: 1, mu: "1/1300" }, period: 26 };
  const firstYears = () => readSeries(readShared("data/simulated/seasonal-03.csv"), { to: 104 });

  test("it recovers a seasonal beta across missing counts", async () => {
    const series = await firstYears();
    for (const [i, row] of series.rows.entries()) if (i % 9 === 4 || (i > 60 && i < 70)) row.cases = null;
    const result = await profile(series, { ...seasonal, beta: "seasonal" });
    const truth = (time) => (500 / 26) * (1 + 0.15 * Math.cos((2 * Math.PI * time) / 26));
    const squares = result.transmission.map(({ time, beta }) => Math.log(beta / truth(time)) ** 2);
    expect(result.status).toBe("converged");
    expect(Math.sqrt(squares.reduce((a, b) => a + b) / squares.length)).toBeLessThan(0.08);
    expect(covers(result.derived.meanBeta, 500 / 26)).toBe(true);
    expect(result.fitted[4]).toMatchObject({ observed: null, residual: null });
  });

  test("it warns where beta has the wrong form", async () => {
    expect(codesOf(await profile(await firstYears(), { ...seasonal, beta: "constant" }))).toContain(
      "patterned-residuals",
    );
  });

  test("it fits a model file with beta-binomial reports", async () => {
    const model = {
      initial: { Well: "N - seeds", Ill: "seeds" },
      flows: {
        falling: { from: "Well", to: "Ill", rate: "beta * Ill / N" },
        mending: { from: "Ill", rate: 1 },
      },
      parameters: {
        N: 1e5,
        beta: { start: 1.5 },
        seeds: { start: 5 },
        share: { start: 0.5, range: [0, 1] },
        theta: { start: 5 },
      },
      observe: {
        cases: { incidence: "falling", reporting: "share", family: "betabinomial", theta: "theta" },
      },
    };
    const { parameters } = await profile(await readSeries(readShared("data/simulated/outbreak-01.csv")), {
      model,
    });
    expect(covers(parameters.beta, 2) && covers(parameters.share, 0.7)).toBe(true);
    expect(parameters.beta.upper / parameters.beta.lower).toBeLessThan(1.2);
  });
});
