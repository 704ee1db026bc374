import { describe, expect, test } from "vitest";
import { readSeries } from "../../src/data/read.ts";
import { FAMILIES } from "../../src/model/families.ts";
import { studentCritical } from "../../src/numerics/student.ts";
import { mean, sum, variance } from "../../src/numerics/summaries.ts";
import { fit, forecast } from "../support/built.ts";
import { seriesOf } from "../support/series.ts";
import { arrivals, storedFit } from "./stored-fit.ts";

const QUICK = { draws: 10, particles: 100 };
const unseen = (reports, layout) => seriesOf(Array(reports).fill(null), layout);
const width = ({ lower, upper }) => Math.log(upper / lower);

/** Each quantile is that of the distribution function, to within a probability. */
function expectQuantiles({ quantiles }, cdf, within) {
  for (const [probability, count] of Object.entries(quantiles)) {
    expect(cdf(count)).toBeGreaterThan(Number(probability) - within);
    expect(cdf(count - 1)).toBeLessThan(Number(probability) + within);
  }
}

describe("against exact predictive distributions", () => {
  test("an uncertain Poisson rate gives a negative binomial", async () => {
    const counts = [212, 190, 203];
    const model = arrivals("beta", { beta: { start: 100 } });
    const result = await fit(seriesOf(counts), { model, method: "trajectory" });
    const { rows } = await forecast(result, { horizon: 1, draws: 500 });
    expectQuantiles(rows[0], (y) => FAMILIES.negbin.cdf(y, mean(counts), sum(counts), 0), 0.02);
    expect(FAMILIES.poisson.cdf(rows[0].quantiles[0.1], mean(counts), 0, 0)).toBeLessThan(0.085);
  });

  test("noise that is estimated from few counts gives Student's tails", async () => {
    const counts = [1012, 990, 1003, 975, 1021, 998, 1009];
    const model = arrivals(
      "beta",
      { beta: { start: 900 }, sd: { start: 20 } },
      { family: "normal", sd: "sd" },
    );
    const result = await fit(seriesOf(counts), { model, method: "trajectory" });
    const [row] = (await forecast(result, { horizon: 1, level: 0.9, draws: 1000 })).rows;
    // Under a flat prior on sd there are n - 2 degrees of freedom. The estimates alone would give 0.63 of this.
    const reach = studentCritical(0.9, 5) * Math.sqrt(((variance(counts) * 6) / 5) * (1 + 1 / 7));
    expect(Math.abs((row.upper - row.lower) / (2 * reach) - 1)).toBeLessThan(0.07);
  });

  test.each([
    ["laplace", "gaussian-filter"],
    ["if2", "particle"],
  ])("the present state is that of the last counts, for %s", async (method, logLikKind) => {
    // Six remain where 15 were expected, so those who survive another report are binomial of six.
    const file = {
      initial: { X: 20 },
      flows: { out: { from: "X", rate: 0.1 } },
      observe: { cases: { prevalence: "X", family: "binomial" } },
    };
    const details = { filter: { dt: 0.01 } };
    const result = storedFit(file, seriesOf([16, 12, 9, 6]), { method, logLikKind, details });
    const { rows } = await forecast(result, { horizon: 5, draws: 10 });
    expectQuantiles(rows[4], (y) => FAMILIES.binomial.cdf(y, 6 * Math.exp(-0.5), 0, 6), 0.02);
  });

  test("a state that is known only roughly keeps its variance", async () => {
    // X is Poisson with mean 400, and one report with the same variance halves that of X.
    const file = {
      initial: { X: 0 },
      flows: { in: { to: "X", rate: "if(t < 1, 400, 0)" } },
      observe: { cases: { prevalence: "X", family: "normal", sd: "if(t < 1, 20, 1e-3)" } },
    };
    const [row] = (await forecast(storedFit(file, seriesOf([420])), { horizon: 1, ...QUICK })).rows;
    expect(Math.abs(row.mean - 410)).toBeLessThan(1);
    expect((row.upper - row.lower) / (2 * 1.645 * Math.sqrt(200))).toBeCloseTo(1, 1);
  });

  test("growth that shows no limit goes on, wherever on its ridge the fit ended", async () => {
    const counts = [3, 5, 6, 11, 14, 22, 30, 41, 66, 85, 130, 170];
    const result = await fit(seriesOf(counts, { population: 1.4e9 }));
    const { rows } = await forecast(result, { horizon: 7, draws: 50 });
    // R's glm(counts ~ time, family = poisson) gives 2,125.
    expect(Math.abs(Math.log(rows[6].median / 2125))).toBeLessThan(0.25);
  });

  test("posterior draws are used as they are", async () => {
    const result = storedFit(arrivals("beta", { beta: { start: 1 } }), unseen(2), { logLikKind: "particle" });
    result.fittedModel.draws = Array.from({ length: 40 }, (_, i) => [Math.log(i < 30 ? 1e4 : 1e6)]);
    const [{ quantiles }] = (await forecast(result, { horizon: 1, draws: 20, quantiles: [0.7, 0.8] })).rows;
    expect([quantiles[0.7] / 1e4, quantiles[0.8] / 1e6].map(Math.round)).toEqual([1, 1]);
  });
});

