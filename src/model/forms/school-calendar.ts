import { FormulaError } from "../expression/parse.ts";
import type { Formula } from "../file.ts";

/** England's holidays as measles models take them (Keeling, Rohani and Grenfell 2001): first and last days. */
const ENGLISH_HOLIDAYS: [Formula, Formula][] = [
  ["12-22", "01-06"],
  ["04-10", "04-25"],
  ["07-19", "09-08"],
  ["10-27", "11-03"],
];

const MONTH_LENGTHS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/** The season at which a day starts or ends; a number from 0 to 1 is a season already. */
function seasonOf(day: Formula, edge: "start" | "end"): number {
  const [, month, date] = (/^(\d\d?)-(\d\d?)$/.exec(String(day).trim()) ?? []).map(Number);
  if (date >= 1 && date <= MONTH_LENGTHS[month - 1]) {
    const before = MONTH_LENGTHS.slice(0, month - 1).reduce((a, b) => a + b, 0);
    return (before + date - (edge === "start" ? 1 : 0)) / 365;
  }
  const season = day === "" ? Number.NaN : Number(day);
  if (season >= 0 && season <= 1) return season;
  const remedy = "Write a day as MM-DD, such as 07-19, or as a share of the year from 0 to 1.";
  throw new FormulaError("bad-holidays", `"${day}" is not a day of the year.`, remedy, 0);
}

export interface SchoolCalendar {
  isHoliday(season: number): boolean;
  /** The seasons at which a holiday starts or ends. */
  changes: number[];
}

export function schoolCalendar(holidays: readonly [Formula, Formula][] = ENGLISH_HOLIDAYS): SchoolCalendar {
  const spans = holidays.map(([from, to]) => [seasonOf(from, "start"), seasonOf(to, "end")]);
  return {
    isHoliday: (season) =>
      spans.some(([from, to]) => (from < to ? season >= from && season < to : season >= from || season < to)),
    changes: spans.flat(),
  };
}
