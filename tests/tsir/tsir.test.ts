import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readSeries } from "../../src/data/read.ts";
import { globalExponent } from "../../src/methods/tsir/lyapunov.ts";
import { drawOf } from "../../src/methods/tsir/simulate.ts";
import { Random } from "../../src/numerics/random.ts";
import { mean, variance } from "../../src/numerics/summaries.ts";
import { resultFiles } from "../../src/report/files.ts";
import { fit } from "../../src/workflows/fit.ts";
import { seriesOf } from "../support/series.ts";
import {
  dailyMeasles,
  errorsOf,
  intoReports,
  measlesBeta,
  measlesSeries,
  outbreakIncidence,
} from "./series.ts";
import { simulateTowns } from "./towns.ts";

const TSIR = { method: "tsir", infectiousPeriod: "14d" };
const DAYS = dailyMeasles();
const fitRows = async (rows, options) => fit(await readSeries(rows), { ...TSIR, ...options });
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
const smallTown = () => simulateTowns([{ town: "A", pop: 5e4 }], { strength: 0, iota: 0.3, years: 30 });

describe("on the TSIR map itself", () => {
  const rawBeta = Array.from(
    { length: 26 },
    (_, i) => 30 * (1 + 0.1 * Math.cos((2 * Math.PI * (i + 1)) / 26)),
  );
  const [infections, susceptibles] = [[300], [41_000]];
  for (let t = 0; t < 259; t++) {
    infections.push((rawBeta[t % 26] * susceptibles[t] * infections[t] ** 0.97) / 1e6);
    susceptibles.push(susceptibles[t] + 800 - infections[t + 1]);
  }
  const series = seriesOf(
    infections.map((i) => i / 2),
    { births: 800, population: 1e6 },
  );
  const options = { method: "tsir", family: "normal", period: 26, set: { rho: 0.5, mu: 0 } };

  test("every parameter comes back, and the forward simulation retraces the counts", async () => {
    const { parameters, details, transmission } = await fit(series, options);
    expect(parameters.alpha.estimate).toBeCloseTo(0.97, 3);
    expect(parameters.sbar.estimate).toBeCloseTo(mean(susceptibles) / 1e6, 3);
    for (const [i, beta] of rawBeta.entries()) expect(details.rawBeta[i] / beta).toBeCloseTo(1, 2);
    const typical = mean(infections);
    const converted = (-1e6 / typical) * Math.log(1 - (rawBeta[0] * typical ** 0.97) / 1e6);
    expect(transmission[0]).toMatchObject({ time: 1, beta: expect.closeTo(converted, 1) });
    expect(details.simulation.forwardR2).toBeGreaterThan(0.999);
    expect(details.forwardAlpha.alpha).toBeCloseTo(0.97, 2);
  });

  test("a fitted start makes up for a wrong first report", async () => {
    const rows = series.rows.with(0, { ...series.rows[0], cases: 50 });
    const held = { ...options, set: { ...options.set, alpha: 0.97, sbar: mean(susceptibles) / 1e6 } };
    const [plain, fitted] = await Promise.all(
      [false, true].map((fitInitial) => fit({ ...series, rows }, { ...held, fitInitial })),
    );
    expect(fitted.details.simulation.forwardR2).toBeGreaterThan(
      Math.max(0.95, plain.details.simulation.forwardR2),
    );
  });

  test("without seasons, the Lyapunov exponent is that of the fixed point", () => {
    // There the Jacobian has complex eigenvalues, and determinant alpha.
    const steady = (value) => new Float64Array(26).fill(value);
    const cycle = { alpha: 0.95, contact: steady(3e-5), supply: steady(800), imports: steady(0) };
    expect(globalExponent(cycle, { susceptibles: 45_000, infections: 500 })).toBeCloseTo(
      Math.log(0.95) / 2,
      3,
    );
  });

  test.each([
    ["poisson", 20],
    ["negbin", 20 + 400 / 10],
  ])("%s generations have their variance", (process, expected) => {
    const draw = drawOf(process, new Random(1));
    const draws = Array.from({ length: 20_000 }, () => draw(20, 10));
    expect(mean(draws)).toBeCloseTo(20, 0);
    expect(variance(draws) / expected).toBeCloseTo(1, 1);
  });
});

