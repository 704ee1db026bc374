import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bendAxis } from "../../src/methods/pmcmc/bends.ts";
import { fromNormal, KNOTS, toNormal, warpThrough } from "../../src/methods/pmcmc/normal-map.ts";
import { parsePrior } from "../../src/model/priors.ts";
import { Random } from "../../src/numerics/random.ts";
import { fit } from "../support/built.ts";
import { seriesOf } from "../support/series.ts";
import { arrivals, COUNTS, EXACT, TOTAL } from "./arrivals.ts";

describe("a conjugate posterior", () => {
  const sample = (lambda, options = {}) =>
    fit(seriesOf(COUNTS), { model: arrivals({ lambda }), method: "pmcmc", ...EXACT, ...options });

  test.each([
    ["the laplace fit", { iterations: 600 }],
    ["a cold start, with a noisy filter", { warmStart: false, particles: 8, iterations: 1200 }],
  ])("is found from %s", async (_, options) => {
    const result = await sample({ start: 25, prior: "gamma(20, 2)" }, options);
    const { quantile } = parsePrior(`gamma(${20 + TOTAL}, ${2 + COUNTS.length / 2})`);
    const { estimate, lower, upper } = result.parameters.lambda;
    expect(result.status).toBe("converged");
    // The posterior's standard deviation is 1.43, and the likelihood alone peaks at 16.
    expect(Math.abs(estimate - quantile(0.5))).toBeLessThan(0.15);
    expect(Math.abs(lower - quantile(0.025))).toBeLessThan(0.3);
    expect(Math.abs(upper - quantile(0.975))).toBeLessThan(0.35);
    expect(result.details.priors).toEqual([{ name: "lambda", prior: "gamma(20, 2)", source: "model" }]);
    const unseen = (9.5 * (20 + TOTAL)) / 7 / 2;
    expect(
      Math.abs(result.details.states[0].course[9].estimate - (TOTAL - COUNTS[9] / 2 + unseen)),
    ).toBeLessThan(2.5);
  });

  test("keeps within a prior that excludes the best fit", async () => {
    const { parameters, status } = await sample({ start: 22, prior: "uniform(20, 30)" }, { iterations: 300 });
    expect(status).toBe("converged");
    expect(parameters.lambda.lower).toBeGreaterThan(20);
    expect(parameters.lambda.upper).toBeLessThan(24);
  });

  test("states its default prior, and is not converged after a few steps", async () => {
    const { status, warnings, details } = await sample({ start: 25 }, { iterations: 10 });
    expect(details.priors).toEqual([{ name: "lambda", prior: "lognormal(log(10), 3)", source: "default" }]);
    expect([status, warnings[0].code]).toEqual(["not-converged", "not-converged"]);
  });

  test("is refused where the prior allows nothing in the range", async () => {
    await expect(sample({ start: 5, range: [0, 10], prior: "uniform(20, 30)" })).rejects.toMatchObject({
      code: "bad-prior",
    });
  });
});

describe("the normal map", () => {
  function randomMap(random) {
    const rising = (length) => {
      let x = -2;
      return Array.from({ length }, () => {
        x += 0.2 + random.uniform();
        return x;
      });
    };
    const bend = rising(KNOTS.length).map((x) => [random.normal(), x]);
    return {
      frame: { order: [1, 0], origin: [random.normal(), random.normal()], axes: [bend, [[0.3, 0]]] },
      centre: [random.normal(), random.normal()],
      factor: [
        [0.7, 0],
        [random.normal(), 1.2],
      ],
      warps: [warpThrough(rising(5)), warpThrough(rising(5))],
    };
  }

  test("inverts, and has the Jacobian that differences give", () => {
    fc.assert(
      fc.property(fc.nat(), (seed) => {
        const random = new Random(seed);
        const map = randomMap(random);
        const u = [2 * random.normal(), 2 * random.normal()];
        const { point, logJacobian } = fromNormal(map, u);
        for (const [i, back] of toNormal(map, point).entries()) expect(back).toBeCloseTo(u[i], 8);
        const [a, b] = [0, 1].map((i) =>
          fromNormal(map, u.with(i, u[i] + 1e-7)).point.map((x, j) => (x - point[j]) / 1e-7),
        );
        expect(Math.log(Math.abs(a[0] * b[1] - a[1] * b[0]))).toBeCloseTo(
          logJacobian + Math.log(0.7 * 1.2 * 0.3),
          4,
        );
      }),
      { seed: 1 },
    );
  });

  test("bends along a parabolic ridge, with the marginal's quantiles", async () => {
    // x is standard normal, and y is x² give or take 0.1.
    const value = ([x, y]) => -(x * x) / 2 - 50 * (y - x * x) ** 2;
    const slope = ([x, y]) => ({
      value: value([x, y]),
      gradient: Float64Array.of(-x + 200 * x * (y - x * x), -100 * (y - x * x)),
      information: [Float64Array.of(1 + 400 * x * x, -200 * x), Float64Array.of(-200 * x, 100)],
    });
    const moves = await bendAxis(
      { value, slope },
      { mode: [0, 0], step: [1, 0], coordinate: 0, free: [1] },
      async () => {},
    );
    moves.forEach(([x, y], k) => {
      expect(Math.abs(x - KNOTS[k])).toBeLessThan(0.1);
      expect(Math.abs(y - x * x)).toBeLessThan(0.2);
    });
  });
});
