// The forms that are linear in their coefficients, on the unconstrained scale.
import { type Seasons, seasonAt } from "../../data/clock.ts";
import { parseTime } from "../../data/parse-time.ts";
import { meanReportLength, middleOf, type Series } from "../../data/series.ts";
import { cubicBasis, cyclicCubicBasis, differencePenalty, linearBasis } from "../../numerics/bspline.ts";
import { zeros } from "../../numerics/linear.ts";
import { clamp, lastAtMost } from "../../numerics/summaries.ts";
import { FormulaError } from "../expression/parse.ts";
import type { VaryingEntry } from "../file.ts";
import type { BasisRow, Penalty } from "../model.ts";
import type { Form } from "./form.ts";
import { schoolCalendar } from "./school-calendar.ts";

export interface Shape {
  size: number;
  periodic: boolean;
  basis(time: number): BasisRow;
  penalty: Penalty | null;
  /** Where it jumps: seasons if periodic, else times. */
  jumps: number[];
}

/** Keeps a time that is on a jump, but for rounding error, on the jump's right. */
const ON_JUMP = 1e-10;
const MAX_STEPS = 53;
const MAX_SEASONAL_KNOTS = 26;
const MAX_SMOOTH_KNOTS = 60;
const MAX_WALK_KNOTS = 120;
const MAX_FINE_CELLS = 160;
const MAX_CELLS = 240;

const level = (index: number): BasisRow => ({ indices: [index], weights: [1] });

function penaltyOf(entry: VaryingEntry, size: number, order: 1 | 2, cyclic: boolean): Penalty {
  return { matrix: differencePenalty(size, order, cyclic), weight: entry.weight ?? null };
}

export function requireSeasons(seasons: Seasons | null, what: string, offset = 0): Seasons {
  if (seasons) return seasons;
  const problem = `${what} needs the length of the seasonal cycle, and the unit of time is not known.`;
  throw new FormulaError("unknown-period", problem, "Give --period, or --time-unit.", offset);
}

/** The times between which a non-periodic curve varies. */
export function spanOf(entry: VaryingEntry, { rows }: Series): [number, number] {
  const last = rows[rows.length - 1];
  const hasCells = entry.varies.trim() === "jumps" || rows.length === 1;
  const [from, to] =
    entry.span ?? (hasCells ? [rows[0].start, last.end] : [middleOf(rows[0]), middleOf(last)]);
  if (from < to) return [from, to];
  throw new FormulaError("bad-span", "The span ends before it starts.", "Write [from, to].", 0);
}

function periodicShape(
  name: "seasonal" | "steps" | "term" | "seasonal-jumps",
  entry: VaryingEntry,
  series: Series,
  seasons: Seasons,
): Shape {
  const reportsPerCycle = Math.round(seasons.period / meanReportLength(series));
  const given = entry.knots ?? entry.coefficients?.length;
  if (name === "seasonal") {
    const size = Math.max(4, given ?? Math.min(reportsPerCycle, MAX_SEASONAL_KNOTS));
    const basis = (time: number): BasisRow => cyclicCubicBasis(seasons.cyclesAt(time), size);
    return { size, periodic: true, basis, penalty: penaltyOf(entry, size, 2, true), jumps: [] };
  }
  if (name !== "term") {
    const steps = clamp(reportsPerCycle, 2, MAX_STEPS);
    const size = given ?? (name === "steps" ? steps : cellsFor(steps, entry));
    const basis = (time: number): BasisRow =>
      level(Math.floor((seasonAt(seasons, time) + ON_JUMP) * size) % size);
    const jumps = Array.from({ length: size }, (_, i) => i / size);
    return { size, periodic: true, basis, penalty: stepPenalty(entry, size, true), jumps };
  }
  const { isHoliday, changes } = schoolCalendar(entry.holidays);
  const basis = (time: number): BasisRow => level(Number(isHoliday(seasonAt(seasons, time) + ON_JUMP)));
  return { size: 2, periodic: true, basis, penalty: null, jumps: changes };
}

function breaksShape(written: string[], entry: VaryingEntry, series: Series): Shape {
  const times = written.map((text) => parseTime(text, series.clock, "breaks")).sort((a, b) => a - b);
  const { rows } = series;
  // A fitted curve may meet other data, as in a forecast; only one still to be fitted needs data on each side.
  const inside = (time: number): boolean => time > rows[0].start && time < rows[rows.length - 1].end;
  if (new Set(times).size < times.length || !(entry.coefficients || times.every(inside))) {
    const problem = `The breaks ${written.join(", ")} are not all different and inside the series.`;
    throw new FormulaError("bad-breaks", problem, "Give times between the first report and the last.", 0);
  }
  const slack = ON_JUMP * meanReportLength(series);
  const basis = (time: number): BasisRow => level(lastAtMost(times, time + slack) + 1);
  return { size: times.length + 1, periodic: false, basis, penalty: null, jumps: times };
}

