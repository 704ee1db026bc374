import { describe, expect, test } from "vitest";
import { readSeries } from "../../src/data/read.ts";
import { casesOf, codesOf, datesOf, isoDay, lengthsOf, lines, refusal, withTimes } from "./support.ts";
import weeks from "./weeks.json" with { type: "json" };

const read = (header, times, options) => readSeries(withTimes(header, times.split("|")), options);
const spansOf = ({ rows }) => rows.map(({ time, start, end }) => [time, start, end]);

test.each([
  ["date", "24/1/2020|25/1/2020", "2020-01-24|2020-01-25"],
  ["date", "1/22/20|1/23/20", "2020-01-22|2020-01-23"],
  ["date", "31.12.99|1.1.00", "1999-12-31|2000-01-01"],
  ["date", "22 Jan 2020|January 23rd, 2020|24JAN2020", "2020-01-22|2020-01-23|2020-01-24"],
  ["date", "29 févr. 2020|1. März 2020|lunes, 2 de marzo de 2020", "2020-02-29|2020-03-01|2020-03-02"],
  ["date", "2020年1月24日|2020年1月25日", "2020-01-24|2020-01-25"],
  ["date", "20200131|20200201", "2020-01-31|2020-02-01"],
  ["date", "31012020|1022020", "2020-01-31|2020-02-01"],
  ["date", "43854|43855", "2020-01-24|2020-01-25"],
  ["date", "1579824000|1579910400", "2020-01-24|2020-01-25"],
  ["date", "2020-03-29T00:00:00+01:00|2020-03-30T00:00:00+02:00", "2020-03-29|2020-03-30"],
  ["data", "2020-02-24T18:00:00|2020-02-25T17:00:00", "2020-02-24|2020-02-25"],
  ["date", "Fri Jan 24 2020 00:00:00 GMT+0100 (CET)|Sat Jan 25 00:00:00 UTC 2020", "2020-01-24|2020-01-25"],
  ["week", "2020-W04|2020-W05", "2020-01-20|2020-01-27"],
  ["epiweek", "202053|202101", "2020-12-27|2021-01-03"],
  ["period", "202013|202014", "2020-03-22|2020-03-29"],
  ["week", "2020-04|2020-05", "2020-01-19|2020-01-26"],
  ["week", "2020-01-06/2020-01-12|2020-01-13/2020-01-19", "2020-01-06|2020-01-13"],
  ["week", "Week ending 4 Jan 2020|Week ending 11 Jan 2020", "2019-12-29|2020-01-05"],
  ["month", "2020-01|2020-02|2020-04", "2020-01-01|2020-02-01|2020-03-01|2020-04-01"],
  ["month", "Dec-19|Jan-20|Feb-20", "2019-12-01|2020-01-01|2020-02-01"],
  ["date", "2020-01-15|2020-02-15|2020-03-15", "2020-01-15|2020-02-15|2020-03-15"],
  ["month_ending", "2020-01-31|2020-02-29|2020-03-31", "2020-01-01|2020-02-01|2020-03-01"],
  ["period", "2020Q3|Q4 2020|2021-Q2", "2020-07-01|2020-10-01|2021-01-01|2021-04-01"],
  ["year", "1990|1992", "1990-01-01|1991-01-01|1992-01-01"],
  ["time", "1944.016|1944.055|1944.093|1944.131", "1944-01-07|1944-01-21|1944-02-04|1944-02-18"],
  ["time", "1990|1990.0833|1990.1667|1990.25", "1990-01-01|1990-02-01|1990-03-01|1990-04-01"],
  ["year\tmonth", "2020\tDec|2021\tJan|2021\tFeb", "2020-12-01|2021-01-01|2021-02-01"],
  ["year\tquarter", "2020\tQ4|2021\tQ1", "2020-10-01|2021-01-01"],
  ["day\tmonth\tyear", "29\t2\t2020|1\t3\t2020", "2020-02-29|2020-03-01"],
  ["season\tweek", "2014/15\t52|2014/15\t53|2014/15\t1", "2014-12-21|2014-12-28|2015-01-04"],
])("%s %s is read, in equal steps", async (header, times, dates) => {
  const series = await read(header, times);
  expect(datesOf(series)).toEqual(dates.split("|"));
  expect(series).toMatchObject({ equalSteps: true, timeUnit: "day" });
});

test.each([
  ["2020-02-28|2020-02-29|2020-02-30", /line 4.*2020-02-30/],
  ["22-Jan|23-Jan", /has no year/],
  ["Jan-22|Jan-23|Jan-24", /year in full/],
  ["200124|200125|200126", /not a date/],
  ["22.01|23.01", /not a date/],
  ["13/1/2020|1/14/2020", /month first.*day first/],
  ["2020-01-06|2020-01-07|2020-01-08|2920-01-09", /line 5.*typing error/],
])("the dates %s are refused", async (times, message) => {
  expect((await refusal(withTimes("date", times.split("|")))).message).toMatch(message);
});

