import type { InputError, Place } from "../../common/errors.ts";
import { AmbiguityError } from "../ambiguity.ts";
import { type Log, quote } from "../log.ts";
import { DATE_ORDERS, type DateOrder } from "../options.ts";
import { civilDate, dayOfDate, isoDate } from "./calendar.ts";
import type { Spelling } from "./spelling.ts";

type Either = Extract<Spelling, { kind: "either" }>;

/** A year of two digits is no later than this. */
const LATEST_SHORT_YEAR = 2039;

/** Gives two-digit years their century, such that the years of a series stay together: 98, 99, 00. */
export function centuryRule(years: Iterable<number>): (year: number) => number {
  const short = [...new Set(years)].filter((year) => year < 100).sort((a, b) => a - b);
  const gapAfter = (i: number): number => (short[i + 1] ?? short[0] + 100) - short[i];
  const last = short[short.reduce((widest, _, i) => (gapAfter(i) >= gapAfter(widest) ? i : widest), 0)];
  const lastYear = last + (2000 + last <= LATEST_SHORT_YEAR ? 2000 : 1900);
  return (year) => (year < 100 ? lastYear - ((last - year + 100) % 100) : year);
}

export function dayInOrder({ first, second }: Either, year: number, order: DateOrder): number {
  return order === "dmy" ? dayOfDate(year, second, first) : dayOfDate(year, first, second);
}

/** True where the days are a fixed number of days or of months apart. */
function isEvenlySpaced(days: readonly number[]): boolean {
  const sorted = [...new Set(days)].sort((a, b) => a - b);
  const isEven = (marks: number[]): boolean =>
    new Set(marks.slice(1).map((mark, i) => mark - marks[i])).size === 1;
  const dates = sorted.map(civilDate);
  const isMonthly =
    dates.every(({ day }) => day === dates[0].day) && isEven(dates.map((d) => 12 * d.year + d.month));
  return sorted.length > 2 && (isEven(sorted) || isMonthly);
}

/** `20-01-24, 20-01-25` are days in 2020 sooner than 20 January of year after year. */
function hasYearFirst(dates: readonly Either[]): boolean {
  const distinct = (field: "first" | "year"): number => new Set(dates.map((date) => date[field])).size;
  const couldBe = dates.every(
    ({ first, second, year }) => first > 12 && second <= 12 && year >= 1 && year <= 31,
  );
  return couldBe && distinct("year") > distinct("first");
}

/** The order of day and month, from their values or else from the spacing that each order gives. */
export function chooseDateOrder(
  dates: ReadonlyMap<string, Either>,
  fullYear: (year: number) => number,
  placeOf: (text: string) => Place,
  log: Log,
): DateOrder {
  const [texts, spellings] = [[...dates.keys()], [...dates.values()]];
  const refuse = (text: string, problem: string, remedy: string): InputError =>
    new AmbiguityError(
      { code: "ambiguous-dates", problem, remedy, place: placeOf(text) },
      { option: "dateOrder", choices: [...DATE_ORDERS] },
    );
  if (hasYearFirst(spellings)) {
    const remedy = "Write the years with four digits, or give --date-order dmy if the day comes first.";
    throw refuse(texts[0], `In dates such as ${quote(texts[0])} the year could be first or last.`, remedy);
  }
  const daysIn = (order: DateOrder): number[] =>
    spellings.map((date) => dayInOrder(date, fullYear(date.year), order));
  const [dmy, mdy] = [daysIn("dmy"), daysIn("mdy")];
  const onlyDmy = texts.find((_, i) => Number.isNaN(mdy[i]) && !Number.isNaN(dmy[i]));
  const onlyMdy = texts.find((_, i) => Number.isNaN(dmy[i]) && !Number.isNaN(mdy[i]));
  if (onlyDmy && onlyMdy) {
    const problem = `${quote(onlyMdy)} has the month first, but ${quote(onlyDmy)} has the day first.`;
    throw refuse(onlyMdy, problem, "Write all dates in one order; --date-order then says which.");
  }
  if (onlyDmy || onlyMdy) return onlyDmy ? "dmy" : "mdy";
  const differing = dmy.findIndex((day, i) => Math.abs(day - mdy[i]) > 0);
  if (differing < 0) return "dmy";
  const [dmyEven, mdyEven] = [dmy, mdy].map((days) => isEvenlySpaced(days.filter(Number.isFinite)));
  const [text, asDmy, asMdy] = [texts[differing], isoDate(dmy[differing]), isoDate(mdy[differing])];
  if (dmyEven === mdyEven && !spellings.every(({ dotted }) => dotted)) {
    const problem = `${quote(text)} could be ${asDmy} or ${asMdy}, and the other dates do not settle it.`;
    throw refuse(text, problem, "Give --date-order dmy or --date-order mdy.");
  }
  const order = mdyEven && !dmyEven ? "mdy" : "dmy";
  const reason = dmyEven === mdyEven ? "as is usual with dots" : "which spaces the dates evenly";
  const reading = `${quote(text)} was read as ${order === "dmy" ? asDmy : asMdy}, ${reason}.`;
  log.warn("date-order-assumed", `${reading} Give --date-order if that is wrong.`);
  return order;
}
