import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { odeLikelihood } from "../../src/engines/ode/likelihood.ts";
import { pathSolver } from "../../src/engines/ode/path.ts";
import { growthRateOf } from "../../src/methods/shared/growth.ts";
import { bindModel } from "../../src/model/bind.ts";
import { DISPERSION_KEY, FAMILY_NAMES } from "../../src/model/file.ts";
import { startingValues } from "../../src/model/inputs.ts";
import { fromUnconstrained, toUnconstrained } from "../../src/numerics/range.ts";
import { seriesOf } from "../support/series.ts";

const bind = (file, series, spec = {}) => bindModel({ file, t0: null, period: null, ...spec }, series);
const blank = (reports) => seriesOf(Array(reports).fill(null));
const solve = (model) => pathSolver(model)(startingValues(model));
const expectRelative = (value, truth, tolerance) =>
  expect(Math.abs(value / truth - 1)).toBeLessThan(tolerance);

const sir = (parameters, rate = "beta * I / N") => ({
  initial: { S: "N - I0", I: "I0" },
  flows: { infection: { from: "S", to: "I", rate }, removal: { from: "I", rate: "gamma" } },
  parameters: { beta: 2, gamma: 1, N: 1e5, I0: 10, ...parameters },
  observe: { cases: { incidence: "infection", family: "poisson" } },
});

function expectGradient(model, tolerance) {
  const likelihood = odeLikelihood(model);
  const values = startingValues(model);
  const { logLik, gradient } = likelihood.score(values);
  expect(logLik).toBe(likelihood.logLik(values));
  const differences = model.parameters.flatMap(({ estimated, range }, i) => {
    const at = (shift) =>
      likelihood.logLik(values.with(i, fromUnconstrained(toUnconstrained(values[i], range) + shift, range)));
    return estimated ? [(at(1e-4) - at(-1e-4)) / 2e-4] : [];
  });
  const scale = Math.max(1, ...differences.map(Math.abs));
  differences.forEach((slope, i) => {
    expect(Math.abs(gradient[i] - slope) / scale).toBeLessThan(tolerance);
  });
  return gradient;
}

describe("deterministic paths", () => {
  test("keep SIR's invariant and reach the final size", () => {
    const property = fc.property(
      fc.double({ min: 1.3, max: 20, noNaN: true }),
      fc.integer({ min: 3, max: 10 }),
      (R0, digits) => {
        const N = 10 ** digits;
        const path = solve(bind(sir({ beta: R0, N }), blank(250)));
        let infected = N;
        for (let i = 0; i < 500; i++) infected = N - (N - 10) * Math.exp((-R0 * infected) / N);
        expectRelative(
          path.reduce((total, { flows }) => total + flows[1], 0),
          infected,
          1e-7,
        );
        for (const { state } of path)
          expectRelative(state[1] + state[0] - (N / R0) * Math.log(state[0] / (N - 10)), N, 1e-7);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 25 });
  });

  test("restart at a jump in beta", () => {
    const beta = { varies: "breaks:2.5", coefficients: [Math.log(3), Math.log(0.5)] };
    const path = solve(bind(sir({ beta, N: 1e15 }), blank(5)));
    expectRelative(path[4].state[1], 10 * Math.exp(2 * 2.5 - 0.5 * 2.5), 1e-7);
  });

  test("become SIR's as the latent period vanishes", () => {
    const seir = sir({ kappa: 1e7 });
    seir.initial.E = 0;
    seir.flows.infection.to = "E";
    seir.flows.onset = { from: "E", to: "I", rate: "kappa" };
    const [stiff, plain] = [seir, sir({})].map((file) => solve(bind(file, blank(20))));
    for (const [i, { flows }] of plain.entries()) expectRelative(stiff[i].flows[0], flows[0], 1e-5);
  });

  test("count only its own interval in the first report", () => {
    const [first] = solve(bind(sir({ N: 1e15 }), blank(2), { t0: -5 }));
    expectRelative(first.flows[0], 20 * (Math.exp(6) - Math.exp(5)), 1e-7);
  });

  test("name the flow, time and parameters of a negative rate", () => {
    const model = bind(sir({ b1: 1.2 }, "beta * (1 + b1 * cos(t)) * I / N"), blank(6));
    expect(() => solve(model)).toThrow(
      /At time 2\.\d+, the rate of the flow "infection" is negative.*b1 = 1\.2/,
    );
    expect(odeLikelihood(model).logLik(startingValues(model))).toBe(-Infinity);
  });
});