test("day numbers too small for recent Excel dates are shown as R and Stata would mean them", async () => {
  expect((await read("date", "18318|18319")).warnings[0].message).toMatch(/R's .* 2020-02-26/);
  expect((await read("date", "21971|21972")).warnings[0].message).toMatch(/SAS's on 2020-02-26/);
});

describe("day and month", () => {
  test("are told apart by spacing, with a warning", async () => {
    const series = await read("date", "10/11/2019|11/11/2019|12/11/2019|1/11/2020");
    expect([datesOf(series)[0], codesOf(series)]).toEqual(["2019-10-11", ["date-order-assumed"]]);
  });

  test("are asked for where nothing tells them apart", async () => {
    const text = withTimes("date", ["01/02/2020", "02/02/2020", "03/02/2020"]);
    expect((await refusal(text)).remedy).toMatch(/--date-order/);
    expect(datesOf(await readSeries(text, { dateOrder: "dmy" }))[2]).toBe("2020-02-03");
    expect(datesOf(await readSeries(text, { dateOrder: "mdy" }))[2]).toBe("2020-03-02");
  });
});

describe("numbered weeks", () => {
  const text = lines("year,week,cases", "2014,52,4", "2014,53,6", "2015,1,3");

  test("run on through week 53, in a calendar that is named", async () => {
    const series = await readSeries(text);
    expect(lengthsOf(series)).toEqual([7, 7, 7]);
    expect(series.warnings[0].message).toMatch(/MMWR.*assumed/);
  });

  test("must exist in the chosen calendar", async () => {
    expect((await refusal(text, { weeks: "iso" })).message).toMatch(/line 3.*no week 53.*--weeks mmwr/);
  });

  test("without years are counted on, not sorted", async () => {
    const series = await read("week", "51|52|1|2");
    expect([series.rows.map(({ time }) => time), casesOf(series)]).toEqual([
      [51, 52, 53, 54],
      [5, 9, 7, 3],
    ]);
  });

  test.each(["mmwr", "iso"])("agree with R's for every day from 1900 to 2100: %s", async (calendar) => {
    const all = weeks[calendar].flatMap(([first, days], y) =>
      Array.from({ length: days / 7 }, (_, w) => ({ year: 1900 + y, week: w + 1, day: first + 7 * w })),
    );
    const numbered = await readSeries(
      lines("year,week,cases", ...all.map(({ year, week }) => `${year},${week},1`)),
      { weeks: calendar },
    );
    expect(datesOf(numbered)).toEqual(all.map(({ day }) => isoDay(day)));

    // Each day counts its week's number, so that a day in the wrong week changes two sums.
    const days = all.flatMap(({ week, day }) =>
      Array.from({ length: 7 }, (_, d) => `${isoDay(day + d)},${week}`),
    );
    const summed = await readSeries(lines("date,cases", ...days), { weeks: calendar, aggregate: "week" });
    expect(datesOf(summed)).toEqual(datesOf(numbered));
    expect(casesOf(summed)).toEqual(all.map(({ week }) => 7 * week));
  });
});

describe("intervals", () => {
  test("a date starts its report, and time counts from 1 January", async () => {
    const series = await read("date", "2020-01-08|2020-01-15");
    expect(spansOf(series)).toEqual([
      [7, 7, 14],
      [14, 14, 21],
    ]);
    expect(datesOf(series)).toEqual(["2020-01-08", "2020-01-15"]);
  });

  test("a name can say that it ends it", async () => {
    expect(spansOf(await read("week_ending", "2020-01-14|2020-01-21"))).toEqual([
      [7, 7, 14],
      [14, 14, 21],
    ]);
  });

  test("a plain number ends its report, in the unit that its column names", async () => {
    const series = await read("week", "2|3|4.5");
    expect(spansOf(series)).toEqual([
      [2, 1, 2],
      [3, 2, 3],
      [4.5, 3, 4.5],
    ]);
    expect([series.timeUnit, series.rows[0].date]).toEqual(["week", null]);
    expect((await read("time", "1|2")).timeUnit).toBe(null);
    expect((await read("time", "1|2", { timeUnit: "biweek" })).timeUnit).toBe("biweek");
  });

  test("--time-unit converts time whose unit is known", async () => {
    expect(spansOf(await read("week", "1|2", { timeUnit: "day" }))[1]).toEqual([14, 7, 14]);
    expect(spansOf(await read("date", "2020-01-08|2020-01-15", { timeUnit: "week" }))[1]).toEqual([2, 2, 3]);
  });

  test("a biweek is 1/26 of its year", async () => {
    const times = "1920\t26|1921\t1";
    const inDays = await read("year\tbiweek", times);
    expect(lengthsOf(inDays)).toEqual([expect.closeTo(366 / 26, 9), expect.closeTo(365 / 26, 9)]);
    expect(inDays.equalSteps).toBe(true);
    expect(spansOf(await read("year\tbiweek", times, { timeUnit: "biweek" }))).toEqual([
      [25, 25, 26],
      [26, 26, 27],
    ]);
  });

  test("gaps of 3 and 4 days are kept, and a Thursday without a row is missing", async () => {
    const series = await read("date", "2020-01-06|2020-01-09|2020-01-13|2020-01-16|2020-01-20");
    expect([lengthsOf(series), series.equalSteps]).toEqual([[3, 4, 3, 4, 4], false]);
    const lacking = await read("date", "2020-01-06|2020-01-09|2020-01-13|2020-01-20|2020-01-23|2020-01-27");
    expect(lacking.rows[3]).toMatchObject({ date: "2020-01-16", cases: null });
  });

  test("a report that is a day late keeps its own interval", async () => {
    expect(lengthsOf(await read("day", "7|14|22|28|35|49|56"))).toEqual([7, 7, 8, 6, 7, 7, 7, 7]);
  });

  test("reporting may change from daily to weekly", async () => {
    const days = [...Array.from({ length: 20 }, (_, i) => i + 1), 27, 34, 41, 48, 55, 62, 76];
    const series = await read("day", days.join("|"));
    expect(lengthsOf(series)).toEqual([...Array(20).fill(1), ...Array(8).fill(7)]);
    expect(casesOf(series).filter((count) => count === null)).toHaveLength(1);
  });

  test("years 1, 2, 3 of a study are plain time", async () => {
    expect(spansOf(await read("year\tbiweek", "1\t26|2\t1"))).toEqual([
      [26, 25, 26],
      [27, 26, 27],
    ]);
  });

  test("rounded numbers are equal steps", async () => {
    expect((await read("time", "0.038|0.077|0.115|0.154|0.192")).equalSteps).toBe(true);
  });

  test("start and end dates give each interval, and may not overlap", async () => {
    const text = lines(
      "start,end,cases",
      "2020-01-01,2020-01-07,3",
      "2020-01-15,2020-01-21,4",
      "2020-01-22,2020-01-31,1",
    );
    const series = await readSeries(text);
    expect([lengthsOf(series), casesOf(series)]).toEqual([
      [7, 7, 7, 10],
      [3, null, 4, 1],
    ]);
    expect((await refusal(text.replace("01-15", "01-05"))).code).toBe("bad-period");
  });
});

describe("--from and --to", () => {
  const DATES = "2019-12-25|2020-01-01|2020-01-08|2020-01-15|2020-01-22|2020-01-29|2020-02-05";
  test.each([
    ["date", DATES, { from: "2020-01-08", to: "15 Jan 2020" }, [7, 3]],
    ["date", DATES, { from: 2020, to: "2020-01" }, [9, 7, 3, 8, 2]],
    ["date", DATES, { to: "2019" }, [5]],
    ["week ending", DATES, { from: "2020-01-08", to: "2020-01-15" }, [7, 3]],
    ["year\tweek", "2019\t52|2020\t1|2020\t2|2020\t3", { from: "2020", to: "2020-W02" }, [9, 7]],
    ["week", "201952|202001|202002|202003", { from: 202001, to: 202002 }, [9, 7]],
    ["time", "1944.016|1944.055|1944.093|1944.131", { from: 1944.055, to: 1944.093 }, [9, 7]],
    ["time", "0.1|0.2|0.3|0.4", { from: 0.2, to: "0.3" }, [9, 7]],
    ["time", "0.001|0.002|0.003|0.004", { from: 0.002, to: 0.003 }, [9, 7]],
  ])("are inclusive: %s %s %j", async (header, times, options, cases) => {
    expect(casesOf(await read(header, times, options))).toEqual(cases);
  });

  test("leave the origin of time at the file's first year, as --where does", async () => {
    expect((await read("date", DATES, { from: "2020-01-01" })).rows[0].time).toBe(365);
    const text = lines("place,date,cases", "a,2019-06-01,1", "b,2020-01-01,2", "b,2020-01-02,3");
    expect((await readSeries(text, { where: { place: "b" } })).rows[0].time).toBe(365);
  });

  test("say what there is where they keep nothing", async () => {
    const error = await refusal(withTimes("date", DATES.split("|")), { from: "2021" });
    expect(error.remedy).toMatch(/2019-12-25 to 2020-02-05/);
  });
});