function trendShape(name: "smooth" | "walk", entry: VaryingEntry, series: Series): Shape {
  const [from, to] = spanOf(entry, series);
  const reports = series.rows.length;
  const given = entry.knots ?? entry.coefficients?.length;
  const smooth = name === "smooth";
  const size = smooth
    ? Math.max(4, given ?? clamp(Math.round(reports / 3), 8, MAX_SMOOTH_KNOTS))
    : Math.max(2, given ?? Math.min(reports, MAX_WALK_KNOTS));
  const basis = (time: number): BasisRow =>
    (smooth ? cubicBasis : linearBasis)((time - from) / (to - from), size);
  return { size, periodic: false, basis, penalty: penaltyOf(entry, size, smooth ? 2 : 1, false), jumps: [] };
}

/** First differences, each over its own variance. In a line, the first coefficient has no step into it. */
function stepPenalty({ variances, weight }: VaryingEntry, size: number, cyclic: boolean): Penalty {
  if (variances && variances.length !== size) {
    throw new FormulaError("bad-model", `The form has ${size} variances.`, "Give that many, or none.", 0);
  }
  const matrix = zeros(size);
  for (let j = cyclic ? 0 : 1; j < size; j++) {
    const [i, precision] = [(j + size - 1) % size, 1 / (variances?.[j] ?? 1)];
    for (const [a, b] of [
      [i, j],
      [j, i],
    ]) {
      matrix[a][a] += precision;
      matrix[a][b] -= precision;
    }
  }
  return { matrix, weight: weight ?? null };
}

/** Levels so short that a jump can fall anywhere: three to a report, while that keeps them few. */
function cellsFor(reports: number, entry: VaryingEntry): number {
  const fine =
    3 * reports <= MAX_FINE_CELLS ? 3 * reports : Math.ceil(reports / Math.ceil(reports / MAX_CELLS));
  return Math.max(2, entry.knots ?? entry.coefficients?.length ?? fine);
}

function jumpsShape(entry: VaryingEntry, series: Series): Shape {
  const [from, to] = spanOf(entry, series);
  const size = cellsFor(series.rows.length, entry);
  const basis = (time: number): BasisRow =>
    level(clamp(Math.floor(((time - from) / (to - from) + ON_JUMP) * size), 0, size - 1));
  const jumps = Array.from({ length: size - 1 }, (_, i) => from + ((i + 1) * (to - from)) / size);
  return { size, periodic: false, basis, penalty: stepPenalty(entry, size, false), jumps };
}

/** A walk that starts at 0, which is 1 for a positive parameter: a factor on another that carries the level. */
function anchoredShape(entry: VaryingEntry, series: Series): Shape {
  const [from, to] = spanOf(entry, series);
  const size =
    entry.knots ??
    entry.coefficients?.length ??
    clamp(Math.round(series.rows.length / 13), 2, MAX_SMOOTH_KNOTS);
  const basis = (time: number): BasisRow => {
    const { indices, weights } = linearBasis((time - from) / (to - from), size + 1);
    return indices[0] === 0
      ? { indices: [0], weights: [weights[1]] }
      : { indices: indices.map((i) => i - 1), weights };
  };
  const matrix = differencePenalty(size + 1, 1, false)
    .slice(1)
    .map((row) => row.slice(1));
  return { size, periodic: false, basis, penalty: { matrix, weight: entry.weight ?? null }, jumps: [] };
}

/** Null for the forms that are not curves: see formulas.ts. */
export function shapeOf(
  form: Form,
  entry: VaryingEntry,
  series: Series,
  seasons: Seasons | null,
): Shape | null {
  switch (form.name) {
    case "seasonal":
    case "steps":
    case "term":
    case "seasonal-jumps":
      return periodicShape(form.name, entry, series, requireSeasons(seasons, `The form ${form.name}`));
    case "smooth":
    case "walk":
      return trendShape(form.name, entry, series);
    case "jumps":
      return jumpsShape(entry, series);
    case "trend":
      return anchoredShape(entry, series);
    case "breaks":
      return breaksShape(form.times, entry, series);
    default:
      return null;
  }
}