describe("the score", () => {
  const RATES = [
    "a",
    "b * X / N",
    "a * (Y / N) ^ c",
    "b * Z / (N + Z)",
    "curve * X / N",
    "a * exp(-c * t / 5)",
    "curve",
    "a * sqrt(Y / N) * log(2 + b)",
  ];
  const names = ["X", "Y", "Z"];
  const flow = fc.record({
    from: fc.integer({ min: 0, max: 2 }),
    step: fc.integer({ min: 1, max: 2 }),
    rate: fc.constantFrom(...RATES),
  });
  const start = fc.double({ min: 0.2, max: 1.2, noNaN: true }).map((value) => ({ start: value }));
  const randomModel = fc.record({
    flows: fc.array(flow, { minLength: 2, maxLength: 5 }),
    starts: fc.record({ a: start, b: start, c: start }),
    form: fc.constantFrom("smooth", "walk", "seasonal", "steps", "sinusoid", "breaks:2.5,4"),
    families: fc.tuple(fc.constantFrom(...FAMILY_NAMES), fc.constantFrom(...FAMILY_NAMES)),
  });

  test("agrees with finite differences on random models", () => {
    const property = fc.property(randomModel, ({ flows, starts, form, families }) => {
      const observe = (family, what) => ({
        ...what,
        family,
        reporting: "rho",
        ...(DISPERSION_KEY[family] && { [DISPERSION_KEY[family]]: "k" }),
        ...(!family.includes("binomial") && { background: "a" }),
      });
      const file = {
        initial: { X: "N * s", Y: "N * (1 - s)", Z: "50 * a" },
        flows: {
          birth: { to: "X", rate: "(b + c + curve) * N" },
          ...Object.fromEntries(
            flows.map(({ from, step, rate }, i) => [
              `f${i}`,
              { from: names[from], to: names[(from + step) % 3], rate },
            ]),
          ),
          exit: { from: "X", rate: "a" },
        },
        parameters: {
          ...starts,
          curve: { varies: form, start: 0.7 },
          N: { start: 300 },
          s: { start: 0.6, range: [0, 1] },
          rho: { start: 0.3, range: [0, 1] },
          k: { start: 4 },
        },
        observe: {
          cases: observe(families[0], { incidence: "exit" }),
          beds: observe(families[1], { prevalence: "X" }),
        },
      };
      const series = seriesOf([9, 14, null, 6, 11, 8], {
        columns: [{ name: "beds", values: [20, 31, 17, null, 25, 12] }],
      });
      expectGradient(bind(file, series, { period: 4 }), 1e-4);
    });
    fc.assert(property, { seed: 1, numRuns: 80 });
  });

  const counts = [30, 80, 200, 400, 350, 300];

  test("sees a switch whose time is estimated", () => {
    const file = sir({ beta: { start: 2 }, tau: { start: 3.4 } }, "if(t < tau, beta, 0.8) * I / N");
    const gradient = expectGradient(bind(file, seriesOf(counts)), 1e-2);
    expect(Math.abs(gradient[1])).toBeGreaterThan(100);
  });

  test("follows a rate around a bend, where the path itself is less exact", () => {
    const file = sir({ beta: { start: 2 }, cap: { start: 0.002 } }, "min(beta * I / N, cap)");
    expectGradient(bind(file, seriesOf(counts)), 1e-3);
  });

  test("survives the root of an empty compartment", () => {
    const file = sir({ beta: { start: 2 } }, "(beta * I + sqrt(R)) / N");
    file.initial.R = 0;
    file.flows.removal.to = "R";
    expectGradient(bind(file, seriesOf(counts)), 1e-3);
  });

  test.each([30, 1000, 2500, 1e5])(
    "stays exact with an onset rate of %f, on either side of stiffness",
    (kappa) => {
      const file = sir(
        { beta: { start: 0.37 }, kappa: { start: kappa }, gamma: 0.2, N: 1e6 },
        "beta * exp(-t / 70) * I / N",
      );
      file.initial.E = 0;
      file.flows.infection.to = "E";
      file.flows.onset = { from: "E", to: "I", rate: "kappa" };
      const series = seriesOf([40, 200, 420, 560, 600, 520, 400, 250, 150, 70, 30, 12, 5, 2, 1, 0, 0, 0]);
      const rows = series.rows.map((row) => ({ ...row, start: 7 * row.start, end: 7 * row.end }));
      expectGradient(bind(file, { ...series, rows }), 2e-5);
    },
  );

  test("has no pole where a beta-binomial report just exceeds the true count", () => {
    const modelAt = (arrivals) =>
      bind(
        {
          initial: { X: 0 },
          flows: { arrival: { to: "X", rate: "a" } },
          parameters: { a: { start: arrivals }, rho: { start: 0.7, range: [0, 1] }, theta: { start: 2 } },
          observe: {
            cases: { incidence: "arrival", reporting: "rho", family: "betabinomial", theta: "theta" },
          },
        },
        seriesOf([5]),
      );
    const logLikAt = (arrivals) => odeLikelihood(modelAt(arrivals)).logLik(startingValues(modelAt(arrivals)));
    expect(logLikAt(4.4 + 1e-9)).toBeLessThan(logLikAt(5));
    expect(logLikAt(5 - 1e-9)).toBeCloseTo(logLikAt(5), 6);
    expect(logLikAt(3.9)).toBe(-Infinity);
    expectGradient(modelAt(4.7), 1e-4);
  });

  test("names a report that cannot happen", () => {
    const model = bind(sir({ I0: 0 }), seriesOf([0, 0, 4]));
    expect(() => odeLikelihood(model).explainFailure(startingValues(model))).toThrow(
      /report at time 3: cases is 4/,
    );
  });
});

describe("the growth rate", () => {
  const growth = (file) => {
    const model = bind(file, blank(3));
    return growthRateOf(model)(startingValues(model));
  };

  test.each([0.4, 3])("is SEIR's root with waning and births, at beta %f", (beta) => {
    const file = sir({ beta, N: 1e12, kappa: 0.5 });
    Object.assign(file.initial, { E: 0, R: 0 });
    file.flows = {
      birth: { to: "S", rate: "0.001 * (S + E + I + R)" },
      infection: { from: "S", to: "E", rate: "beta * I / N" },
      onset: { from: "E", to: "I", rate: "kappa" },
      removal: { from: "I", to: "R", rate: "gamma" },
      waning: { from: "R", to: "S", rate: 0.1 },
    };
    expect(growth(file)).toBeCloseTo((-1.5 + Math.sqrt(0.25 + 2 * beta)) / 2, 8);
  });

  test("solves the Euler-Lotka equation for a renewal model", () => {
    const renewal = (interval) => ({
      ...sir({ N: 1e12 }),
      initial: undefined,
      flows: undefined,
      renewal: { R: 3, interval },
    });
    expect(growth(renewal({ mean: 2, variance: 4 }))).toBeCloseTo(1, 8);
    expect(growth(renewal([0, 1]))).toBeCloseTo(Math.log(3) / 2, 8);
  });
});
