import { InputError } from "../common/errors.ts";
import { type Clock, dayOfDecimalYear, timeOfDay } from "./clock.ts";
import { quote } from "./log.ts";
import type { ReadOptions } from "./options.ts";
import { couldBeYear, dayNumber, dayOfDate, dayOfWeekNumber } from "./time/calendar.ts";
import { centuryRule, dayInOrder } from "./time/date-order.ts";
import { type Spelling, spellTime } from "./time/spelling.ts";

/** How the series' own times were read. */
type Conventions = Pick<ReadOptions, "dateOrder" | "weeks">;

/** A time that a user typed: a day, week, month or year, or a single instant. */
export type TypedTime =
  | { kind: "days"; first: number; count: number }
  | { kind: "year"; year: number }
  | { kind: "clock"; time: number };

const DECIMAL = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;

function daysOf(spelling: Spelling, { dateOrder, weeks }: Conventions): { first: number; count: number } {
  const year = centuryRule([spelling.year])(spelling.year);
  if (spelling.kind === "date") {
    return { first: dayOfDate(year, spelling.month, spelling.day) + spelling.fraction, count: 1 };
  }
  if (spelling.kind === "either") {
    const orders = dateOrder ? [dateOrder] : (["dmy", "mdy"] as const);
    const days = new Set(orders.map((order) => dayInOrder(spelling, year, order)).filter(Number.isFinite));
    return { first: days.size === 1 ? [...days][0] + spelling.fraction : Number.NaN, count: 1 };
  }
  if (spelling.kind === "week") {
    const first = dayOfWeekNumber(year, spelling.week, weeks ?? (spelling.iso ? "iso" : "mmwr"));
    return spelling.weekday ? { first: first + spelling.weekday - 1, count: 1 } : { first, count: 7 };
  }
  if (spelling.kind === "part" && weeks)
    return { first: dayOfWeekNumber(year, spelling.part, weeks), count: 7 };
  const month = spelling.kind === "month" ? spelling.month : spelling.part;
  const first = dayOfDate(year, month, 1);
  const months = spelling.kind === "month" && spelling.isQuarter ? 3 : 1;
  return { first, count: dayNumber(year, month + months, 1) - first };
}

export function readTypedTime(
  typed: string | number,
  clock: Clock,
  flag: string,
  conventions: Conventions = {},
): TypedTime {
  const isCalendar = clock.originYear !== null;
  const given = String(typed).trim();
  const text = isCalendar
    ? given
        .replace(/^([12]\d{3})([01]\d)([0-3]\d)$/, "$1-$2-$3")
        .replace(/^(19\d\d|20\d\d)([0-5]\d)$/, "$1-$2")
    : given;
  if (text.length < 40 && DECIMAL.test(text) && Math.abs(Number(text)) < 1e15) {
    const value = Number(text);
    return isCalendar && couldBeYear(value) ? { kind: "year", year: value } : { kind: "clock", time: value };
  }
  const spelling = spellTime(text);
  const days = spelling && isCalendar ? daysOf(spelling, conventions) : null;
  if (days && !Number.isNaN(days.first)) return { kind: "days", ...days };
  const fault = !spelling
    ? "is not a time"
    : !isCalendar
      ? "is a date, but the data have no dates"
      : `is not in the calendar${spelling.kind === "either" ? ", or could have the day or the month first" : ""}`;
  throw new InputError({
    code: "bad-time",
    problem: `${flag} ${quote(given)} ${fault}.`,
    remedy: isCalendar
      ? "Write a date such as 2020-03-01, a week such as 2020-W10, or a year such as 1950 or 1950.5."
      : "Write a number, as in the time column.",
  });
}

/**
 * A time that a user typed, on the series' clock: the start of a day, week, month or year, or a bare time.
 * With a calendar, a number from 1500 to 2200 is a year. `flag` names the option in errors.
 */
export function parseTime(text: string | number, clock: Clock, flag: string): number {
  const typed = readTypedTime(text, clock, flag);
  if (typed.kind === "clock") return typed.time;
  if (typed.kind === "days") return timeOfDay(clock, typed.first) as number;
  return timeOfDay(clock, dayOfDecimalYear(typed.year)) as number;
}