describe("kinds of series", () => {
  test("daily and weekly reports give the fit of their fortnightly sums, with a note", async () => {
    const [fortnightly, ...finer] = await Promise.all(
      [14, 7, 1].map((length) => fitRows(intoReports(DAYS, [length]))),
    );
    // The conversion of TSIR's beta is known to fall about 10% short.
    expect(errorsOf(fortnightly, measlesBeta).rmse).toBeLessThan(0.15);
    for (const result of finer) {
      expect(codesOf(result)).toContain("aggregated");
      expect(result.derived.R0.estimate).toBeCloseTo(fortnightly.derived.R0.estimate, 2);
    }
  });

  test("a few missing days cost no generation", async () => {
    const rows = intoReports(DAYS, [1]);
    const whole = await fitRows(rows);
    const result = await fitRows(rows.map((row, i) => (i % 19 === 5 ? { ...row, cases: null } : row)));
    expect(codesOf(result)).toContain("filled-reports");
    expect(result.details.regression.links).toBe(whole.details.regression.links);
    expect(result.derived.R0.estimate / whole.derived.R0.estimate).toBeCloseTo(1, 1);
  });

  test("missing reports enter no regression, and move the estimates little", async () => {
    const rows = intoReports(DAYS, [14]);
    const whole = await fitRows(rows);
    const gaps = fc.uniqueArray(fc.integer({ min: 1, max: rows.length - 2 }), {
      minLength: 1,
      maxLength: 25,
    });
    const property = fc.asyncProperty(gaps, async (missing) => {
      const result = await fitRows(
        rows.map((row, i) => (missing.includes(i) ? { ...row, cases: null } : row)),
      );
      const lost = new Set(missing.flatMap((i) => [i - 1, i]));
      expect(result.details.regression.links).toBe(rows.length - 1 - lost.size);
      expect(result.derived.R0.estimate / whole.derived.R0.estimate).toBeCloseTo(1, 1);
    });
    await fc.assert(property, { seed: 1, numRuns: 6 });
  });

  test("zeros are modelled, with imports, unless the user drops them", async () => {
    const options = { infectiousPeriod: 1, period: 26, beta: "seasonal" };
    const modelled = await fitRows(smallTown(), { ...options, restart: 3, process: "negbin" });
    expect(modelled.details.regression).toMatchObject({ family: "negbin", links: 779 });
    expect(modelled.parameters.iota.lower).toBeLessThan(0.3);
    expect(modelled.parameters.iota.upper).toBeGreaterThan(0.3);
    const { restarts, forward } = modelled.details.simulation;
    expect(restarts.length).toBeGreaterThan(5);
    for (const time of restarts)
      expect(forward[time - 1].estimate).toBeCloseTo(modelled.fitted[time - 1].observed, 6);
    expect(codesOf(await fitRows(smallTown(), { ...options, zeros: "drop" }))).toContain("zeros-dropped");
  });

  test("a doubling population is warned of, and the adjusted form copes", async () => {
    const series = await measlesSeries([14], { population: (share) => 2e6 * (1 + share), years: 20 });
    const [plain, adjusted] = await Promise.all(
      [false, true].map((adjustPopulation) => fit(series, { ...TSIR, adjustPopulation })),
    );
    expect(codesOf(plain)).toContain("population-change");
    expect(errorsOf(plain, measlesBeta).rmse).toBeGreaterThan(0.3);
    expect(errorsOf(adjusted, measlesBeta).rmse).toBeLessThan(0.15);
  });

  test("where reporting doubles, the warning names a smoother that follows it", async () => {
    const series = await measlesSeries([14], { reporting: (share) => 0.3 + 0.4 * share, years: 20 });
    const { warnings } = await fit(series, TSIR);
    const [, reconstruction] = /--reconstruction (\w+)/.exec(
      warnings.find(({ code }) => code === "smoothers-disagree").message,
    );
    const better = await fit(series, { ...TSIR, reconstruction });
    expect(errorsOf(better, measlesBeta).rmse).toBeLessThan(0.15);
    expect(better.varying.rho[390].estimate / better.varying.rho[130].estimate).toBeCloseTo(0.6 / 0.4, 0);
  });

  test("a given rho allows for the deaths of susceptibles, and either regression finds it", async () => {
    const rows = intoReports(DAYS, [14]);
    const { details } = await fitRows(rows, { set: { rho: 0.5, sbar: mean(DAYS.map(({ S }) => S)) / 3e6 } });
    for (const [t, { estimate }] of details.susceptibles.entries())
      expect(estimate / DAYS[14 * t + 13].S).toBeCloseTo(1, 1);
    for (const regress of ["births-on-cases", "cases-on-births"]) {
      expect(
        (await fitRows(rows, { regress, set: { mu: 0.02 / 365.25 } })).parameters.rho.estimate,
      ).toBeCloseTo(0.5, 1);
    }
  });

  test("delayed births are births that come later", async () => {
    const rows = intoReports(DAYS, [14]).map((row, i) => ({
      ...row,
      births: i >= 50 && i < 100 ? 2600 : 2200,
    }));
    const later = rows.map((row, i) => ({ ...row, births: rows[Math.max(0, i - 8)].births }));
    const [delayed, moved] = [await fitRows(rows, { birthDelay: "16w" }), await fitRows(later)];
    expect(delayed.parameters.sbar.estimate).toBeCloseTo(moved.parameters.sbar.estimate, 6);
  });

  test("single outbreaks give a raw beta near 4 that converts to about 2.1", async () => {
    const fits = [];
    for (let seed = 1; seed <= 20; seed++) {
      fits.push(
        await fit(await readSeries(outbreakIncidence(seed)), { method: "tsir", set: { gamma: 1, rho: 1 } }),
      );
    }
    expect(mean(fits.map(({ parameters }) => parameters.alpha.estimate))).toBeCloseTo(0.92, 1);
    expect(mean(fits.map(({ details }) => details.rawBeta[0]))).toBeCloseTo(3.9, 0);
    expect(mean(fits.map(({ parameters }) => parameters.beta.estimate))).toBeCloseTo(2.1, 1);
  });
});

