import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../src/common/errors.ts";
import { parseTime } from "../../src/data/parse-time.ts";
import { readAllSeries, readSeries } from "../../src/data/read.ts";
import { parseNumber } from "../../src/data/table/cells.ts";
import { spellTime } from "../../src/data/time/spelling.ts";
import { casesOf, datesOf, isoDay, lines, sum, withCounts } from "./support.ts";

/** FUZZ=100 runs a hundred times as many cases. */
const runs = (count) => ({ seed: 7, numRuns: count * Number(process.env.FUZZ ?? 1) });

const localised = (locale, month) => {
  const format = new Intl.DateTimeFormat(locale, { day: "numeric", month, year: "numeric", timeZone: "UTC" });
  return (day) => format.format(day * 86_400_000);
};
const respelt = (pattern) => (day) => isoDay(day).replace(/(\d+)-(\d+)-(\d+)/, pattern);
const DATES = [
  ...[
    "$1-$2-$3",
    "$1/$2/$3",
    "$1$2$3",
    "$3/$2/$1",
    "$2/$3/$1",
    "$3.$2.$1",
    "$1-$2-$3 00:00:00",
    "$1-$2-$3T00:00:00-05:00",
  ].map(respelt),
  ...["en-US", "en-GB", "de", "fr", "es", "it", "nl", "pt", "sv", "pl", "ja"].flatMap((locale) =>
    ["long", "short"].map((month) => localised(locale, month)),
  ),
  (day) => String(day + 25_569),
];
const NUMBERS = [
  String,
  (x) => x.toFixed(1),
  (x) => x.toLocaleString("en"),
  (x) => x.toLocaleString("fr"),
  (x) => x.toExponential(),
];
const ENCODINGS = [
  (text) => text,
  (text) => Buffer.from(`\uFEFF${text}`),
  (text) => Buffer.from(`\uFEFF${text}`, "utf16le"),
];

test("a series reads back the same in any spelling", async () => {
  const file = fc.record({
    // From 1907: the serial numbers of earlier days look like years.
    first: fc.integer({ min: -23_000, max: 24_000 }),
    step: fc.constantFrom(1, 7, 14),
    counts: fc.array(fc.option(fc.nat(3_000_000), { freq: 8 }), { minLength: 16, maxLength: 30 }),
    date: fc.constantFrom(...DATES),
    number: fc.constantFrom(...NUMBERS),
    missing: fc.constantFrom("NA", "", "-", ".", "null", "X"),
    separator: fc.constantFrom(",", ";", "\t", "|"),
    newline: fc.constantFrom("\n", "\r\n", "\r"),
    above: fc.constantFrom([], ["Cases by day, 2020"], ["# a comment", ""]),
    below: fc.constantFrom([], ["", "Source: the health office"]),
    name: fc.constantFrom("cases", "Deaths", "flu A"),
    quoted: fc.boolean(),
    reversed: fc.boolean(),
    swapped: fc.boolean(),
    encode: fc.constantFrom(...ENCODINGS),
  });
  await fc.assert(
    fc.asyncProperty(file, async (f) => {
      fc.pre(f.counts.some((count) => count !== null));
      const days = f.counts.map((_, i) => f.first + f.step * i);
      const cell = (text) => (f.quoted || text.includes(f.separator) ? `"${text}"` : text);
      const line = (cells) => (f.swapped ? cells.toReversed() : cells).map(cell).join(f.separator);
      const rows = f.counts.map((count, i) =>
        line([f.date(days[i]), count === null ? f.missing : f.number(count)]),
      );
      const text = [
        ...f.above,
        line(["Date", f.name]),
        ...(f.reversed ? rows.reverse() : rows),
        ...f.below,
      ].join(f.newline);
      const series = await readSeries(f.encode(text));
      expect([datesOf(series), casesOf(series)]).toEqual([days.map(isoDay), f.counts]);
    }),
    runs(300),
  );
});

test("leaving out a few rows is the same as writing NA in them", async () => {
  const header = fc.constantFrom("day", "date", "week_ending");
  await fc.assert(
    fc.asyncProperty(
      header,
      fc.constantFrom(1, 7),
      fc.uniqueArray(fc.integer({ min: 1, max: 18 }), { maxLength: 5 }),
      async (name, step, absent) => {
        const time = (i) => (name === "day" ? step * i : isoDay(18_000 + step * i));
        const rows = Array.from({ length: 20 }, (_, i) => `${time(i)},${absent.includes(i) ? "NA" : i}`);
        const lacking = await readSeries(
          lines(`${name},cases`, ...rows.filter((row) => !row.endsWith("NA"))),
        );
        expect(lacking.rows).toEqual((await readSeries(lines(`${name},cases`, ...rows))).rows);
      },
    ),
    runs(100),
  );
});

