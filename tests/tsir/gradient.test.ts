import { expect, test } from "vitest";
import { readSeries } from "../../src/data/read.ts";
import { smoothCounts } from "../../src/methods/gradient/smoother.ts";
import { resultFiles } from "../../src/report/files.ts";
import { fit } from "../support/built.ts";
import { seriesOf } from "../support/series.ts";
import { dailyMeasles, errorsOf, intoReports, measlesBeta, outbreakIncidence } from "./series.ts";

const DAYS = dailyMeasles({ years: 7 });
const GRADIENT = { method: "gradient", infectiousPeriod: "14d" };
const OUTBREAK = { method: "gradient", set: { gamma: 1, rho: 1 } };

test("exponential growth has its own rate as gradient, whatever the reports' lengths", () => {
  const edges = Array.from({ length: 31 }, (_, i) => i + 0.3 * (i % 2));
  const rows = edges.slice(1).map((end, i) => ({
    start: edges[i],
    end,
    cases: 1e4 * (Math.exp(0.1 * end) - Math.exp(0.1 * edges[i])),
  }));
  const { infectionRates } = smoothCounts(rows, {
    observed: "incidence",
    removal: 0.5,
    family: "quasipoisson",
  });
  for (const rate of infectionRates) expect(rate).toBeCloseTo(0.6, 3);
});

test("reports of unequal length, some missing, give the seasonal rate and a full report", async () => {
  const rows = intoReports(DAYS, [10, 17]).map((row, i) => (i % 13 === 5 ? { ...row, cases: null } : row));
  const result = await fit(await readSeries(rows), GRADIENT);
  const { rmse, coverage } = errorsOf(result, measlesBeta);
  expect(result.details.form.chosen).toBe("seasonal");
  expect(rmse).toBeLessThan(0.09);
  expect(coverage).toBeGreaterThan(0.85);
  const files = await resultFiles(result);
  const plots = ["gradients.svg", "gradient-regression.svg", "cumulative.svg", "reporting.svg"];
  expect(files.map(({ name }) => name)).toEqual(expect.arrayContaining(plots));
  for (const { content } of files) expect(content).not.toMatch(/NaN|undefined/);
});

test("a curve for each time of year recovers the rate from counts of removals", async () => {
  const rows = intoReports(
    DAYS.map((day) => ({ ...day, cases: day.removals })),
    [14],
  );
  const result = await fit(await readSeries(rows), {
    ...GRADIENT,
    observe: "mortality",
    gradientForm: "by-season",
  });
  expect(errorsOf(result, measlesBeta).rmse).toBeLessThan(0.09);
});

test.each(["log-link", "susceptibles"])("one outbreak, with the form %s", async (gradientForm) => {
  const result = await fit(await readSeries(outbreakIncidence(1)), { ...OUTBREAK, gradientForm });
  expect(errorsOf(result, () => 2).rmse).toBeLessThan(0.09);
});

test("noisier counts give wider intervals", async () => {
  const widthAt = async (noise) => {
    const rows = outbreakIncidence(1).map((row, i) => ({
      ...row,
      cases: Math.round(row.cases * (1 + noise * (-1) ** i)),
    }));
    const { lower, upper } = (await fit(await readSeries(rows), OUTBREAK)).parameters.beta;
    return Math.log(upper / lower);
  };
  const [none, some, much] = await Promise.all([0, 0.2, 0.4].map(widthAt));
  expect(some).toBeGreaterThan(none);
  expect(much).toBeGreaterThan(some);
});

test("a lockdown gives a falling beta, and a warning that it is blurred", async () => {
  const counts = Array.from({ length: 100 }, (_, day) =>
    Math.round(20 * Math.exp(day < 40 ? 0.15 * day : 6 - 0.08 * (day - 40))),
  );
  const series = seriesOf(counts, { population: 1e8, unit: "day" });
  const { transmission, warnings } = await fit(series, { method: "gradient", set: { gamma: 0.2, rho: 1 } });
  expect(transmission[15].beta).toBeCloseTo(0.35, 1);
  expect(transmission[75].beta).toBeCloseTo(0.12, 1);
  expect(warnings.map(({ code }) => code)).toContain("stiff-smoother");
});

test("too few cases for a gradient are refused, with a method that would serve", async () => {
  const series = seriesOf([1, 0, 0, 1, 0, 0, 0, 1, 0, 0, 1, 0, 0, 0, 1], { population: 1000 });
  await expect(fit(series, OUTBREAK)).rejects.toThrow(/smoothed count.*laplace/);
});

test.each([
  { method: "gradient", set: { gamma: 1, rho: 1 } },
  { method: "tsir", set: { gamma: 1, rho: 1, alpha: 1 } },
])("$method claims no beta before the first case", async (options) => {
  const counts = Array.from({ length: 60 }, (_, t) =>
    t < 20 ? 0 : Math.round(3 * Math.exp(0.5 * (t - 20) - 0.01 * (t - 20) ** 2)),
  );
  const { transmission, warnings } = await fit(seriesOf(counts, { population: 1e8 }), {
    ...options,
    beta: "smooth",
  });
  expect(transmission[0]).toMatchObject({ beta: transmission[10].beta, lower: null, upper: null, Rt: null });
  expect(transmission[45].beta).toBeCloseTo(1, 1);
  expect(warnings.map(({ code }) => code)).toContain("beta-carried-over");
});
