import { describe, expect, test } from "vitest";
import { GaussianFilter } from "../../src/engines/gaussian/filter.ts";
import { gaussianLikelihood } from "../../src/engines/gaussian/likelihood.ts";
import { loglik } from "../../src/index.ts";
import { toPoint, toValues } from "../../src/methods/shared/posterior.ts";
import { bindModel } from "../../src/model/bind.ts";
import { FAMILIES } from "../../src/model/families.ts";
import { startingValues } from "../../src/model/inputs.ts";
import { seriesOf } from "../support/series.ts";

const bind = (file, series, period = null) => bindModel({ file, t0: null, period }, series);
const logLikOf = (model) => gaussianLikelihood(model).logLik(startingValues(model));

const COUNTS = [
  25, 97, 175, 594, 1698, 4060, 7718, 10609, 10784, 7013, 4301, 2179, 1236, 629, 365, 182, 52, 36, 26, 8,
];
const NEGBIN = { incidence: "infection", reporting: "rho", family: "negbin", size: "k" };
const PARAMETERS = {
  beta: { start: 2 },
  rho: { start: 0.7, range: [0, 1] },
  k: { start: 20 },
  I0: { start: 15 },
};
const sir = (parameters = {}, observe = { cases: NEGBIN }, noise = 0) => ({
  initial: { S: "1e5 - I0", I: "I0" },
  flows: {
    infection: { from: "S", to: "I", rate: "beta * I / 1e5", noise },
    removal: { from: "I", rate: 1 },
  },
  parameters: { ...PARAMETERS, ...parameters },
  observe,
});
const renewal = (variance) => ({
  initial: { S: "1e5 - I0", I: "I0" },
  renewal: { R: "beta", interval: { mean: 1, variance: "gVar" } },
  parameters: { ...PARAMETERS, N: 1e5, gVar: { start: variance } },
  observe: { cases: NEGBIN },
});

describe("the Gaussian filter", () => {
  test("carries the exact moments of a linear birth and death process", () => {
    const [birth, death, start] = [0.8, 0.5, 100];
    const file = {
      initial: { I: start },
      flows: { birth: { to: "I", rate: `${birth} * I` }, death: { from: "I", rate: death } },
      observe: { cases: { prevalence: "I", family: "poisson" } },
    };
    let last = [];
    const model = bind(file, seriesOf([null, null, null]));
    new GaussianFilter(model).run(startingValues(model), (_, moments) => {
      last = [...moments];
    });
    const growth = Math.exp(3 * (birth - death));
    expect(last[0] / (start * growth)).toBeCloseTo(1, 4);
    expect(last[1] / ((start * growth * (growth - 1) * (birth + death)) / (birth - death))).toBeCloseTo(1, 2);
  });

  test("gives nearly the exact likelihood of thinned arrivals, zeros included", () => {
    const file = {
      initial: { I: 0 },
      flows: { arrival: { to: "I", rate: 40 } },
      observe: { cases: { incidence: "arrival", reporting: 0.05, family: "poisson" } },
    };
    // Neyman's type A distribution: a Poisson mixture of Poissons.
    const { logDensity } = FAMILIES.poisson;
    const exact = (y) =>
      Math.log(
        Array.from({ length: 120 }, (_, n) => Math.exp(logDensity(n, 40) + logDensity(y, 0.05 * n))).reduce(
          (a, b) => a + b,
        ),
      );
    for (const y of [0, 1, 2, 6]) expect(logLikOf(bind(file, seriesOf([y])))).toBeCloseTo(exact(y), 2);
  });

  test.each([
    ["demographic noise", sir()],
    ["environmental noise", sir({}, undefined, 0.1)],
  ])("agrees with the particle filter under %s", async (_, model) => {
    const { logLik } = await loglik(seriesOf(COUNTS), { model, particles: 4000, replicates: 2, dt: 0.01 });
    expect(Math.abs(logLikOf(bind(model, seriesOf(COUNTS))) - logLik)).toBeLessThan(0.5);
  });

  test("a renewal model with an exponential interval is SIR", () => {
    expect(
      Math.abs(logLikOf(bind(renewal(1), seriesOf(COUNTS))) - logLikOf(bind(sir(), seriesOf(COUNTS)))),
    ).toBeLessThan(0.5);
  });

  const deaths = {
    name: "deaths",
    values: COUNTS.map((count, i) => (i % 3 === 0 ? null : Math.round(count / 9))),
  };
  test.each([
    ["a constant beta", sir()],
    ["noise", sir({ sigma: { start: 0.1 } }, undefined, "sigma")],
    ["a short spline", sir({ beta: { varies: "seasonal", knots: 4, start: 2 } })],
    [
      "a long walk",
      sir({
        beta: { varies: "walk", start: 2 },
        rho: { varies: "walk", knots: 3, start: 0.7, range: [0, 1] },
      }),
    ],
    [
      "beta-binomial reports",
      sir({}, { cases: { incidence: "infection", reporting: "rho", family: "betabinomial", theta: "k" } }),
    ],
    [
      "two columns with gaps",
      sir(
        {},
        { cases: NEGBIN, deaths: { incidence: "removal", reporting: 0.08, family: "negbin1", phi: 30 } },
      ),
    ],
    ["a renewal model", renewal(0.6)],
  ])("its gradient agrees with central differences, with %s", (_, file) => {
    const model = bind(file, seriesOf(COUNTS, { columns: [deaths] }), 10);
    const likelihood = gaussianLikelihood(model);
    const point = toPoint(model, startingValues(model));
    const { gradient, information } = likelihood.score(startingValues(model));
    point.forEach((x, j) => {
      const at = (step) => likelihood.logLik(toValues(model, point.with(j, x + step)));
      const difference = (at(1e-4) - at(-1e-4)) / 2e-4;
      expect(Math.abs(gradient[j] - difference)).toBeLessThan(0.01 * (1 + Math.sqrt(information[j][j])));
    });
  });
});
