import { describe, expect, test } from "vitest";
import { inspectData } from "../../src/data/inspect.ts";
import { readAllSeries, readSeries } from "../../src/data/read.ts";
import {
  casesOf,
  codesOf,
  datesOf,
  isoDay,
  lengthsOf,
  lines,
  refusal,
  sum,
  withCounts,
  workbook,
} from "./support.ts";

const SUNDAY = Date.UTC(2020, 0, 5) / 86_400_000;
const daily = (counts, first = SUNDAY) =>
  lines("date,cases", ...counts.map((count, i) => `${isoDay(first + i)},${count}`));

describe("rows", () => {
  const ABSENT = lines("day,cases", "1,10", "2,12", "4,15");

  test("an absent row is the same as NA, or as 0 on request", async () => {
    const series = await readSeries(ABSENT);
    expect(series.rows).toEqual((await readSeries(withCounts([10, 12, "NA", 15]))).rows);
    expect(series.warnings[0].message).toMatch(/no row for 1 report \(time 3\).*--absent zero/);
    expect(casesOf(await readSeries(ABSENT, { absent: "zero" }))).toEqual([10, 12, 0, 15]);
  });

  test.each([["4,15|2,12|1,10"], ["2,12|4,15|1,10"]])("%s is sorted, with a warning", async (rows) => {
    const series = await readSeries(lines("day,cases", ...rows.split("|")));
    expect([casesOf(series), codesOf(series)[0]]).toEqual([[10, 12, null, 15], "rows-sorted"]);
  });

  const TOWNS = lines(
    "town,age,week,cases,rain",
    "Ayr,1,1,3,0.1",
    "Ayr,2,1,4,0.2",
    "Ely,1,1,5,0.3",
    "Ayr,1,2,6,0.4",
    "Ely,1,2,7,0.5",
  );

  test("a time given twice names the columns that tell the rows apart", async () => {
    expect((await refusal(TOWNS)).message).toMatch(/line 3.*"town" and "age"\..*--where town=Ayr.*--by town/);
    expect(casesOf(await readSeries(TOWNS, { where: { town: "ayr", age: 1 } }))).toEqual([3, 6]);
    expect((await refusal(lines("day,cases", "1,3", "1,4", "2,5"))).code).toBe("repeated-time");
  });

  test("with --by, one series that cannot be read does not stop the others", async () => {
    const [ayr, ely] = await readAllSeries(TOWNS, { by: "town", fileName: "towns.csv" });
    expect(ayr.error.message).toMatch(/"age"/);
    expect(casesOf(ely.series)).toEqual([5, 7]);
    expect(ely.series.source).toEqual({ file: "towns.csv", options: { where: { town: "Ely" } } });
  });

  test("a place with few rows has the step of the others", async () => {
    const text = lines(
      "town,day,cases",
      ...[1, 2, 3, 4, 5].map((day) => `a,${day},1`),
      "b,1,3",
      "b,3,2",
      "b,7,1",
    );
    expect(casesOf(await readSeries(text, { where: { town: "b" }, absent: "zero" }))).toEqual([
      3, 0, 2, 0, 0, 0, 1,
    ]);
  });

  test("places that never share a time are not joined in silence", async () => {
    expect(codesOf(await readSeries(lines("city,day,cases", "a,1,3", "a,2,1", "b,3,4")))).toEqual([
      "mixed-rows",
    ]);
  });

  test("a negative count is a correction: missing, with a warning", async () => {
    const series = await readSeries(withCounts([30, -7, 20]));
    expect([casesOf(series), codesOf(series)]).toEqual([[30, null, 20], ["negative-counts"]]);
  });
});

