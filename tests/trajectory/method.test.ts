import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { weightedQuantiles } from "../../src/methods/trajectory/bands.ts";
import { renderReport } from "../../src/report/report.ts";
import { summariseFit } from "../../src/report/summary.ts";
import { fit, simulate } from "../support/built.ts";
import { seriesOf } from "../support/series.ts";

const CRITICAL = 1.959964;
const match = (series, options) => fit(series, { method: "trajectory", ...options });
const sum = (values) => values.reduce((a, b) => a + b, 0);
const warningOf = ({ warnings }, wanted) => warnings.find(({ code }) => code === wanted)?.message;
const expectRelative = (value, truth, tolerance) =>
  expect(Math.abs(value / truth - 1)).toBeLessThan(tolerance);

const OUTBREAK = [12, 30, 71, 190, 380, 800, 1100, 1310, 950, 590, 330, 150, 80, 35, 14];
const sir = (parameters, more = {}) => ({
  initial: { S: "N - I0", I: "I0" },
  flows: { infection: { from: "S", to: "I", rate: "beta * I / N" }, removal: { from: "I", rate: "gamma" } },
  parameters: { N: 1e4, I0: {}, ...parameters },
  observe: { cases: { incidence: "infection", reporting: 0.7, family: "negbin", size: 50 } },
  ...more,
});

/** Reports with the constant mean a + b. */
const level = (observation, parameters) => ({
  initial: { X: 0 },
  flows: { arrival: { to: "X", rate: "a + b" } },
  parameters: { a: {}, b: 0, ...parameters },
  observe: { cases: { incidence: "arrival", ...observation } },
});

describe("profiles", () => {
  const counts = [3, 9, 4, 0, 12, 6, 2, 8];
  const mean = sum(counts) / counts.length;
  const deviance = (at) => 2 * counts.length * (at - mean - mean * Math.log(at / mean));

  test.each([0.95, 0.5])("end where a Poisson mean's deviance is the %f quantile", async (coverage) => {
    const model = level({ family: "poisson" });
    const { a } = (await match(seriesOf(counts), { model, level: coverage })).parameters;
    expectRelative(a.estimate, mean, 1e-4);
    for (const end of [a.lower, a.upper])
      expectRelative(deviance(end), coverage === 0.5 ? 0.454936 : CRITICAL ** 2, 2e-3);
  });

  test("scale by Pearson's dispersion for quasi-Poisson reports", async () => {
    const model = level({ family: "quasipoisson", phi: "phi" }, { phi: {} });
    const { parameters, logLik, aic } = await match(seriesOf(counts), { model });
    const pearson = sum(counts.map((y) => (y - mean) ** 2 / mean)) / (counts.length - 1);
    expectRelative(parameters.phi.estimate, pearson, 1e-3);
    expectRelative(deviance(parameters.a.upper) / pearson, CRITICAL ** 2, 3e-3);
    expect([logLik, aic]).toEqual([null, null]);
  });

  test.each([
    ["profile", 3e-3],
    ["wald", 0.1],
  ])("give a parameter on its bound a one-sided interval, under %s", async (intervals, tolerance) => {
    const result = await match(seriesOf(counts), {
      model: level({ family: "poisson" }, { b: 6 }),
      intervals,
    });
    const { a } = result.parameters;
    expect(a.lower).toBe(0);
    expectRelative(deviance(6 + a.upper) - deviance(6), CRITICAL ** 2, tolerance);
    expect(warningOf(result, "interval-at-bound")).toMatch(/a to be as low as 0/);
  });

  test("of a derived R0 are those of a model with R0 as its parameter", async () => {
    const derived = sir({ beta: {}, gamma: {} }, { derived: { R0: "beta / gamma" } });
    const direct = sir({ R0: {}, gamma: {} }, { derived: { beta: "R0 * gamma" } });
    const one = await match(seriesOf(OUTBREAK), { model: derived, level: 0.5 });
    const other = await match(seriesOf(OUTBREAK), { model: direct, level: 0.5 });
    for (const key of ["estimate", "lower", "upper"]) {
      expectRelative(one.derived.R0[key], other.parameters.R0[key], 1e-3);
      expectRelative(one.parameters.beta[key], other.derived.beta[key], 1e-3);
    }
  });

  test("lie above the slices", async () => {
    const { details, logLik } = await match(seriesOf(OUTBREAK), { model: sir({ beta: {}, gamma: {} }) });
    const [profile, slice] = [details.profiles, details.slices].map((list) =>
      list.find(({ name }) => name === "beta"),
    );
    const width = ({ points, cutOff }) => {
      const accepted = points.filter((point) => point.logLik > cutOff).map(({ value }) => value);
      return Math.max(...accepted) - Math.min(...accepted);
    };
    expect(Math.max(...slice.points.map((point) => point.logLik))).toBeCloseTo(logLik, 6);
    expect(width(profile)).toBeGreaterThan(3 * width(slice));
  });
});