describe("what changes over time", () => {
  const wave = (length) => Array.from({ length }, (_, i) => Math.log(1e6) + 0.3 * Math.sin(1.7 * i));
  const reportsOf = async (file, series, horizon, changes = {}) =>
    (await forecast(storedFit(file, series, { period: 4, ...changes }), { horizon, ...QUICK })).rows;

  test.each([
    { varies: "seasonal", coefficients: wave(5) },
    { varies: "steps", coefficients: wave(4) },
    { varies: "seasonal-jumps", coefficients: wave(12) },
    { varies: "term", coefficients: wave(2) },
  ])("$varies repeats", async (beta) => {
    const rows = await reportsOf(arrivals("beta", { beta }), unseen(8), 8);
    const medians = rows.map(({ median }) => median);
    expect(Math.max(...medians) / Math.min(...medians)).toBeGreaterThan(1.03);
    for (let i = 0; i < 4; i++) expect(medians[i + 4] / medians[i]).toBeCloseTo(1, 2);
    expect(Math.max(...rows.map(width))).toBeLessThan(0.01);
  });

  const rising = (length) => Array.from({ length }, (_, i) => 0.5 * Math.min(1, (i + 1) / (length - 2)));
  test.each([
    ["walk", rising(12)],
    ["smooth", rising(8).with(4, 0.5)],
    ["jumps", rising(24)],
    ["trend", rising(6)],
    ["breaks:5,12,20", [0, 0.2, 0.3, 0.5]],
  ])("%s carries on from its last value, ever less surely", async (varies, coefficients) => {
    for (const method of varies === "walk" ? ["laplace", "trajectory"] : ["laplace"]) {
      const file = arrivals("1e6 * beta", { beta: { varies, coefficients } });
      const result = storedFit(file, unseen(24), { method });
      const [first, , , last] = (await forecast(result, { horizon: 4, ...QUICK })).rows;
      expect(first.median / 1e6).toBeCloseTo(Math.exp(0.5), 1);
      expect(Math.log(last.lower * last.upper * 1e-12) / 2).toBeCloseTo(0.5, 1);
      expect(width(last)).toBeGreaterThan(Math.max(0.1, 1.5 * width(first)));
    }
  });

  test("a drifting reporting rate stays in its range", async () => {
    const rho = { varies: "walk", range: [0, 1], coefficients: [-6, 0, 5, -2, 3] };
    const rows = await reportsOf(arrivals(1e6, { rho }, { reporting: "rho" }), unseen(12), 6);
    expect(rows[5].upper).toBeLessThan(1.01e6);
    expect(rows[5].lower).toBeLessThan(0.5e6);
  });

  test("reporting keeps its day of the week", async () => {
    const series = await readSeries("date,cases\n2024-02-26,1000\n2024-02-27,1000\n2024-02-28,1000\n");
    const rows = await reportsOf(arrivals(1000, {}, { reporting: "weekday < 5" }), series, 5);
    expect(rows.filter(({ upper }) => upper === 0).map(({ date }) => date)).toEqual([
      "2024-03-02",
      "2024-03-03",
    ]);
  });

  test("months keep their dates", async () => {
    const series = await readSeries("date,cases\n2023-10-01,30\n2023-11-01,30\n2023-12-01,30\n");
    const rows = await reportsOf(arrivals(1), series, 3);
    expect(rows.map(({ date }) => date)).toEqual(["2024-01-01", "2024-02-01", "2024-03-01"]);
  });

  test("a covariate stays level, or follows future data from another year", async () => {
    const past = "date,cases,rain\n2023-12-11,7000,1\n2023-12-18,21000,3\n2023-12-25,14000,2\n";
    const result = storedFit(arrivals("1000 * rain"), await readSeries(past, { cases: "cases" }));
    const rain = async (data) =>
      (await forecast(result, { horizon: 4, data, ...QUICK })).rows.map(({ mean }) =>
        Math.round(mean / 7000),
      );
    const future = (text) => readSeries(text, { withoutCounts: true });
    expect(await rain()).toEqual([2, 2, 2, 2]);
    expect(await rain(await future("date,rain\n2024-01-08,5\n2024-01-15,9\n"))).toEqual([2, 5, 9, 9]);
    await expect(rain(await future("date,rain\n2025-01-08,5\n2025-01-15,9\n"))).rejects.toThrow(
      /covers none/,
    );
    await expect(rain(await future("date,sun\n2024-01-08,5\n2024-01-15,9\n"))).rejects.toThrow(
      /column for rain/,
    );
  });

  test("a constant beta that won narrowly shares the futures with a random walk", async () => {
    const series = seriesOf([95, 110, 101, 123, 118, 139, 131, 135, 128, 151], { population: 1e7 });
    const result = await fit(series, { set: { gamma: 1, rho: 1, k: 200 } });
    expect(result.details.form.chosen).toBe("constant");
    const mixed = await forecast(result, { horizon: 1, ...QUICK });
    expect(mixed.assumptions.join()).toMatch(/\d0% of the futures come from a fit with --beta walk/);
  });
});

