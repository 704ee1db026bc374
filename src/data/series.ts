import { InputError } from "../common/errors.ts";
import type { Warning } from "../common/warning.ts";
import { type Clock, seasonsOf, type TimeUnit } from "./clock.ts";

/** One report. Times are in the series' unit; reports are in order, and each starts where the last ended. */
export interface Report {
  /** The report's start for calendar time; the number in the file, which is its end, for plain time. */
  time: number;
  /** The report's first day (ISO), for calendar time. */
  date: string | null;
  start: number;
  end: number;
  /** Null where missing. A row that the file lacks is here, with null. */
  cases: number | null;
  /** Births during the report. Null in every report or in none. */
  births: number | null;
  /** Null in every report or in none. */
  population: number | null;
}

/** Where a series came from: enough to write the command that reads it again. */
export interface SeriesSource {
  file: string | null;
  /** The reading options as given, with files by their names. */
  options: Record<string, string | number | boolean | Record<string, string | number>>;
}

/** A series of reports, as plain data. */
export interface Series {
  name: string;
  timeUnit: TimeUnit | null;
  clock: Clock;
  rows: Report[];
  /** The header of the column that `cases` came from. */
  casesColumn: string;
  /** The file's other numeric columns, a value for each report: covariates, or further observed counts. */
  columns: { name: string; values: (number | null)[] }[];
  /** True where the reports are equally long, as months and 1/26 years are taken to be. */
  equalSteps: boolean;
  /** True where the user gave the population as an option; it then overrides a model file's `N`. */
  populationGiven: boolean;
  /** How the file was understood, in plain words: columns, calendar, layout. */
  notes: string[];
  /** Every repair and doubt. */
  warnings: Warning[];
  /** Absent where the series was not read from data. */
  source?: SeriesSource;
}

export function middleOf(report: Report): number {
  return (report.start + report.end) / 2;
}

export function meanReportLength({ rows }: Series): number {
  return (rows[rows.length - 1].end - rows[0].start) / rows.length;
}

/** How many seasonal periods a series spans; 0 where the period is unknown. A `period` of null is a year. */
export function cyclesIn(series: Series, period: number | null): number {
  return (
    (series.rows.length * meanReportLength(series)) / (seasonsOf(series.clock, period)?.period ?? Infinity)
  );
}

/** A series is recurrent where births replenish the susceptibles. */
export function isRecurrent({ rows }: Series): boolean {
  return rows.some(({ births }) => births !== null && births > 0);
}

/** "the report of 1920-01-15" or "the report at time 4", for messages. */
export function describeReport(report: Report): string {
  return report.date
    ? `the report of ${report.date}`
    : `the report at time ${Number(report.time.toPrecision(8))}`;
}

/** For the library's callers, who may pass anything. */
export function checkSeries(series: Series, what = "The first argument"): void {
  if (Array.isArray(series?.rows) && series.rows.length > 0) return;
  const remedy = "Pass what `await readSeries(…)` returns.";
  throw new InputError({ code: "not-a-series", problem: `${what} is not a series.`, remedy });
}