describe("running totals", () => {
  const fromTotals = (totals) => readSeries(withCounts(totals), { cumulative: true });

  test.each([
    ["a revision is shared among earlier counts", [380, 400, 322, 330], [306, 16, null, 8]],
    ["a small one comes off the last count", [10, 20, 18, 30], [10, 8, null, 12]],
    ["a mistyped total harms no others", [100, 110, 12, 130, 135], [100, 10, null, 20, 5]],
    ["nor does one that is too high", [100, 110, 1200, 130, 135], [100, 10, 20, null, 5]],
  ])("%s", async (_, totals, counts) => {
    const series = await fromTotals(totals);
    expect(casesOf(series)).toEqual(counts);
    expect(codesOf(series)).toContain("totals-fall");
  });

  test("what is added across a missing total covers both reports", async () => {
    const series = await fromTotals(["NA", 5, 12, "NA", 30, 31]);
    expect([casesOf(series), lengthsOf(series)]).toEqual([
      [null, 5, 7, 18, 1],
      [1, 1, 1, 2, 1],
    ]);
  });

  test("totals at uneven dates cover the days since the one before", async () => {
    const text = lines("date,cases", "2014-03-22,9", "2014-03-24,16", "2014-03-27,20", "2014-04-03,50");
    const series = await readSeries(text, { cumulative: true });
    expect([casesOf(series).slice(1), lengthsOf(series).slice(1)]).toEqual([
      [7, 4, 30],
      [2, 3, 7],
    ]);
  });

  test("totals for the year to date start again", async () => {
    const text = lines("year,week,cases", "2018,51,5", "2018,52,40", "2019,1,3", "2019,2,7");
    expect(casesOf(await readSeries(text, { cumulative: true }))).toEqual([5, 35, 3, 4]);
  });

  test("are differenced before --from, and a fall spoils no weekly sum", async () => {
    const text = daily([1, 2, 3, 9, 8, 9, 10, 11, 12, 13, 14, 15, 16, 20]);
    expect(casesOf(await readSeries(text, { cumulative: true, from: "2020-01-17" }))).toEqual([1, 4]);
    expect(casesOf(await readSeries(text, { cumulative: true, aggregate: "week" }))).toEqual([10, 10]);
  });

  test("are suspected without the flag, and an epidemic curve is not", async () => {
    expect(codesOf(await readSeries(withCounts([1, 4, 9, 15, 15, 18])))).toEqual(["looks-cumulative"]);
    expect(codesOf(await readSeries(withCounts([1, 4, 9, 15, 25, 18, 6])))).toEqual([]);
  });
});

describe("layouts", () => {
  const JHU = lines(
    "Province/State,Country/Region,Lat,Long,1/22/20,1/23/20,1/24/20",
    "Anhui,China,31.8,117.2,1,9,15",
    "Hubei,China,30.9,112.2,444,444,549",
    ',"Korea, South",36,128,1,1,2',
  );

  test("dates across the header give a series for each row", async () => {
    const all = await readAllSeries(JHU, { cumulative: true });
    expect(all.map(({ name, series }) => [name, casesOf(series)])).toEqual([
      ["Anhui, China", [1, 8, 6]],
      ["Hubei, China", [444, 0, 105]],
      ["Korea, South", [1, 0, 1]],
    ]);
    expect(datesOf(all[0].series)).toEqual(["2020-01-22", "2020-01-23", "2020-01-24"]);
    expect(codesOf(await readSeries(JHU, { where: { "Province/State": "Anhui" } }))).toContain(
      "looks-cumulative",
    );
    expect((await refusal(JHU)).remedy).toMatch(/--where Country\/Region=China/);
    expect((await readAllSeries(JHU.replace("549", "5x9")))[1].error.place).toMatchObject({
      line: 3,
      column: "1/24/20",
    });
  });

  test("ECDC's dates have the day first, and its weeks are ISO's", async () => {
    const series = await readSeries(
      lines(
        "dateRep,day,month,year,cases,deaths,countriesAndTerritories,popData2019",
        "02/03/2020,2,3,2020,5,0,Malta,493559",
        "01/03/2020,1,3,2020,3,0,Malta,493559",
      ),
    );
    expect(series.rows[0]).toMatchObject({ date: "2020-03-01", cases: 3, population: 493559 });
    const weekly = lines(
      "country,population,indicator,weekly_count,year_week",
      "Malta,493559,cases,3,2020-10",
      "Malta,493559,cases,9,2020-11",
    );
    expect(datesOf(await readSeries(weekly))).toEqual(["2020-03-02", "2020-03-09"]);
  });

  test("a row for each year and a column for each month is one series", async () => {
    const text = lines(
      "Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Total",
      "2019,1,2,3,4,5,6,5,4,3,2,1,0,36",
      "2020,7,8,,,,,,,,,,,15",
    );
    const series = await readSeries(text);
    expect(casesOf(series)).toEqual([1, 2, 3, 4, 5, 6, 5, 4, 3, 2, 1, 0, 7, 8]);
    expect(datesOf(series).at(-1)).toBe("2020-02-01");
  });

  test("so is a row for each week and a column for each year", async () => {
    const rows = Array.from({ length: 52 }, (_, i) => `${i + 1},${i % 5},${i % 3}`);
    const series = await readSeries(lines("week,2014,2015", ...rows, "53,9,"));
    expect(series.rows).toHaveLength(105);
    expect(series.rows[52]).toMatchObject({ date: "2014-12-28", cases: 9 });
  });
});

