// What a fit holds still while it moves the path and the parameters: its knots, the weight of each equation,
// and the spread of the reports. They come from the fit before, until two fits agree. Weights that moved with
// the path would reward it for going where they are small.
import { meanReportLength } from "../../data/series.ts";
import { flowSizes } from "../../engines/ode/equations.ts";
import { compile } from "../../model/expression/compile.ts";
import { initialState, inputsAt } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { countsOf, offsetsOf } from "./log-states.ts";
import { DEGREE, GAUSS_POINTS, type Spline, splineAt } from "./spline.ts";

/** One count's distribution. Counts are listed column by column, the missing ones included. */
export interface CountShape {
  mean: number;
  reporting: number;
  dispersion: number;
}

export interface Reference {
  model: Model;
  values: Float64Array;
  offsets: number[];
  path: Spline;
  /** Each count's distribution, and its share in its own fitted mean; null before any fit. */
  counts: (CountShape & { leverage: number })[] | null;
}

/** The model's initial state, held level. */
export function levelReference(model: Model, values: Float64Array): Reference {
  const offsets = offsetsOf(model, values);
  const start = initialState(model, values).map((size, j) => Math.log(size + offsets[j]));
  const { rows } = model.series;
  const knots = Float64Array.of(model.t0, rows[rows.length - 1].end);
  const size = start.length;
  const coefficients = Float64Array.from({ length: (DEGREE + 1) * size }, (_, i) => start[i % size]);
  return { model, values, offsets, path: { knots, size, coefficients }, counts: null };
}

/** At lambda = 1 a flow may be wrong by chance, and besides by this share of its total over a report. */
const FLOW_ERROR = 0.1;
/** Of a log state over a report. Without a limit, a fit could free its path by making every rate huge. */
const MOST_VARIANCE = 4;

export interface Activity {
  /** The fastest rate at which any compartment fills or empties, per head. */
  turnover: number;
  /** The same for the two together: the steepest slope of a log state. */
  change: number;
  /** The variance that each log state gains in unit time: by the chance of single events, and in all at lambda = 1. */
  chance: Float64Array;
  allowed: Float64Array;
}

export function activityOf({ model, values, offsets, path }: Reference): (time: number) => Activity {
  const findSizes = compile(flowSizes(model));
  const sizes = new Float64Array(model.flows.length);
  const spread = FLOW_ERROR ** 2 * meanReportLength(model.series);
  const most = MOST_VARIANCE / meanReportLength(model.series);
  return (time) => {
    const logStates = splineAt(path, time);
    findSizes(countsOf(logStates, offsets), values, inputsAt(model, values, time), sizes);
    const chance = new Float64Array(path.size);
    const allowed = new Float64Array(path.size);
    let turnover = 0;
    let change = 0;
    for (let j = 0; j < path.size; j++) {
      let filling = 0;
      let emptying = 0;
      let squares = 0;
      model.flows.forEach(({ from, to }, flow) => {
        if (to === j) filling += Math.abs(sizes[flow]);
        if (from === j) emptying += Math.abs(sizes[flow]);
        if (to === j || from === j) squares += sizes[flow] ** 2;
      });
      const count = Math.exp(logStates[j]);
      // A fraction of one person is no more erratic than one person.
      chance[j] = Math.min(most, (filling + emptying) / (count * Math.max(count, 1)));
      allowed[j] = Math.min(most, chance[j] + (spread * squares) / Math.max(count, 1) ** 2);
      turnover = Math.max(turnover, filling / count, emptying / count);
      change = Math.max(change, Math.abs(filling - emptying) / count);
    }
    return { turnover, change, chance, allowed };
  };
}

/** Turnover times length, at most, of a piece. Collocation is then good to a part in a thousand or better. */
const MOST_TURNOVER = 2;
const PIECES_PER_CYCLE = 8;
const MOST_HALVINGS = 4;
/** The level line from which the first path is drawn says nothing of where the states change fast. */
const MOST_HALVINGS_AT_FIRST = 1;
/** Beyond these, a compartment that fills as fast as it empties needs no shorter pieces: its log is smooth. */
const HALVINGS_FOR_TURNOVER = 3;
/** A compartment that starts empty grows by many powers of ten at once. */
const MOST_HALVINGS_AT_START = 24;

/** Knots at the ends of the reports, at the model's jumps, and wherever the states change fast. */
export function knotsFor(
  model: Model,
  activityAt: (time: number) => Activity,
  isFirst: boolean,
): Float64Array {
  const mostHalvings = isFirst ? MOST_HALVINGS_AT_FIRST : MOST_HALVINGS;
  const { rows } = model.series;
  const longest = (model.seasons?.period ?? Infinity) / PIECES_PER_CYCLE;
  const knots = [model.t0];
  const divide = (from: number, to: number, halvings: number): void => {
    const length = to - from;
    const atStart = from === model.t0;
    const shares = atStart ? [1e-9, ...GAUSS_POINTS] : GAUSS_POINTS;
    const measure = halvings < HALVINGS_FOR_TURNOVER || atStart ? "turnover" : "change";
    const tooLong =
      length > longest ||
      shares.some((share) => activityAt(from + share * length)[measure] * length > MOST_TURNOVER);
    if (tooLong && halvings < (atStart ? MOST_HALVINGS_AT_START : mostHalvings)) {
      divide(from, from + length / 2, halvings + 1);
      divide(from + length / 2, to, halvings + 1);
    } else knots.push(to);
  };
  const lead = rows[0].start - model.t0;
  const leadPieces = Math.ceil(lead / meanReportLength(model.series) - 1e-6);
  const leadEnds = Array.from(
    { length: leadPieces },
    (_, i) => rows[0].start - (lead * (leadPieces - 1 - i)) / leadPieces,
  );
  for (const end of [...leadEnds, ...rows.map((report) => report.end)]) {
    const start = knots[knots.length - 1];
    const margin = 1e-6 * (end - start);
    for (const to of [...model.jumpsBetween(start + margin, end - margin), end]) {
      if (to - knots[knots.length - 1] > margin / 2) divide(knots[knots.length - 1], to, 0);
    }
  }
  return Float64Array.from(knots);
}
