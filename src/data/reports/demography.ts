// Births and population: from columns with gaps, and from files with times of their own.
import { InputError } from "../../common/errors.ts";
import { counted, formatNumber } from "../../common/wording.ts";
import { lastAtMost } from "../../numerics/summaries.ts";
import { DAYS_IN } from "../clock.ts";
import { type Log, quote } from "../log.ts";
import { namesYearly } from "../table/names.ts";
import { readNumbers } from "../table/numbers.ts";
import { placeOf, type Table } from "../table/table.ts";
import { type Draft, type Grid, gapsOf, indicesWhere, instantsOf, type Values } from "./draft.ts";

export type Demographic = "births" | "population";

/** About twice the highest birth rate of any human population, per head and year. */
const IMPLAUSIBLE_BIRTH_RATE = 0.1;

export const middlesOf = (edges: readonly number[]): number[] =>
  edges.slice(1).map((end, i) => (edges[i] + end) / 2);

/** Straight lines between the points, and level beyond the ends. */
export function interpolator(xs: readonly number[], ys: readonly number[]): (x: number) => number {
  const knots = Float64Array.from(xs);
  return (x) => {
    const i = lastAtMost(knots, x);
    if (i < 0 || i === xs.length - 1) return ys[Math.max(0, i)];
    return ys[i] + ((ys[i + 1] - ys[i]) * (x - xs[i])) / (xs[i + 1] - xs[i]);
  };
}

/** A column's value for each report of a grid; null where the report has no row. */
export function valuesOn(grid: Grid, read: (rows: number[]) => Values): Values {
  const values = read(grid.rows.filter((row) => row !== null));
  let next = 0;
  return grid.rows.map((row) => (row === null ? null : values[next++]));
}

export function readPeople(table: Table, column: number, grid: Grid, kind: Demographic, log: Log): Values {
  const values = valuesOn(grid, (rows) => readNumbers(table, column, rows, "people", log));
  const wrong = values.findIndex((value) => value !== null && (kind === "births" ? value < 0 : value <= 0));
  if (wrong < 0) return values;
  throw new InputError({
    code: "bad-number",
    problem: `The ${kind} cannot be ${values[wrong]}.`,
    remedy: "Correct it, or write NA where the value is not known.",
    place: placeOf(table, grid.rows[wrong] as number, column),
  });
}

/** Fills the gaps of a column from the values around them; null where it has no value at all. */
export function fillGaps(
  grid: Grid,
  values: Values,
  kind: Demographic,
  name: string,
  log: Log,
): number[] | null {
  const known = indicesWhere(values, (value) => value !== null);
  if (known.length === values.length) return values as number[];
  if (known.length === 0) {
    log.warn(
      "empty-column",
      `${quote(name)} has no values, so the ${kind} ${kind === "births" ? "are" : "is"} not known.`,
    );
    return null;
  }
  const sizes = gapsOf(grid.edges).map((length) => (kind === "births" ? length : 1));
  const middles = middlesOf(grid.edges);
  const at = interpolator(
    known.map((i) => middles[i]),
    known.map((i) => (values[i] as number) / sizes[i]),
  );
  log.warn(
    "values-filled",
    `${quote(name)} has no value for ${counted(values.length - known.length, "report")}; it was interpolated, and held level at the ends.`,
  );
  return values.map((value, i) => value ?? at(middles[i]) * sizes[i]);
}

/** Yearly births repeated in every row would flood a model with susceptibles. `name` is their column's, if any. */
export function doubtBirths(draft: Draft, name: string, daysPerUnit: number | null, log: Log): void {
  const { births, population } = draft;
  if (!births || daysPerUnit === null) return;
  const instants = instantsOf(draft);
  const years = ((instants[instants.length - 1] - instants[0]) * daysPerUnit) / DAYS_IN.year;
  const remedy =
    "They are read as the births in each report: give yearly births in a file of their own, with --births.";
  const rate = population
    ? births.reduce((sum: number, born, i) => sum + (born ?? 0) / (population[i] ?? 1), 0) / years
    : 0;
  if (rate > IMPLAUSIBLE_BIRTH_RATE) {
    log.warn("high-birth-rate", `The births come to ${formatNumber(rate)} per head a year. ${remedy}`);
  } else if (namesYearly(name) && years < 0.9 * births.length) {
    log.warn("yearly-births", `${quote(name)} is named like the births of a year. ${remedy}`);
  }
}