describe("line lists", () => {
  const LIST = lines(
    "id,onset,age",
    "1,2020-01-07,4",
    "2,,5",
    "3,2020-01-04,6",
    "4,2020-01-07,7",
    "5,pending,3",
  );

  test("are counted by day, and the rows left out are counted too", async () => {
    const series = await readSeries(LIST, { lineList: true });
    expect([datesOf(series)[0], casesOf(series)]).toEqual(["2020-01-04", [1, 0, 0, 2]]);
    expect(series.warnings[0].message).toMatch(/2 of 5 rows.*"pending" on line 6/);
  });

  test("or by the weeks of either calendar", async () => {
    const by = async (weeks) => (await readSeries(LIST, { lineList: true, aggregate: "week", weeks })).rows;
    expect(await by("mmwr")).toMatchObject([{ date: "2019-12-29", cases: 1 }, { cases: 2 }]);
    expect(await by("iso")).toMatchObject([{ date: "2019-12-30", cases: 1 }, { cases: 2 }]);
  });

  test("may be one column of dates, or say how many cases each row is", async () => {
    const dates = await readSeries(lines("date of onset", "4 Jan 2020", "", "5 Jan 2020", "4 Jan 2020"), {
      lineList: true,
    });
    expect([casesOf(dates), codesOf(dates)]).toEqual([[2, 1], ["undated-cases"]]);
    expect(casesOf(await readSeries(LIST, { lineList: true, cases: "age" }))).toEqual([6, 0, 0, 11]);
  });

  test("are suggested where the flag is missing", async () => {
    const text = lines(
      "case_id,date,sex,dose",
      "a1,2020-01-07,f,1",
      "a2,2020-01-07,m,2",
      "a3,2020-01-08,m,1",
    );
    expect((await refusal(text)).remedy).toMatch(/--line-list/);
  });
});

describe("--aggregate", () => {
  test("leaves out parts of weeks, and a missing day makes its week missing", async () => {
    const counts = Array(24).fill(2).with(10, "NA");
    const series = await readSeries(daily(counts, SUNDAY - 2), { aggregate: "week", weeks: "mmwr" });
    expect([datesOf(series)[0], casesOf(series)]).toEqual(["2020-01-05", [14, null, 14]]);
    expect(codesOf(series)).toEqual(["partial-reports", "incomplete-sums"]);
  });

  test("sums births and averages the population", async () => {
    const text = lines("week,cases,births,pop", "1,3,1,100", "2,4,2,110", "3,1,3,120", "4,0,4,130");
    expect((await readSeries(text, { aggregate: "biweek" })).rows).toMatchObject([
      { time: 2, cases: 7, births: 3, population: 105 },
      { time: 4, cases: 1, births: 7, population: 125 },
    ]);
  });

  test("cannot split reports", async () => {
    expect((await refusal(lines("week,cases", "1,3", "2,4"), { aggregate: "day" })).code).toBe(
      "bad-aggregate",
    );
  });
});