describe("data that do not suit", () => {
  const fortnights = intoReports(DAYS, [14]);
  test.each([
    ["unequal steps", intoReports(DAYS, [3, 4]), {}, /equal steps.*gradient/],
    ["reports of two generations", intoReports(DAYS, [28]), {}, /each generation.*laplace/],
    ["no births and no rho", outbreakIncidence(1), { infectiousPeriod: 1 }, /--set rho=.*--births.*laplace/],
    ["one year", fortnights.slice(0, 26), {}, /several epidemics.*laplace/],
    ["prevalence", fortnights, { observe: "prevalence" }, /new infections.*gradient/],
    ["another model", fortnights, { model: "seir", latentPeriod: "8d" }, /only the SIR.*laplace/],
    ["coupling of one series", fortnights, { coupling: "plain" }, /several places.*--by/],
  ])("%s", async (_, rows, options, message) => {
    await expect(fitRows(rows, options)).rejects.toMatchObject({
      name: "InputError",
      message: expect.stringMatching(message),
    });
  });

  test("where R0 is low, the deaths of susceptibles are warned of, and can be allowed for", async () => {
    const rows = intoReports(dailyMeasles({ R0: 4, beta: (day) => (measlesBeta(day) * 4) / 18 }), [14]);
    const [classical, mortal] = [await fitRows(rows), await fitRows(rows, { set: { mu: "0.02/365.25" } })];
    const [without, allowed] = [classical, mortal].map(({ parameters }) =>
      Math.abs(parameters.rho.estimate - 0.5),
    );
    expect(codesOf(classical)).toContain("deaths-ignored");
    expect(codesOf(mortal)).not.toContain("deaths-ignored");
    expect(allowed).toBeLessThan(without / 2);
    expect(codesOf(await fitRows(fortnights))).not.toContain("deaths-ignored");
  });

  test("impossible reconstructions are warned of", async () => {
    const fewBirths = fortnights.map((row) => ({ ...row, births: Math.round(row.births / 3) }));
    expect(codesOf(await fitRows(fewBirths))).toContain("reporting-above-one");
    expect(codesOf(await fitRows(fortnights, { set: { sbar: 0.005 }, beta: "constant" }))).toContain(
      "negative-susceptibles",
    );
  });
});

test("the report has each plot and table, for a recurrent series and an outbreak", async () => {
  const outbreak = await fit(await readSeries(outbreakIncidence(1)), {
    method: "tsir",
    set: { gamma: 1, rho: 1 },
  });
  const [recurrent, single] = await Promise.all(
    [await fitRows(intoReports(DAYS, [14])), outbreak].map(resultFiles),
  );
  const both = [
    "beta.svg",
    "infection.svg",
    "forward.svg",
    "step-ahead.svg",
    "reconstruction.csv",
    "simulation.csv",
  ];
  const more = ["cumulative.svg", "reporting.svg", "profiles.svg", "raw-beta.svg", "lyapunov.svg"];
  expect(recurrent.map(({ name }) => name)).toEqual(expect.arrayContaining([...both, ...more]));
  expect(single.map(({ name }) => name)).toEqual(expect.arrayContaining(both));
  for (const { content } of [...recurrent, ...single]) expect(content).not.toMatch(/NaN|undefined/);
});