describe("the peak and final size", () => {
  test("are SIR's closed forms", async () => {
    const property = fc.asyncProperty(fc.double({ min: 1.2, max: 15, noNaN: true }), async (R0) => {
      const [N, S0] = [1e4, 1e4 - 5];
      const { derived } = await match(seriesOf([5, 9, 20]), { model: sir({ beta: R0, gamma: 1, I0: 5 }) });
      expectRelative(derived.peakPrevalence.estimate, N - (N / R0) * (1 + Math.log((R0 * S0) / N)), 1e-6);
      const size = derived.finalSize.estimate;
      expectRelative(size, N - S0 * Math.exp((-R0 * size) / N), 1e-6);
      expectRelative(derived.growthRate.estimate, (R0 * S0) / N - 1, 1e-9);
    });
    await fc.assert(property, { seed: 1, numRuns: 15 });
  });
});

describe("bands", () => {
  // Log reports are a straight line with known error, so the band is linear regression's.
  const counts = [95, 70, 66, 41, 38, 25, 22, 13];
  const model = {
    initial: { X: "X0" },
    flows: { loss: { from: "X", rate: "d" } },
    parameters: { X0: {}, d: {} },
    observe: { cases: { prevalence: "X", family: "lognormal", sd: 0.1 } },
  };
  const error = (time) => 0.1 * Math.sqrt(1 / 8 + (time - 4.5) ** 2 / 42);

  test.each([
    ["delta", 0.002],
    ["normal", 0.15],
    ["weighted", 0.15],
  ])("by %s are those of a regression", async (bands, tolerance) => {
    const { details, fitted } = await match(seriesOf(counts), { model, bands });
    for (const { time, estimate, lower, upper } of details.trajectory.rows) {
      expectRelative(Math.log(upper / estimate), CRITICAL * error(time), tolerance);
      expectRelative(Math.log(estimate / lower), CRITICAL * error(time), tolerance);
    }
    for (const { time, mean, upper } of fitted)
      expectRelative(Math.log(upper / mean), CRITICAL * Math.hypot(0.1, error(time)), tolerance);
  });

  test("of weighted draws follow a skewed likelihood, where normal ones do not", async () => {
    // With a flat prior on its log, the mean is gamma with shape 6 and rate 4: qgamma(0.975, 6, 4) is 2.917.
    const upperBy = async (bands) =>
      (await match(seriesOf([1, 2, 0, 3]), { model: level({ family: "poisson" }), bands })).details.trajectory
        .rows[0].upper;
    expectRelative(await upperBy("weighted"), 2.917, 0.05);
    expect(await upperBy("normal")).toBeGreaterThan(3.1);
  });

  test("weigh quantiles as repeated values would", () => {
    const pairs = fc.array(fc.tuple(fc.integer(), fc.integer({ min: 1, max: 5 })), { minLength: 1 });
    const property = fc.property(pairs, fc.double({ min: 0.01, max: 0.99, noNaN: true }), (drawn, share) => {
      const repeated = drawn.flatMap(([value, times]) => Array(times).fill(value)).sort((a, b) => a - b);
      const [found] = weightedQuantiles(
        drawn.map(([value]) => value),
        drawn.map(([, times]) => times),
        [share],
      );
      expect(found).toBe(repeated[Math.ceil(share * repeated.length) - 1]);
    });
    fc.assert(property, { seed: 1 });
  });
});

