import { firstDayOf, TIME_UNITS } from "../clock.ts";
import { type Log, quote } from "../log.ts";
import type { ReadOptions } from "../options.ts";
import { readingsOf, valueUnder, withoutTimeWord } from "../table/cells.ts";
import { namesEnd, namesStart, type TimeRole, timeRoleOf } from "../table/names.ts";
import { decimalMarkOf } from "../table/numbers.ts";
import type { Table } from "../table/table.ts";
import { couldBeYear, dayOfSerial, isoDate, yearOf } from "./calendar.ts";
import { readDateColumn } from "./date-column.ts";
import { type Explanation, leastOf, type Timeline } from "./timeline.ts";

const SECONDS_PER_DAY = 86_400;
/** Excel's number for a day in 1987. */
const LEAST_RECENT_SERIAL = 32_000;
const LARGEST_TIME = 1e15;

export const partsPerYear = (role: TimeRole | undefined): number | null =>
  role === "week" ? 52 : role === "biweek" ? 26 : role === "month" ? 12 : null;

/** A time column's numbers; NaN for any other cell. */
export function timeNumbers(table: Table, column: number): number[] {
  const distinct = [...new Set(table.columns[column])];
  const readings = distinct.map((cell) => readingsOf(withoutTimeWord(cell)));
  const mark = decimalMarkOf(table, column, readings, "other") ?? ".";
  const values = new Map(distinct.map((cell, i) => [cell, valueUnder(readings[i], mark)]));
  return table.columns[column].map((cell) => {
    const value = values.get(cell) as number;
    return Math.abs(value) <= LARGEST_TIME ? value : Number.NaN;
  });
}

/** The last decimal place that the numbers use; 0 for whole numbers. */
function roundingOf(values: readonly number[]): number {
  for (let places = 0; places < 9; places++) {
    const scale = 10 ** places;
    const fits = (value: number): boolean => Math.abs(value * scale - Math.round(value * scale)) < 1e-4;
    if (values.every(fits)) return places === 0 ? 0 : 1 / scale;
  }
  return 1e-9;
}