describe("refusals and warnings", () => {
  const plain = () => storedFit(arrivals("beta", { beta: { start: 5 } }), unseen(3));

  test.each([
    [{ ...plain(), method: "tsir", fittedModel: null }, {}, /A tsir fit has no model.*laplace/],
    [{ ...plain(), method: "spectral" }, {}, /A spectral fit has no model/],
    [{ ...plain(), fittedModel: { ...plain().fittedModel, names: ["b"] } }, {}, /not those of its model/],
    [storedFit(arrivals(5, {}, { family: "quasipoisson", phi: 2 }), unseen(3)), {}, /negbin1/],
    [{}, {}, /not the result of a fit/],
    [plain(), { horizon: 0 }, /--horizon/],
    [plain(), { quantiles: [0.5, 95] }, /"95"/],
    [storedFit(arrivals("4 - t"), unseen(3)), QUICK, /failed under 10 of 10.*"in"/],
  ])("case %#", async (result, options, message) => {
    await expect(forecast(result, options)).rejects.toThrow(message);
  });

  test("a doubtful fit gives a doubtful forecast", async () => {
    const { warnings } = await forecast({ ...plain(), status: "not-converged" }, { horizon: 1, ...QUICK });
    expect(warnings.map(({ code }) => code)).toEqual(["fit-not-converged", "no-parameter-uncertainty"]);
  });
});