describe("awkward series", () => {
  test.each(["trajectory", "laplace"])("growth alone gives only a growth rate, by %s", async (method) => {
    const counts = [2, 3, 5, 9, 12, 21, 30, 52, 75, 124, 190, 301];
    const result = await fit(seriesOf(counts, { population: 1.4e9 }), { method });
    expect(warningOf(result, "not-identifiable")).toMatch(
      /beta, gamma, rho and I0 apart.*growth rate is known/,
    );
    expect([result.parameters.beta.upper, result.derived.R0.upper]).toEqual([null, null]);
    const { lower, upper } = result.derived.growthRate;
    expect(lower > 0.4 && lower < 0.45 && upper > 0.46 && upper < 0.56).toBe(true);
  });

  test("a ridge names its own parameters, and leaves the others their intervals", async () => {
    const series = seriesOf(OUTBREAK, { population: 1e4 });
    const options = { beta: "constant", set: { gamma: 1 } };
    const free = await match(series, { ...options, estimate: ["N", "rho"] });
    expect(warningOf(free, "not-identifiable")).toMatch(/tell rho, N and I0 apart/);
    const known = await match(series, options);
    expect(warningOf(known, "not-identifiable")).toBeUndefined();
    for (const key of ["lower", "upper"])
      expectRelative(free.parameters.beta[key], known.parameters.beta[key], 1e-3);
  });

  test("a spike is named, although the fit bends to it", async () => {
    const result = await match(seriesOf([5, 8, 12, 5000, 20], { population: 1e5 }), { family: "poisson" });
    expect(warningOf(result, "unexplained-report")).toMatch(
      /^The model cannot explain the count 5000 in .* time 4/,
    );
    // R0 runs to infinity as gamma vanishes; the way back is level for long, and must still find its end.
    expect(result.derived.R0.lower).toBeGreaterThan(1);
  });

  test("a long run of zeros leaves beta vague", async () => {
    const series = seriesOf([3, 2, 1, ...Array(10).fill(0), 2, 3], { population: 1e4 });
    const { transmission } = await match(series, { set: { gamma: 1 } });
    expect(Math.max(...transmission.map(({ R0 }) => R0))).toBeLessThan(5);
    expect(transmission[7].upper / transmission[7].lower).toBeGreaterThan(1.5);
  });

  test("an early start moves the seed and nothing else", async () => {
    const model = sir({ beta: {}, gamma: 1, N: 1e4 });
    const [late, early] = [
      await match(seriesOf(OUTBREAK), { model }),
      await match(seriesOf(OUTBREAK), { model, t0: -20 }),
    ];
    expectRelative(early.fitted[0].mean, late.fitted[0].mean, 0.02);
    expectRelative(early.parameters.beta.estimate, late.parameters.beta.estimate, 0.005);
  });

  test("a rate that must turn negative is named", async () => {
    const options = { beta: "sinusoid", period: 6, set: { gamma: 1, b1: 1.2 } };
    await expect(match(seriesOf(OUTBREAK, { population: 1e4 }), options)).rejects.toThrow(
      /At time .*flow "infection" is negative.*b1 = 1\.2/,
    );
  });
});

describe("a user's model with no starts", () => {
  async function expectRecovery(model, free, until) {
    const { rows } = await simulate({ model, engine: "ode", until });
    const columns = Object.keys(model.observe)
      .slice(1)
      .map((name) => ({ name, values: rows.map((row) => row[name]) }));
    const series = seriesOf(
      rows.map(({ cases }, i) => (i % 9 === 4 ? null : cases)),
      { columns },
    );
    const parameters = { ...model.parameters, ...Object.fromEntries(free.map((name) => [name, {}])) };
    const result = await match(series, { model: { ...model, parameters }, level: 0.999, intervals: "wald" });
    for (const name of free) {
      const { lower, upper } = result.parameters[name];
      expect(lower < model.parameters[name] && model.parameters[name] < upper, name).toBe(true);
      expect(upper / lower, name).toBeLessThan(4);
    }
    return result;
  }

  test("with two columns, and sigma and mu as its own rates", async () => {
    const model = {
      initial: { S: "N - I0", E: 0, I: "I0" },
      flows: {
        infection: { from: "S", to: "E", rate: "b * I / N" },
        onset: { from: "E", to: "I", rate: "sigma" },
        recovery: { from: "I", rate: 0.3 },
        death: { from: "I", rate: "mu" },
      },
      parameters: { b: 1.2, sigma: 0.4, mu: 0.05, N: 1e5, I0: 20 },
      observe: {
        cases: { incidence: "onset", family: "poisson" },
        deaths: { incidence: "death", family: "poisson" },
      },
    };
    const result = await expectRecovery(model, ["b", "sigma", "mu", "I0"], 50);
    const page = await renderReport(result);
    for (const title of ["Mean trajectory: cases", "Mean trajectory: deaths", "Likelihood slices"])
      expect(page).toContain(title);
    expect(await summariseFit(result)).toMatch(/peaks around time \d+/);
  });

  test("with a lockdown at an unknown time", async () => {
    const model = sir({ b1: 0.5, b2: 0.12, tau: 20.4, gamma: 0.2, N: 1e6, I0: 10 });
    model.flows.infection.rate = "if(t < tau, b1, b2) * I / N";
    await expectRecovery(model, ["b1", "b2", "tau", "I0"], 50);
  });
});
