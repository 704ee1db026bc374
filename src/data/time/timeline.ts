import { type ErrorDetails, InputError } from "../../common/errors.ts";
import { AmbiguityError, type Question } from "../ambiguity.ts";
import { firstDayOf, type TimeUnit } from "../clock.ts";
import { type Log, quote } from "../log.ts";
import type { DateOrder, ReadOptions, WeekCalendar } from "../options.ts";
import { isMissing } from "../table/cells.ts";
import { placeOf, type Table } from "../table/table.ts";
import { couldBeYear, dayNumber, dayOfWeekNumber, describeWeeks } from "./calendar.ts";

/** What a position in time counts. Equal steps of position are equal steps of the series. */
export type Scale =
  | { kind: "plain"; unit: TimeUnit | null }
  /** Days from 1970-01-01. */
  | { kind: "day" }
  /** Months from year 0, each from its day `day`, or from its last if it is shorter. */
  | { kind: "month"; day: number }
  /** Equal parts of each year, from year 0. */
  | { kind: "part"; perYear: number };

export type Explanation = Pick<ErrorDetails, "problem" | "remedy"> & { question?: Question };

/** The time of each row of a table. */
export interface Timeline {
  columns: number[];
  scale: Scale;
  /** NaN where a row has no time that can be read. */
  marks: number[];
  /** The file's first year as written; null for plain numbers. */
  originYear: number | null;
  /** The length of a report, where the spelling gives one: 7 for numbered weeks. */
  step?: number;
  /** Set where the marks were rounded to this: 0.001 for 1944.016. */
  rounding?: number;
  /** Set where a date is the last day of its report. */
  marksEnd?: boolean;
  /** The last day of each row, where the file gives both ends. */
  lastDays?: number[];
  dateOrder?: DateOrder;
  weeks?: WeekCalendar;
  /** Why a row has no time, where more can be said than that it is unreadable. */
  explain?(row: number): Explanation | null;
}

/** A position as days from 1970-01-01, or as it is for plain numbers. */
export function instantOf(scale: Scale, position: number): number {
  if (scale.kind === "month") {
    const [year, month] = [Math.floor(position / 12), (position % 12) + 1];
    return Math.min(dayNumber(year, month, scale.day), dayNumber(year, month + 1, 0));
  }
  if (scale.kind !== "part") return position;
  const year = Math.floor(position / scale.perYear);
  const days = firstDayOf(year + 1) - firstDayOf(year);
  return firstDayOf(year) + ((position - year * scale.perYear) * days) / scale.perYear;
}

/** NaN is passed over. */
export function leastOf(values: readonly number[]): number {
  return values.reduce((least, value) => (Number.isNaN(value) ? least : Math.min(least, value)), Infinity);
}

export const hasTime = ({ marks, lastDays }: Timeline, row: number): boolean =>
  !Number.isNaN(marks[row] + (lastDays?.[row] ?? 0));

/** A row's time as the file has it, quoted. */
export function timeText(table: Table, { columns }: Timeline, row: number): string {
  if (columns.length === 0) return `line ${table.lines[row]}`;
  return quote(columns.map((column) => table.columns[column][row]).join(", "));
}

const WITHOUT_YEAR = /^"(?:\d\d?[-/. ]+(?:\d\d?|\p{L}{3,9})|\p{L}{3,9}[-. ]+\d\d?)\.?"$/u;

export function badTime(table: Table, timeline: Timeline, row: number): InputError {
  const text = timeText(table, timeline, row);
  const blank = timeline.columns.find((column) => isMissing(table.columns[column][row]));
  const { problem, remedy, question }: Explanation =
    blank !== undefined
      ? {
          problem: "The row has no time.",
          remedy: "Fill it in or remove the row; give --line-list if each row is a case.",
        }
      : (timeline.explain?.(row) ?? {
          problem: `${text} ${WITHOUT_YEAR.test(text) && timeline.scale.kind !== "plain" ? "has no year" : "is not a time that exists, or is not written like the others"}.`,
          remedy: "Correct it, or name another column with --time. Dates are safest as 2020-01-24.",
        });
  const details = {
    code: "bad-time",
    problem,
    remedy,
    place: placeOf(table, row, blank ?? timeline.columns.at(-1)),
  };
  return question ? new AmbiguityError(details, question) : new InputError(details);
}

/** Thailand's 2563 and Iran's 1399 are both 2020, with other leap years, weekdays or months. */
export function doubtCalendar({ originYear }: Timeline, log: Log): void {
  if (originYear === null || !Number.isFinite(originYear) || couldBeYear(originYear)) return;
  log.warn(
    "calendar-assumed",
    `The year ${originYear} was read as one of the Gregorian calendar. Convert the dates if they are of another, such as the Buddhist or Persian.`,
  );
}

/** The calendar of numbered weeks, which is said aloud wherever it had to be assumed. */
export function chooseWeeks(options: ReadOptions, isSpeltIso: boolean, log: Log): WeekCalendar {
  const weeks = options.weeks ?? (isSpeltIso ? "iso" : "mmwr");
  if (options.weeks === undefined) {
    const other = weeks === "iso" ? "mmwr" : "iso";
    log.warn(
      "weeks-assumed",
      `${describeWeeks(weeks)} were assumed. Give --weeks ${other} if that is wrong.`,
    );
  }
  return weeks;
}

export function explainWeek(year: number, week: number, weeks: WeekCalendar): Explanation {
  const other = weeks === "iso" ? "mmwr" : "iso";
  const problem = `${year} has no week ${week} in ${describeWeeks(weeks)}.`;
  if (Number.isNaN(dayOfWeekNumber(year, week, other)))
    return {
      problem,
      remedy: "Nor has it in the other calendar of --weeks: correct the row, or give dates.",
    };
  const remedy = `It has one in the other calendar: give --weeks ${other}.`;
  return { problem, remedy, question: { option: "weeks", choices: [other] } };
}
