import type { OptionTable } from "../common/options.ts";
import { TIME_UNITS, type TimeUnit } from "./clock.ts";

/** A file's bytes, its text, or its rows: objects keyed by column, arrays with the header first, or bare counts. */
export type DataInput = Uint8Array | ArrayBuffer | string | readonly object[] | readonly (number | null)[];

/** A file that the caller has loaded. */
export interface NamedFile {
  name: string;
  content: DataInput;
}

const AGGREGATES = ["day", "week", "biweek"] as const;
const WEEK_CALENDARS = ["mmwr", "iso"] as const;
export const DATE_ORDERS = ["dmy", "mdy"] as const;

export type Aggregate = (typeof AGGREGATES)[number];
export type WeekCalendar = (typeof WEEK_CALENDARS)[number];
export type DateOrder = (typeof DATE_ORDERS)[number];

/** How to read a file. Whatever is left out is worked out from the file. */
export interface ReadOptions {
  /** The time column; or, separated by commas, year and week (biweek, month), or start and end dates. */
  time?: string;
  /** The column of counts. */
  cases?: string;
  /** Births in each report: a number, a column, or a file of births by year or date. */
  births?: number | string | NamedFile;
  /** A number, a column, or a file of populations by year or date. */
  population?: number | string | NamedFile;
  /** A workbook's sheet, by name or by position from 1. */
  sheet?: string | number;
  /** Default: as the byte-order mark says, else UTF-8, else Windows-1252. */
  encoding?: string;
  /** Keeps the rows in which each column has its value. */
  where?: Record<string, string | number>;
  /** The column whose values each have their own series. */
  by?: string;
  /** The first time to keep. */
  from?: string | number;
  /** The last time to keep. */
  to?: string | number;
  /** The counts are running totals. */
  cumulative?: boolean;
  /** Each row is one case. */
  lineList?: boolean;
  /** Sums the counts into longer reports. */
  aggregate?: Aggregate;
  /** How weeks are numbered. Default `mmwr`, but `iso` for `2020-W04`. */
  weeks?: WeekCalendar;
  /** The order of day and month in dates such as 01/02/2020. */
  dateOrder?: DateOrder;
  /** What a report without a row means. Default `missing`. */
  absent?: "missing" | "zero";
  /** Default: `day` for calendar time, else the unit that the time column names. */
  timeUnit?: TimeUnit;
}

/** What the caller knows besides the user's options. These have no flags. */
export interface ReadContext {
  /** Names the file in errors, and the series where nothing else does. */
  fileName?: string;
  /** The columns that a model observes. Those that the file has are read as counts, the first as `cases`. */
  observed?: string[];
  /** The file gives only times and covariates: every count is missing, and every numeric column is kept. */
  withoutCounts?: boolean;
}

export const READ_OPTIONS: OptionTable<ReadOptions> = {
  time: { kind: "text", value: "COL", help: "time column, or COL,COL for year and week (default: found)" },
  cases: { kind: "text", value: "COL", help: "column of counts (default: found)" },
  births: { kind: "source", value: "COL|FILE", help: "births: a column, or a file by year or date" },
  population: {
    kind: "source",
    value: "N|COL|FILE",
    help: "population: a number, a column, or a file by year or date",
  },
  sheet: { kind: "text", value: "NAME", help: "sheet of a workbook, by name or position" },
  encoding: { kind: "text", value: "NAME", help: "text encoding (default: UTF-8 or 16, else windows-1252)" },
  where: { kind: "assignments", value: "COL=VALUE", help: "keep only the rows with this value" },
  by: { kind: "text", value: "COL", help: "one series for each value of this column" },
  from: { kind: "text", value: "T", help: "first time to keep" },
  to: { kind: "text", value: "T", help: "last time to keep" },
  cumulative: { kind: "switch", help: "the counts are running totals" },
  lineList: { kind: "switch", help: "each row is one case" },
  aggregate: { kind: "choice", choices: AGGREGATES, help: "sum the counts into reports of this length" },
  weeks: {
    kind: "choice",
    choices: WEEK_CALENDARS,
    help: "how weeks are numbered (default mmwr; iso for 2020-W04)",
  },
  dateOrder: { kind: "choice", choices: DATE_ORDERS, help: "order of day and month in 01/02/2020" },
  absent: {
    kind: "choice",
    choices: ["missing", "zero"],
    help: "what a report without a row means (default missing)",
  },
  timeUnit: {
    kind: "choice",
    choices: TIME_UNITS,
    help: "unit of time and of rates (default day for calendar time)",
  },
};
