import { expect, test } from "vitest";
import { readAllSeries, readSeries } from "../../src/data/read.ts";
import { describeWithShared, readShared } from "../support/shared.ts";
import { casesOf, codesOf, lengthsOf, refusal, sum } from "./support.ts";

const read = (name, options) => readSeries(readShared(`data/${name}.csv`), options);
const on = ({ rows }, day) => rows.find(({ date }) => date === day);

describeWithShared("published files", () => {
  test("Boston, by year and biweek", async () => {
    const series = await read("measles/boston");
    expect(series).toMatchObject({ equalSteps: true, warnings: [], rows: { length: 546 } });
    expect(series.rows[0]).toMatchObject({
      time: 0,
      date: "1920-01-01",
      cases: 520,
      births: 544.88,
      population: 748060,
    });
  });

  test("tsiR's decimal years are steps of 14 days in every town", async () => {
    const towns = await readAllSeries(readShared("data/measles/england-wales.csv"), { by: "town" });
    expect(towns).toHaveLength(20);
    expect(new Set(towns.flatMap(({ series }) => lengthsOf(series)))).toEqual(new Set([14]));
  });

  test("FluView has MMWR weeks, and summers without surveillance", async () => {
    const series = await read("surveillance/ILINet");
    expect(series.rows[0]).toMatchObject({ date: "1997-09-28", cases: 570 });
    expect(new Set(lengthsOf(series))).toEqual(new Set([7]));
    expect(on(series, "1998-07-05").cases).toBe(null);
    expect(codesOf(series)).toEqual(["unreported-zeros"]);
  });

  test("Our World in Data has corrections, totals and rolling sums", async () => {
    const spain = (cases, more) =>
      read("surveillance/owid-covid", { where: { location: "Spain" }, cases, ...more });
    const series = await spain("new_cases");
    expect(on(series, "2020-04-19").cases).toBe(null);
    expect(series.warnings[0].message).toMatch(/2 negative counts.*-713 at 2020-04-19/);
    expect(sum(casesOf(await spain("total_cases", { cumulative: true })))).toBe(
      sum(casesOf(series)) - 713 - 372,
    );
    expect(codesOf(await spain("total_cases"))).toContain("looks-cumulative");
    expect(codesOf(await spain("weekly_cases"))).toContain("rolling-sums");
  });

  test("Project Tycho's weekly and cumulative rows are never added together", async () => {
    const ohio = (more) => read("surveillance/tycho-west-nile", { where: { Admin1Name: "OHIO" }, ...more });
    expect((await refusal(readShared("data/surveillance/tycho-west-nile.csv"))).message).toMatch(
      /Admin1Name/,
    );
    const weekly = await ohio();
    expect(on(weekly, "2012-08-05")).toMatchObject({ cases: 2 });
    expect(sum(casesOf(weekly))).toBe(8);
    expect(codesOf(weekly)).toContain("mixed-totals");
    const totals = await ohio({ cumulative: true, from: "2012-01-01", to: "2012-12-29" });
    expect(casesOf(totals).slice(0, 5)).toEqual([2, 0, 5, 5, 19]);
    expect(lengthsOf(totals).slice(0, 2)).toEqual([210, 7]);
    expect(sum(casesOf(totals))).toBe(76);
  });
});