/** Respells 20200124, 202004 and 2020.04 with hyphens; null where the numbers are none of these. */
function respell(
  values: readonly number[],
  most: (test: (value: number) => boolean) => boolean,
  role?: string,
): string[] | null {
  const digits = (count: number): boolean =>
    most((value) => Number.isInteger(value) && couldBeYear(value / 10 ** (count - 4)) && value % 100 >= 1);
  if (digits(8) && most((value) => value % 10_000 <= 1231 && value % 100 <= 31)) {
    return values.map((value) => String(value).replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3"));
  }
  if (role === "date" && most((value) => value > 1e6 && value < 3.2e7 && couldBeYear(value % 10_000))) {
    return values.map((value) => String(value).replace(/^(\d\d?)(\d\d)(\d{4})$/, "$1/$2/$3"));
  }
  // Under "date", 200124 is sooner a day of 2020 than a week of 2001.
  const couldBeDay =
    role === "date" &&
    most((value) => value % 10_000 <= 1231 && value % 100 <= 31) &&
    !most((value) => value % 100 <= 12);
  if (digits(6) && role !== "day" && !couldBeDay && most((value) => value % 100 <= 53)) {
    return values.map((value) => String(value).replace(/^(\d{4})(\d\d)$/, "$1-$2"));
  }
  const isYearDotWeek = (value: number): boolean =>
    couldBeYear(value) && value % 1 > 0 && value % 1 < 0.535 && Number(value.toFixed(2)) === value;
  return (role === "week" || (role === "month" && most((value) => value % 1 < 0.125))) && most(isYearDotWeek)
    ? values.map((value) => value.toFixed(2).replace(".", "-"))
    : null;
}

/** Other programs count their days from other years, and a number this small is as likely to be theirs. */
function otherOrigins(serial: number): string {
  if (serial > LEAST_RECENT_SERIAL) return "";
  const [r, stata] = [1970, 1960].map((year) => isoDate(firstDayOf(year) + serial));
  return ` As R's day numbers they would start on ${r}, and as Stata's or SAS's on ${stata}: save those as dates.`;
}

function countedDays(
  column: number,
  marks: number[],
  what: string,
  table: Table,
  log: Log,
  doubt = "",
): Timeline {
  const first = leastOf(marks);
  const reading = `The numbers in ${quote(table.header[column])} were read as ${what}, from ${isoDate(first)}.`;
  log.warn("serial-dates", reading + doubt);
  log.note(`Time: dates in ${quote(table.header[column])}.`);
  return { columns: [column], scale: { kind: "day" }, marks, originYear: yearOf(first) };
}

/** A column of numbers: dates in disguise, decimal years, or plain time. */
export function readNumberColumn(table: Table, column: number, options: ReadOptions, log: Log): Timeline {
  const header = table.header[column];
  const values = timeNumbers(table, column);
  const known = values.filter((value) => !Number.isNaN(value));
  // One mistyped number must be an error, not change what the others mean.
  const most = (test: (value: number) => boolean): boolean =>
    known.length > 0 &&
    known.filter(test).length >= Math.min(0.9 * known.length, Math.max(2, known.length - 1));
  const only = (test: (value: number) => boolean): number[] => values.map((v) => (test(v) ? v : Number.NaN));
  const label = table.columns[column][0].replace(/[ _.]?\d+$/, "");
  const role = (timeRoleOf(label) ?? timeRoleOf(header))?.role;
  const saysDate = role === "date" || (role === "week" && (namesEnd(header) || namesStart(header)));

  const respelt = respell(values, most, role);
  if (respelt) return readDateColumn(table, column, options, log, respelt);
  const rounding = roundingOf(known);
  const isYearly =
    role === "year" || (role === "date" && most((value) => value <= 2050) && known.length < 200);
  const isOpen = role === undefined || role === "time" || role === "date";
  if (most(couldBeYear) && (isYearly || (isOpen && rounding > 0))) {
    const marks = only(couldBeYear);
    log.note(`Time: ${rounding > 0 ? "decimal " : ""}years in ${quote(header)}.`);
    if (role === "date" && rounding === 0)
      log.warn(
        "years-assumed",
        `The numbers in ${quote(header)} were read as years, not as Excel serial dates.`,
      );
    const originYear = Math.floor(leastOf(marks));
    return {
      columns: [column],
      scale: { kind: "part", perYear: 1 },
      marks,
      originYear,
      rounding,
      step: rounding > 0 ? undefined : 1,
    };
  }
  const isSerial = (value: number): boolean =>
    saysDate ? value > 366 && value < 110_000 : value > LEAST_RECENT_SERIAL && value < 55_000;
  if (most(isSerial) && (saysDate || leastOf(known) > LEAST_RECENT_SERIAL)) {
    const serials = only(isSerial);
    const doubt = otherOrigins(leastOf(serials));
    return countedDays(column, serials.map(dayOfSerial), "Excel serial dates", table, log, doubt);
  }
  for (const [perDay, least] of [
    [1000 * SECONDS_PER_DAY, 1e10],
    [SECONDS_PER_DAY, 1e8],
  ]) {
    const isStamp = (value: number): boolean => Math.abs(value) >= least && Math.abs(value) < 80_000 * perDay;
    if (!saysDate || !most(isStamp)) continue;
    const marks = only((value) => Math.abs(value) < 80_000 * perDay).map((value) => value / perDay);
    return countedDays(column, marks, "Unix times (UTC)", table, log);
  }
  if (role === "date" && most((value) => value > 110_000 || (value < 32 && !Number.isInteger(value)))) {
    const explain = (row: number): Explanation => ({
      problem: `${quote(table.columns[column][row])} is not a date that can be read.`,
      remedy: 'Write dates as 2020-01-24, or call the column "time" if these are plain numbers.',
    });
    return { columns: [column], scale: { kind: "day" }, marks: only(() => false), originYear: null, explain };
  }
  const unit = TIME_UNITS.find((name) => name === role) ?? null;
  log.note(`Time: ${unit ? `${unit}s` : "numbers"} in ${quote(header)}, each the end of its report.`);
  return { columns: [column], scale: { kind: "plain", unit }, marks: values, originYear: null, rounding };
}

/** Weeks 51, 52, 1, 2 without their year are consecutive: sorting them would put spring before autumn. */
export function continueWeeks(table: Table, timeline: Timeline, rows: readonly number[], log: Log): Timeline {
  const { scale, marks } = timeline;
  const role = timeRoleOf(table.header[timeline.columns[0]] ?? "")?.role;
  const perYear = partsPerYear(role);
  if (scale.kind !== "plain" || perYear === null) return timeline;
  const numbers = rows.map((row) => marks[row]);
  const falls = numbers.flatMap((number, i) => (number <= numbers[i - 1] ? [i] : []));
  const isNewYear = (i: number): boolean => numbers[i] <= 2 && numbers[i - 1] >= perYear - 1;
  const isInYear = (number: number): boolean => number >= 1 && number <= perYear + Number(role === "week");
  // Several places, each with weeks 1 to 52, are not one series of several years.
  const isOneSeries = table.columns.every((cells) =>
    falls.every((i) => cells[rows[i]] === cells[rows[i - 1]] || /\d/.test(cells[rows[i]])),
  );
  const isOneSeason = new Set(numbers).size === numbers.length;
  if (falls.length === 0 || !falls.every(isNewYear) || !numbers.every(isInYear)) return timeline;
  if (!isOneSeason && !(isOneSeries && numbers[0] > 2)) return timeline;
  const continued = [...marks];
  let passed = 0;
  rows.forEach((row, i) => {
    if (numbers[i] <= numbers[i - 1]) passed += Math.max(perYear, numbers[i - 1]);
    continued[row] += passed;
  });
  const [first] = falls;
  log.warn(
    "new-year-assumed",
    `The ${role}s start again on line ${table.lines[rows[first]]}, and were counted on: ${numbers[first]} became ${continued[rows[first]]}. Add a column of years for calendar time.`,
  );
  return { ...timeline, marks: continued };
}
