// Bounds on a model's inputs over a stretch of time. Inputs are piecewise polynomials of degree 3 or less
// (curves on their unconstrained scale), so four values fix a piece and its Bernstein coefficients enclose it.
import { DAYS_IN } from "../../data/clock.ts";
import { entryOf, isVarying } from "../../model/file.ts";
import { weekdayAt } from "../../model/forcings.ts";
import { spanOf } from "../../model/forms/shapes.ts";
import type { Curve, Input, Model } from "../../model/model.ts";
import { fromUnconstrained, UNBOUNDED } from "../../numerics/range.ts";
import { type Bounds, hull } from "./intervals.ts";

/** A stretch of time in which every input is one polynomial. */
export interface Piece {
  start: number;
  end: number;
}

/** Breaks that differ by less than this share of an interval are the same but for rounding. */
const RESOLUTION = 1e-9;

/** The times at which a label changes, by bisection. It must not return to an earlier value within the piece. */
function changesOf(label: (time: number) => unknown, { start, end }: Piece, tolerance: number): number[] {
  const search = (from: number, first: unknown, to: number, last: unknown): number[] => {
    if (first === last) return [];
    const middle = (from + to) / 2;
    if (to - from <= tolerance || middle === from || middle === to) return [to];
    const between = label(middle);
    return [...search(from, first, middle, between), ...search(middle, between, to, last)];
  };
  const [from, to] = [start + tolerance, end - tolerance];
  return search(from, label(from), to, label(to));
}

/** A curve's knots, where its basis functions change, and the ends of the span beyond which it is level. */
function knotsOf(curve: Curve, model: Model, piece: Piece, tolerance: number): number[] {
  const entry = entryOf(model.spec.file, curve.name);
  const span = isVarying(entry) && !curve.periodic ? spanOf(entry, model.series) : [];
  return [...span, ...changesOf((time) => curve.basis(time).indices.join(), piece, tolerance)];
}

function midnightsIn({ series }: Model, { start, end }: Piece, tolerance: number): number[] {
  const day = 1 / DAYS_IN[series.clock.unit ?? "day"];
  const weekday = (time: number): number => weekdayAt(series, time);
  const [first] = changesOf(weekday, { start, end: Math.min(end, start + 2 * day) }, tolerance);
  return Array.from(
    { length: first === undefined ? 0 : Math.ceil((end - first) / day) },
    (_, i) => first + i * day,
  );
}

function split({ start, end }: Piece, breaks: number[], tolerance: number): Piece[] {
  const pieces: Piece[] = [];
  let from = start;
  for (const time of breaks.toSorted((a, b) => a - b)) {
    if (time - from <= tolerance || end - time <= tolerance) continue;
    pieces.push({ start: from, end: time });
    from = time;
  }
  return [...pieces, { start: from, end }];
}

/** Cuts a report, or the time before the first, wherever one of the inputs changes its formula. */
export function piecesOf(model: Model, inputs: readonly Input[], interval: Piece): Piece[] {
  if (inputs.length === 0) return [interval];
  const { start, end } = interval;
  const tolerance = RESOLUTION * (end - start);
  const breaks = model.jumpsBetween(start, end);
  const { seasons } = model;
  if (seasons) {
    for (let cycle = Math.ceil(seasons.cyclesAt(start)); seasons.timeAt(cycle) < end; cycle++) {
      breaks.push(seasons.timeAt(cycle));
    }
  }
  const bendsOf = (input: Input, piece: Piece): number[] => {
    if (input.kind === "curve") return knotsOf(input, model, piece, tolerance);
    return input.name === "weekday" ? midnightsIn(model, piece, tolerance) : [];
  };
  return split(interval, breaks, tolerance).flatMap((piece) => {
    const bends = inputs.flatMap((input) => bendsOf(input, piece));
    return split(piece, bends, tolerance);
  });
}

function polynomialPart(input: Input, values: Float64Array, time: number): number {
  if (input.kind === "forcing") return input.at(time);
  const { indices, weights } = input.basis(time);
  return indices.reduce((total, index, i) => total + weights[i] * values[input.first + index], 0);
}

/** A function that bounds an input between any two times of a piece. */
export function boundsWithin(
  input: Input,
  values: Float64Array,
  { start, end }: Piece,
): (from: number, to: number) => Bounds {
  // Newton's form through four inner points, at x = 0, 1, 2, 3: an input may jump at the piece's ends.
  const spacing = (end - start) / 4;
  const [y0, y1, y2, y3] = [0.5, 1.5, 2.5, 3.5].map((x) =>
    polynomialPart(input, values, start + x * spacing),
  );
  const first = y1 - y0;
  const second = (y2 - y1 - first) / 2;
  const third = (y3 - y0 - 3 * (y2 - y1)) / 6;
  const level = (x: number): number => y0 + x * (first + (x - 1) * (second + (x - 2) * third));
  const slope = (x: number): number => first + second * (2 * x - 1) + third * (3 * x * (x - 2) + 2);
  const range = input.kind === "curve" ? input.range : UNBOUNDED;
  return (from, to) => {
    const a = (from - start) / spacing - 0.5;
    const b = (to - start) / spacing - 0.5;
    const reach = (b - a) / 3;
    const [low, high] = hull(level(a), level(a) + reach * slope(a), level(b) - reach * slope(b), level(b));
    return [fromUnconstrained(low, range), fromUnconstrained(high, range)];
  };
}
