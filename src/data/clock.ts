import { InputError } from "../common/errors.ts";

export const TIME_UNITS = ["day", "week", "biweek", "year"] as const;
export type TimeUnit = (typeof TIME_UNITS)[number];

export const DAYS_IN: Readonly<Record<TimeUnit, number>> = { day: 1, week: 7, biweek: 14, year: 365.25 };

/** How a series' time relates to the calendar. */
export interface Clock {
  unit: TimeUnit | null;
  /** Time 0 is 1 January of this year; null for plain numbers. */
  originYear: number | null;
  /** Set where every calendar year is this many units, leap or not: 1 for years, 26 for "year and biweek". */
  unitsPerYear: number | null;
}

export const MS_PER_DAY = 86_400_000;
/** Keeps an instant that is midnight but for rounding error in the day that it starts. */
const DAY_TOLERANCE = 1e-6;

/** Days from 1970-01-01 to 1 January of a year. */
export function firstDayOf(year: number): number {
  const leapDaysBefore = (y: number): number =>
    Math.floor((y - 1) / 4) - Math.floor((y - 1) / 100) + Math.floor((y - 1) / 400);
  return 365 * (year - 1970) + leapDaysBefore(year) - leapDaysBefore(1970);
}

/** A day count from 1970-01-01 as a decimal year. */
export function decimalYearOf(day: number): number {
  let year = 1970 + Math.floor(day / 365.2425) + 1;
  while (firstDayOf(year) > day) year--;
  return year + (day - firstDayOf(year)) / (firstDayOf(year + 1) - firstDayOf(year));
}

export function dayOfDecimalYear(decimalYear: number): number {
  const year = Math.floor(decimalYear);
  return firstDayOf(year) + (decimalYear - year) * (firstDayOf(year + 1) - firstDayOf(year));
}

/** Days from 1970-01-01, with their fraction, at a time; null without a calendar. */
export function dayAt({ unit, originYear, unitsPerYear }: Clock, time: number): number | null {
  if (originYear === null || unit === null) return null;
  if (unitsPerYear !== null) return dayOfDecimalYear(originYear + time / unitsPerYear);
  return firstDayOf(originYear) + time * DAYS_IN[unit];
}

/** The inverse of `dayAt`. */
export function timeOfDay({ unit, originYear, unitsPerYear }: Clock, day: number): number | null {
  if (originYear === null || unit === null) return null;
  if (unitsPerYear !== null) return (decimalYearOf(day) - originYear) * unitsPerYear;
  return (day - firstDayOf(originYear)) / DAYS_IN[unit];
}

/** The ISO day in which a time falls; null without a calendar. */
export function dateAt(clock: Clock, time: number): string | null {
  const day = dayAt(clock, time);
  if (day === null) return null;
  return new Date(Math.floor(day + DAY_TOLERANCE) * MS_PER_DAY).toISOString().slice(0, 10);
}

/** The seasonal cycle: a count of cycles that grows with time, whose fractional part is the season. */
export interface Seasons {
  /** The mean length of a cycle. */
  period: number;
  /** True where a cycle is a calendar year that starts on 1 January. */
  calendar: boolean;
  cyclesAt(time: number): number;
  timeAt(cycles: number): number;
}

/** The cycle of `period` where given, else of a year; null where the unit of time is unknown. */
export function seasonsOf(clock: Clock, period?: number | null): Seasons | null {
  const { unit, originYear } = clock;
  const length = period ?? clock.unitsPerYear ?? (unit && DAYS_IN.year / DAYS_IN[unit]);
  if (!length) return null;
  const calendar = originYear !== null && !period;
  if (!calendar || unit === null || clock.unitsPerYear !== null) {
    return { period: length, calendar, cyclesAt: (t) => t / length, timeAt: (cycles) => cycles * length };
  }
  const origin = firstDayOf(originYear);
  return {
    period: length,
    calendar,
    cyclesAt: (t) => decimalYearOf(origin + t * DAYS_IN[unit]) - originYear,
    timeAt: (cycles) => (dayOfDecimalYear(originYear + cycles) - origin) / DAYS_IN[unit],
  };
}

/** From 0 up to 1. A time that starts a cycle but for rounding error gives 0. */
export function seasonAt(seasons: Seasons, time: number): number {
  const cycles = seasons.cyclesAt(time);
  return Math.max(0, cycles - Math.floor(cycles + 1e-11));
}

const DURATION = /^(\d+(?:\.\d*)?(?:e[+-]?\d+)?|\.\d+)\s*(h|hours?|d|days?|w|weeks?|y|years?)?$/i;
const DAYS_IN_SUFFIX: Readonly<Record<string, number>> = { h: 1 / 24, d: 1, w: 7, y: DAYS_IN.year };

/** `14d`, `2w` or a bare number, in the clock's unit. `flag` names the option in errors. */
export function parseDuration(text: string | number, clock: Clock, flag: string): number {
  const match = DURATION.exec(String(text).trim());
  const amount = Number(match?.[1]);
  if (!match || !(amount > 0 && amount < Infinity)) {
    throw new InputError({
      code: "bad-duration",
      problem: `${flag} "${text}" is not a length of time.`,
      remedy:
        "Write a positive number of days or weeks, such as 14d or 2w, or a bare number in the time unit.",
    });
  }
  if (!match[2]) return amount;
  if (clock.unit === null) {
    throw new InputError({
      code: "unknown-time-unit",
      problem: `${flag} "${text}" has a unit, but the unit of the time column is not known.`,
      remedy: "Give --time-unit, or a bare number in the column's own unit.",
    });
  }
  return (amount * DAYS_IN_SUFFIX[match[2][0].toLowerCase()]) / DAYS_IN[clock.unit];
}
