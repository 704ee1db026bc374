// What formulas can read from the clock and the data.
import { DAYS_IN, dayAt, type Seasons, seasonAt } from "../data/clock.ts";
import { describeReport, meanReportLength, type Series } from "../data/series.ts";
import { lastAtMost } from "../numerics/summaries.ts";
import { FormulaError } from "./expression/parse.ts";
import { requireSeasons } from "./forms/shapes.ts";
import type { Forcing } from "./model.ts";

export interface KnownInput {
  forcing: Forcing;
  /** The times at which it jumps. */
  jumps: number[];
}

/** 1970-01-01 was a Thursday. */
const WEEKDAY_OF_EPOCH = 3;

/** 0 for Monday to 6 for Sunday; without a calendar, time 0 starts a Monday. */
export function weekdayAt({ clock }: Series, time: number): number {
  const date = dayAt(clock, time);
  const day = date === null ? time * DAYS_IN[clock.unit ?? "day"] : date + WEEKDAY_OF_EPOCH;
  return ((Math.floor(day + 1e-9) % 7) + 7) % 7;
}

function dataColumns(series: Series): Map<string, () => (number | null)[]> {
  const { rows } = series;
  const columns = new Map(series.columns.map(({ name, values }) => [name, () => values]));
  if (rows[0].births !== null)
    columns.set("births", () => rows.map((row) => (row.births ?? 0) / (row.end - row.start)));
  if (rows[0].population !== null) columns.set("N", () => rows.map((row) => row.population));
  return columns;
}

export function forcingNames(series: Series): string[] {
  return [...dataColumns(series).keys(), "t", "season", "weekday"];
}

/** A column holds its value throughout each report, which keeps the total of births. */
function columnInput(name: string, cells: (number | null)[], series: Series, offset: number): KnownInput {
  const gap = cells.indexOf(null);
  if (gap >= 0) {
    const problem = `The column "${name}" has no value for ${describeReport(series.rows[gap])}.`;
    const remedy = "A covariate is needed throughout: fill it in, or select rows with --from and --to.";
    throw new FormulaError("missing-covariate", problem, remedy, offset);
  }
  const values = Float64Array.from(cells as number[]);
  const starts = Float64Array.from(series.rows, ({ start }) => start);
  const slack = 1e-9 * meanReportLength(series);
  const at = (time: number): number => values[Math.max(0, lastAtMost(starts, time + slack))];
  return {
    forcing: { kind: "forcing", name, at },
    jumps: [...starts].filter((_, i) => i > 0 && values[i] !== values[i - 1]),
  };
}

/** Null where the name is neither the clock's nor a column's. */
export function knownInput(
  name: string,
  series: Series,
  seasons: Seasons | null,
  offset: number,
): KnownInput | null {
  const ofClock = (at: (time: number) => number, jumps: number[] = []): KnownInput => ({
    forcing: { kind: "forcing", name, at },
    jumps,
  });
  if (name === "t") return ofClock((time) => time);
  if (name === "season") {
    const cycle = requireSeasons(seasons, '"season"', offset);
    return ofClock((time) => seasonAt(cycle, time));
  }
  const cells = dataColumns(series).get(name)?.();
  if (cells) return columnInput(name, cells, series, offset);
  if (name !== "weekday") return null;
  return ofClock(
    (time) => weekdayAt(series, time),
    series.rows.map(({ start }) => start),
  );
}
