// Log beta as a sum of basis functions, each set of which adds up to 1.
import { type Seasons, seasonAt } from "../../../data/clock.ts";
import { isRecurrent, meanReportLength, type Series } from "../../../data/series.ts";
import { parseForm } from "../../../model/forms/form.ts";
import { requireSeasons, shapeOf } from "../../../model/forms/shapes.ts";
import type { SparseRow } from "../../../numerics/bspline.ts";
import type { Roughness } from "../../../numerics/penalised-regression.ts";
import { sum } from "../../../numerics/summaries.ts";
import type { Ledger } from "./ledger.ts";
import { OTHER_METHODS, refuse, type Setting, type Tally } from "./setting.ts";

export interface Basis {
  form: string;
  size: number;
  roughness: Roughness | null;
  at(time: number): SparseRow;
  /** For a curve that does not repeat, the times between which the data inform it. Outside them it stays level. */
  span?: [number, number];
  /** Where beta is periodic, the seasons at which to tabulate it, in order, with the basis there. */
  cycle: { season: number; row: SparseRow }[] | null;
}

const MOST_LEVELS = 366;
const DEPLETED_SHARE = 0.4;
/** A form that jumps is averaged over this many points of a report. */
const AVERAGING_POINTS = 14;
/** Keeps a report whose middle is on the edge of a level, but for rounding error, on one side of it. */
const ON_EDGE = 1e-6;

const level = (index: number): SparseRow => ({ indices: [index], weights: [1] });

export function rowValue({ indices, weights }: SparseRow, coefficients: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < indices.length; i++) total += weights[i] * coefficients[indices[i]];
  return total;
}

function averaged(at: (time: number) => SparseRow, length: number): (time: number) => SparseRow {
  return (time) => {
    const shares = new Map<number, number>();
    for (let point = 0.5; point < AVERAGING_POINTS; point++) {
      const [index] = at(time + length * (point / AVERAGING_POINTS - 0.5)).indices;
      shares.set(index, (shares.get(index) ?? 0) + 1 / AVERAGING_POINTS);
    }
    return { indices: [...shares.keys()], weights: [...shares.values()] };
  };
}

function levelCount(seasons: Seasons, step: number): number {
  return Math.min(MOST_LEVELS, Math.max(2, Math.round(seasons.period / step)));
}

/** A level for each report of the season. A report belongs to the level in which its middle falls. */
function stepsBasis(seasons: Seasons, size: number, lag: number): Basis {
  const levels = Array.from({ length: size }, (_, index) => level(index));
  return {
    form: "steps",
    size,
    roughness: null,
    at: (time) => levels[Math.floor(seasonAt(seasons, time - lag) * size + ON_EDGE) % size],
    cycle: levels.map((row, index) => ({ season: (index + (lag > 0 ? 1 : 0.5)) / size, row })),
  };
}

/** Beta is wanted at the middles of `rows`, or at their ends. They run from the first that informs it to the last. */
export function basisOf(form: string, setting: Setting, rows: Tally[], where: "middles" | "ends"): Basis {
  const parsed = parseForm(form);
  if (parsed.name === "constant") return { form, size: 1, roughness: null, at: () => level(0), cycle: null };
  const series: Series = { ...setting.series, rows };
  const step = meanReportLength(series);
  const { seasons, beta } = setting;
  if (parsed.name === "steps") {
    const cycle = requireSeasons(seasons, "The form steps");
    return stepsBasis(cycle, beta.knots ?? levelCount(cycle, step), where === "ends" ? step / 2 : 0);
  }
  const shape = shapeOf(parsed, beta, series, seasons);
  if (!shape) {
    const remedy = `Use steps, term, seasonal, smooth, walk, breaks or constant, or ${OTHER_METHODS}.`;
    refuse("unsuited-form", `The method ${setting.method} cannot fit the form ${form}.`, remedy);
  }
  const { size, periodic, penalty } = shape;
  const at = penalty ? shape.basis : averaged(shape.basis, step);
  const tabulate = (cycle: Seasons): Basis["cycle"] => {
    const count = levelCount(cycle, step);
    return Array.from({ length: count }, (_, index) => {
      const season = (index + (where === "ends" ? 1 : 0.5)) / count;
      return { season, row: at(cycle.timeAt(season)) };
    });
  };
  const roughness: Roughness | null = penalty && {
    size,
    order: parsed.name === "walk" ? 1 : 2,
    cyclic: periodic,
  };
  const span: Basis["span"] = penalty && !periodic ? [rows[0].start, rows[rows.length - 1].end] : undefined;
  return { form, size, roughness, at, span, cycle: periodic && seasons ? tabulate(seasons) : null };
}

/** True where there are enough cycles, and enough reports in each, to show a seasonal pattern. */
export function spansCycles({ seasons }: Setting, { rows }: Ledger): boolean {
  const span = rows[rows.length - 1].end - rows[0].start;
  return seasons !== null && span >= 2 * seasons.period && seasons.period >= (4 * span) / rows.length;
}

/** The form that is given, or those among which `auto` chooses. */
export function candidateForms(setting: Setting, ledger: Ledger, independentPoints: number): string[] {
  const { beta, seasons, series, rho } = setting;
  if (beta.varies !== "auto") return [beta.varies];
  const { rows, cases } = ledger;
  const repeats = spansCycles(setting, ledger);
  const hasTerms = repeats && (seasons?.calendar || beta.holidays !== undefined);
  // Where one outbreak uses up the susceptibles, a drift in beta and the method's own error look alike.
  const depletes = sum(cases) / (rho ?? 1) > DEPLETED_SHARE * rows[0].population;
  const mayDrift = independentPoints >= (isRecurrent(series) ? 12 : depletes ? 30 : 4);
  return ["constant", repeats && "seasonal", hasTerms && "term", mayDrift && "smooth"].filter(
    (form) => form !== false,
  );
}