test("revised running totals give whole counts, none negative, that add up to the last", async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.integer({ min: -60, max: 100 }), { minLength: 2, maxLength: 12 }),
      async (changes) => {
        const totals = changes.map((_, i) => 800 + sum(changes.slice(0, i + 1)));
        const counts = casesOf(await readSeries(withCounts(totals), { cumulative: true })).map(
          (count) => count ?? 0,
        );
        expect(counts.every((count) => Number.isInteger(count) && count >= 0)).toBe(true);
        expect(sum(counts)).toBe(totals.at(-1));
      },
    ),
    runs(200),
  );
});

const PIECES = [
  ..."0123456789-/.,: +eTZWQ\"'",
  "00",
  "12",
  "31",
  "53",
  "2020",
  "1e308",
  "Jan",
  "märz",
  "week",
  "\u00a0",
  "−",
  "１",
  "年",
];
const scrap = fc.oneof(
  fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 12 }),
  fc.string({ unit: "binary" }),
);

test("any text is a finite number or none, and a time or a clear error", () => {
  const clock = { unit: "day", originYear: 2020, unitsPerYear: null };
  fc.assert(
    fc.property(scrap, (text) => {
      expect(Math.abs(parseNumber(text))).not.toBe(Infinity);
      expect(Object.values(spellTime(text) ?? {})).not.toContain(Number.NaN);
      try {
        expect(Number.isFinite(parseTime(text, clock, "--t0"))).toBe(true);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }),
    runs(3000),
  );
});

test("a damaged file gives a sound series or a clear error", async () => {
  const samples = [
    "date,cases,births,pop|2020-01-01,3,1,90|2020-01-08,5,1,90|2020-01-15,9,1,91|2020-01-29,4,2,91",
    "town,year,week,cases|a,2014,52,3|a,2014,53,5|a,2015,1,2|b,2015,1,7",
    "time,cases|1944.016,3|1944.055,4|1944.093,9|1944.131,1",
    "start,end,n|1/1/20,1/7/20,3|1/8/20,1/14/20,4|1/22/20,1/28/20,9",
    "town,1/22/20,1/23/20,1/24/20|a,1,2,4|b,0,3,3",
    "year,Jan,Feb|2019,1,2|2020,3,4",
    "month,cases|2020-01,3|2020-02,4|2020-04,1",
    "day,flu|1,3|2,8|3,28|4,75",
  ];
  const cell = fc.oneof(
    scrap,
    fc.constantFrom(
      "",
      "NA",
      "0",
      "-1",
      "1e15",
      "1e-9",
      "Total",
      "9999-12-31",
      "2020-01-01 12:00",
      "date",
      "\n",
    ),
  );
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(), cell), { maxLength: 3 });
  const options = fc.record(
    {
      cumulative: fc.boolean(),
      lineList: fc.boolean(),
      aggregate: fc.constantFrom("day", "week", "biweek"),
      absent: fc.constant("zero"),
      timeUnit: fc.constantFrom("week", "year"),
      from: fc.constantFrom(2, "2015", "2020-01-08"),
      population: fc.constant({ name: "p", content: "year,pop\n2019,50\n2020,60" }),
    },
    { requiredKeys: [] },
  );
  const someOptions = fc
    .tuple(options, fc.nat(127))
    .map(([all, mask]) => Object.fromEntries(Object.entries(all).filter((_, i) => mask & (1 << i))));
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...samples), edits, someOptions, async (sample, changes, given) => {
      const table = sample.split("|").map((row) => row.split(","));
      for (const [row, column, text] of changes) table[row % table.length][column % table[0].length] = text;
      const outcomes = await readAllSeries(lines(...table.map(String)), given).catch((error) => [{ error }]);
      for (const { series, error } of outcomes) {
        if (error && !(error instanceof InputError)) throw error;
        expect(
          (error?.message ?? series.warnings.map(({ message }) => message).join()).replace(/"[^"]*"/g, ""),
        ).not.toMatch(/undefined|NaN|Infinity/);
        const isSound = (row, i) =>
          [row.time, row.start, row.end, row.cases ?? 0, row.births ?? 0, row.population ?? 0].every(
            Number.isFinite,
          ) &&
          row.cases !== undefined &&
          row.end > row.start &&
          (i === 0 || row.start === series.rows[i - 1].end);
        if (series) expect(series.rows.length > 0 && series.rows.every(isSound)).toBe(true);
      }
    }),
    runs(1000),
  );
});