describe("births and population", () => {
  const file = {
    name: "census.csv",
    content: lines("year,births,population", "1950,3650,100000", "1951,7300,136500"),
  };
  const first = Date.UTC(1949, 11, 1) / 86_400_000;

  test("from a yearly file are spread by date, with totals kept and ends held level", async () => {
    const series = await readSeries(daily(Array(800).fill(1), first), { births: file, population: file });
    const inYear = (year) => series.rows.filter(({ date }) => date.startsWith(year));
    expect(sum(inYear("1950").map(({ births }) => births))).toBeCloseTo(3650, 6);
    expect(sum(inYear("1951").map(({ births }) => births))).toBeCloseTo(7300, 6);
    expect(series.rows[0]).toMatchObject({ births: expect.closeTo(10), population: 100000 });
    expect(series.rows.at(-1)).toMatchObject({ births: expect.closeTo(20), population: 136500 });
    // Half a day past the middle between two mid-year populations.
    expect(inYear("1951")[0].population).toBeCloseTo(118250 + 50, 6);
    expect(codesOf(series)).toContain("ends-held");
    expect(series.source.options).toEqual({ births: "census.csv", population: "census.csv" });
  });

  test("a report across New Year has births from both years", async () => {
    const series = await readSeries(lines("date,cases", "1950-12-29,1", "1951-01-05,2"), { births: file });
    expect(series.rows[0].births).toBeCloseTo(3 * 10 + 4 * 20, 9);
  });

  test("each place takes its own rows of such a file", async () => {
    const text = lines(
      "town,date,cases",
      "a,1950-03-01,1",
      "a,1950-03-02,1",
      "b,1950-03-01,1",
      "b,1950-03-02,1",
    );
    const population = { name: "p.csv", content: lines("town,year,people", "b,1950,200", "a,1950,100") };
    const all = await readAllSeries(text, { by: "town", population });
    expect(all.map(({ series }) => series.rows[0].population)).toEqual([100, 200]);
  });

  test("such a file needs calendar time on both sides", async () => {
    expect((await refusal(withCounts([1, 2]), { births: file })).place.file).toBe("census.csv");
  });

  test("gaps in their columns are interpolated, with a warning", async () => {
    const series = await readSeries(lines("day,cases,births,pop", "1,3,2,10000", "2,3,2,", "4,1,4,13000"));
    expect(series.rows.map(({ births, population }) => [births, population])).toEqual([
      [2, 10000],
      [2, 11000],
      [3, 12000],
      [4, 13000],
    ]);
    expect(codesOf(series)).toContain("values-filled");
  });

  test("yearly births in every weekly row are doubted", async () => {
    expect(codesOf(await readSeries(lines("week,cases,births,pop", "1,3,2000,1e5", "2,1,2000,1e5")))).toEqual(
      ["high-birth-rate"],
    );
  });

  test("a number overrides the column, and must be positive", async () => {
    const text = lines("day,cases,pop", "1,3,100", "2,3,100");
    expect(await readSeries(text, { population: "83e6" })).toMatchObject({
      populationGiven: true,
      rows: [{ population: 83e6 }, {}],
    });
    expect((await refusal(text, { population: 0 })).code).toBe("bad-option");
  });
});

describe("inspectData", () => {
  const text = lines(
    "town,date,flu,rsv,pop",
    "a,2020-01-01,3,1,90",
    "a,2020-01-02,4,0,90",
    "b,2020-01-01,5,2,80",
  );
  const rolesOf = ({ columns }) => columns.map(({ role }) => role);

  test("asks one question after another, with the columns in hand", async () => {
    const first = await inspectData(text);
    expect(first.question).toEqual({ option: "cases", choices: ["flu", "rsv"] });
    expect(first.columns[0]).toEqual({ name: "town", role: "unused", kind: "text", values: ["a", "b"] });
    expect((await inspectData(text, { cases: "flu" })).question.choices[0]).toBe("town");
    const last = await inspectData(text, { cases: "flu", where: { town: "a" } });
    expect(rolesOf(last)).toEqual(["group", "time", "cases", "covariate", "population"]);
    expect(last).toMatchObject({ error: null, rowCount: 3, preview: [{ line: 2 }, { line: 3 }] });
    expect(casesOf(last.series[0].series)).toEqual([3, 4]);
  });

  test("lists the sheets even where the chosen one is empty", async () => {
    const reading = await inspectData(
      workbook({
        A: [],
        B: [
          ["day", "n"],
          [1, 2],
          [2, 3],
        ],
      }),
      { sheet: "A" },
    );
    expect(reading).toMatchObject({ sheets: ["A", "B"], error: { code: "no-rows" } });
  });
});
