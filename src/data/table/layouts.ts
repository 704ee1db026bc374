import type { ReadOptions } from "../options.ts";
import { columnNamed } from "./table.ts";

/** A publisher's file, known by its columns. The user's options override its defaults. */
export interface Layout {
  name: string;
  columns: string[];
  defaults?: Pick<ReadOptions, "time" | "cases" | "weeks" | "dateOrder">;
  /** Where this column is 0 nobody reported, and the count of 0 beside it is no observation. */
  coverage?: string;
  /** Where this column is 1 the row is a running total from its start date. */
  runningTotalFlag?: string;
  /** The columns that hold running totals. */
  runningTotals?: RegExp;
  /** The columns whose rows are sums over overlapping windows. */
  rollingSums?: RegExp;
}

const LAYOUTS: readonly Layout[] = [
  {
    name: "CDC FluView (ILINet)",
    columns: ["YEAR", "WEEK", "ILITOTAL"],
    defaults: { cases: "ILITOTAL", weeks: "mmwr" },
    coverage: "TOTAL PATIENTS",
  },
  {
    name: "CDC FluView",
    columns: ["REGION TYPE", "YEAR", "WEEK"],
    defaults: { weeks: "mmwr" },
    coverage: "TOTAL SPECIMENS",
  },
  {
    name: "Project Tycho",
    columns: ["PeriodStartDate", "PeriodEndDate", "CountValue"],
    defaults: { time: "PeriodStartDate,PeriodEndDate", cases: "CountValue" },
    runningTotalFlag: "PartOfCumulativeCountSeries",
  },
  {
    name: "Our World in Data",
    columns: ["date", "location", "new_cases", "total_cases"],
    runningTotals: /^total_/i,
    rollingSums: /^(bi)?weekly_|_smoothed/i,
  },
  {
    name: "JHU CSSE",
    columns: ["Province/State", "Country/Region"],
    defaults: { dateOrder: "mdy" },
    runningTotals: /./,
  },
  {
    name: "ECDC (weekly)",
    columns: ["year_week", "countriesAndTerritories"],
    defaults: { time: "year_week", weeks: "iso" },
  },
  {
    name: "ECDC (weekly)",
    columns: ["year_week", "indicator", "weekly_count"],
    defaults: { time: "year_week", cases: "weekly_count", weeks: "iso" },
  },
  {
    name: "ECDC",
    columns: ["dateRep", "countriesAndTerritories"],
    defaults: { time: "dateRep", dateOrder: "dmy" },
  },
  { name: "tsiR", columns: ["time", "cases", "births", "pop"] },
];

export function recogniseLayout(header: readonly string[]): Layout | null {
  const leading = header.slice(0, 100);
  return LAYOUTS.find(({ columns }) => columns.every((name) => columnNamed(leading, name) >= 0)) ?? null;
}
