// The default method on series with a known truth. bench/validation/accuracy.ts does the same at length.
import { describe, expect, test } from "vitest";
import { drawSeries, TRUTHS } from "../../bench/validation/truths.ts";

import { mean } from "../../src/numerics/summaries.ts";
import { fit, readSeries, simulate } from "../support/built.ts";
import { describeWithShared, readShared } from "../support/shared.ts";

function accuracy({ transmission }, beta) {
  return {
    rmse: Math.sqrt(mean(transmission.map((row) => Math.log(row.beta / beta(row.time)) ** 2))),
    coverage: mean(
      transmission.map(({ time, lower, upper }) => Number(lower <= beta(time) && beta(time) <= upper)),
    ),
  };
}

async function fitTruth(name, options = {}) {
  const { series, beta } = await drawSeries(TRUTHS[name], 1);
  const result = await fit(series, { ...TRUTHS[name].options, ...options });
  return { result, ...accuracy(result, beta) };
}

describe("the choice of form", () => {
  test.each([
    ["constant", "constant", 0.08],
    ["two-peaks", "seasonal", 0.07],
    ["term-times", "seasonal-jumps", 0.09],
    ["lockdown", "jumps", 0.06],
  ])("%s is fitted as %s", async (truth, form, most) => {
    const { result, rmse } = await fitTruth(truth);
    expect(result).toMatchObject({ status: "converged", details: { form: { chosen: form } } });
    expect(rmse).toBeLessThan(most);
  });

  test("reporting that doubles is found, and beta is not blamed", async () => {
    const { result, rmse } = await fitTruth("drifting-reports");
    const rows = result.varying.rho.map((row) => ({ ...row, beta: row.estimate }));
    expect(accuracy({ transmission: rows }, (time) => 0.4 + (0.4 * time) / 234).coverage).toBeGreaterThan(
      0.85,
    );
    expect(rows.at(-1).lower).toBeGreaterThan(0.4);
    expect(rmse).toBeLessThan(0.08);
  });

  test("a peak late in the season has its phase there, not below zero", async () => {
    const truth = { population: 5e6, births: 3846, period: 26, beta: "sinusoid", until: 104 };
    const set = { gamma: 1, b0: 19, b1: 0.15, phase: 0.7, s0: 0.053, I0: 3000, k: 50 };
    const { rows } = await simulate({ ...truth, set });
    const series = await readSeries(rows, { cases: "cases", population: 5e6, births: 3846 });
    const { phase } = (await fit(series, { period: 26, beta: "sinusoid", set: { gamma: 1 } })).parameters;
    expect(phase.estimate).toBeCloseTo(0.7, 1);
  });

  test("jumps that are asked for do not run through every count", async () => {
    for (const seed of [1, 2, 3, 4]) {
      const { series } = await drawSeries(TRUTHS["weekly-lockdown"], seed);
      const { df } = await fit(series, {
        ...TRUTHS["weekly-lockdown"].options,
        beta: "jumps",
        particles: 64,
      });
      expect(df).toBeLessThan(20);
    }
  });

  test("given breaks recover each level", async () => {
    expect((await fitTruth("lockdown", { beta: "breaks:30,80" })).rmse).toBeLessThan(0.04);
  });

  test("a covariate's effect is recovered", async () => {
    const rows = Array.from({ length: 60 }, (_, i) => ({ time: i + 1, cases: 0, mobility: Math.sin(i / 4) }));
    const read = (table) => readSeries(table, { population: 1e7, cases: "cases" });
    const given = { gamma: 0.5, rho: 0.5 };
    const beta = "covariate:mobility";
    const made = await simulate({
      data: await read(rows),
      beta,
      set: { ...given, b0: 0.6, b1: 0.25, I0: 200, k: 50 },
      seed: 1,
    });
    const { parameters } = await fit(
      await read(rows.map((row, i) => ({ ...row, cases: made.rows[i].cases }))),
      { beta, set: given },
    );
    expect(parameters.b1.lower).toBeLessThan(0.25);
    expect(parameters.b1.upper).toBeGreaterThan(0.25);
    expect(parameters.b1.upper - parameters.b1.lower).toBeLessThan(0.1);
  });
});

test("a weekly rhythm in reporting is found by default, and kept out of beta", async () => {
  const { rows } = await simulate({
    until: 84,
    population: 1e7,
    set: { beta: 0.28, gamma: 0.2, I0: 500, k: 200 },
    seed: 1,
  });
  const daily = rows.map(({ cases }, i) => ({
    date: new Date(Date.UTC(2021, 0, 4 + i)).toISOString().slice(0, 10),
    cases: Math.round(cases * (i % 7 === 6 ? 0.4 : 1)),
  }));
  const options = { infectiousPeriod: "5d", set: { rho: 6.4 / 7 } };
  const result = await fit(await readSeries(daily, { population: 1e7 }), options);
  expect(result.parameters.sunday.estimate / result.parameters.wednesday.estimate).toBeCloseTo(0.4, 1);
  expect(accuracy(result, () => 0.28).rmse).toBeLessThan(0.03);
  const even = daily.map((row, i) => ({ ...row, cases: rows[i].cases }));
  expect(
    (await fit(await readSeries(even, { population: 1e7 }), { ...options, beta: "constant" })).parameters
      .sunday,
  ).toBeUndefined();
});

describeWithShared("series from a separate simulator", () => {
  test("the seasonal beta is recovered", async () => {
    const beta = (time) => (500 / 26) * (1 + 0.15 * Math.cos((2 * Math.PI * time) / 26));
    const found = [];
    for (const run of ["01", "02", "03"]) {
      const series = await readSeries(readShared(`data/simulated/seasonal-${run}.csv`));
      found.push(accuracy(await fit(series, { set: { gamma: 1, mu: "1/1300" }, period: 26 }), beta));
    }
    expect(Math.max(...found.map(({ rmse }) => rmse))).toBeLessThan(0.08);
    expect(mean(found.map(({ coverage }) => coverage))).toBeGreaterThan(0.9);
  });

  test("the intervals of twenty outbreaks cover", async () => {
    const found = [];
    for (let run = 1; run <= 20; run++) {
      const series = await readSeries(
        readShared(`data/simulated/outbreak-${String(run).padStart(2, "0")}.csv`),
      );
      found.push(accuracy(await fit(series, { set: { gamma: 1 }, particles: 256, replicates: 1 }), () => 2));
    }
    expect(Math.sqrt(mean(found.map(({ rmse }) => rmse ** 2)))).toBeLessThan(0.022);
    expect(mean(found.map(({ coverage }) => coverage))).toBeGreaterThanOrEqual(0.9);
  });
});
