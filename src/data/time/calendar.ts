import { decimalYearOf, firstDayOf, MS_PER_DAY } from "../clock.ts";
import type { WeekCalendar } from "../options.ts";

/** Days are counted from 1970-01-01, in no time zone. */

/** Months past 12 and days past the month's end run on. */
export const dayNumber = (year: number, month: number, day: number): number =>
  Date.UTC(year, month - 1, day) / MS_PER_DAY;

export function civilDate(day: number): { year: number; month: number; day: number } {
  const date = new Date(Math.floor(day) * MS_PER_DAY);
  return { year: date.getUTCFullYear(), month: date.getUTCMonth() + 1, day: date.getUTCDate() };
}

export const yearOf = (day: number): number => Math.floor(decimalYearOf(Math.floor(day)));

export const isoDate = (day: number): string =>
  new Date(Math.floor(day + 1e-6) * MS_PER_DAY).toISOString().slice(0, 10);

/** Numbers in this range may be years; others never are, unless a date or a header says so. */
export const couldBeYear = (value: number): boolean => value >= 1500 && value < 2200;

export const isYear = (year: number): boolean => Number.isInteger(year) && year >= 1000 && year <= 9999;

/** NaN where the calendar has no such date. */
export function dayOfDate(year: number, month: number, day: number): number {
  const exists = isYear(year) && Number.isInteger(month + day) && month >= 1 && month <= 12 && day >= 1;
  const number = dayNumber(year, month, day);
  return exists && number < dayNumber(year, month + 1, 1) ? number : Number.NaN;
}

/** The Sunday (MMWR) or Monday (ISO) on or before a day. Day 0 is a Thursday. */
export function weekStart(day: number, calendar: WeekCalendar): number {
  const shift = calendar === "mmwr" ? 4 : 3;
  return 7 * Math.floor((day + shift) / 7) - shift;
}

/** In both calendars week 1 is the first with four days in the year: the one that holds 4 January. */
const firstWeekStart = (year: number, calendar: WeekCalendar): number =>
  weekStart(firstDayOf(year) + 3, calendar);

/** A week's first day; NaN where the year has no such week. */
export function dayOfWeekNumber(year: number, week: number, calendar: WeekCalendar): number {
  if (!isYear(year) || !Number.isInteger(week) || week < 1) return Number.NaN;
  const day = firstWeekStart(year, calendar) + 7 * (week - 1);
  return day < firstWeekStart(year + 1, calendar) ? day : Number.NaN;
}

export const describeWeeks = (calendar: WeekCalendar): string =>
  calendar === "mmwr" ? "MMWR weeks (Sunday to Saturday)" : "ISO weeks (Monday to Sunday)";

/** Excel counts from 1900-01-01 as 1, and has a 29 February 1900 that never was. */
export const dayOfSerial = (serial: number): number => serial - (serial < 60 ? 25_568 : 25_569);
