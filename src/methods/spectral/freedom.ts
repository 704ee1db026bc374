// What a spectrum can estimate. It has no phase, so the timing and shape of a curve are held where the start
// puts them; its level and amplitude are free. So is every other parameter that the data say something about.
import { curvesOf } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { dot, multiply, type Rows } from "../../numerics/linear.ts";
import { mean } from "../../numerics/summaries.ts";
import { nuisancesOf } from "../shared/identifiability.ts";
import { estimatedIn, offsetOf } from "../shared/posterior.ts";

/** On the unconstrained scale: what the full likelihood knows no better than this, a spectrum does not know at all. */
export const UNKNOWN_SD = 1.5;
/** Noise or imports this vague may be absent. Left free, they let transmission slide along a valley. */
const DOUBTFUL_SD = 0.4;
/** A curve that varies less than this has no shape to stretch. */
const FLAT = 1e-6;

export interface Freedom {
  /** Orthogonal directions in which the point may move. */
  directions: number[][];
  /** The parameter or curve that each one moves. */
  names: string[];
  /** The phases, and the curves whose shape is held. */
  timings: string[];
  /** The parameters that are held because the data do not determine them. */
  undetermined: string[];
}

const isPhase = (name: string): boolean => /(^|_)phase$/.test(name);

export function freedomOf(model: Model, point: Float64Array, covariance: readonly number[][]): Freedom {
  const freedom: Freedom = { directions: [], names: [], timings: [], undetermined: [] };
  const nuisances = nuisancesOf(model);
  const allow = (name: string, first: number, pattern: readonly number[]): void => {
    freedom.directions.push(Array.from(point, (_, i) => pattern[i - first] ?? 0));
    freedom.names.push(name);
  };
  estimatedIn(model).forEach((index, j) => {
    const { name, curve, range } = model.parameters[index];
    const spread = Math.sqrt(covariance[j][j]);
    if (curve) return;
    if (isPhase(name)) freedom.timings.push(name);
    else if (
      spread === 0 ||
      (spread > (nuisances.has(name) ? DOUBTFUL_SD : UNKNOWN_SD) && range.some(Number.isFinite))
    )
      freedom.undetermined.push(name);
    else allow(name, j, [1]);
  });
  for (const curve of curvesOf(model)) {
    const first = offsetOf(model, curve);
    const coefficients = Array.from(point.subarray(first, first + curve.size));
    const shape = coefficients.map((coefficient) => coefficient - mean(coefficients));
    const size = Math.sqrt(dot(shape, shape) / shape.length);
    allow(
      curve.name,
      first,
      shape.map(() => 1),
    );
    if (curve.periodic && size > FLAT)
      allow(
        curve.name,
        first,
        shape.map((deviation) => deviation / size),
      );
    if (curve.size > 2 || !curve.periodic) freedom.timings.push(curve.name);
  }
  return freedom;
}

/** A point moved by an amount in each direction. */
export function moved(
  point: ArrayLike<number>,
  directions: readonly ArrayLike<number>[],
  amounts: ArrayLike<number>,
): Float64Array {
  return Float64Array.from(point, (x, i) =>
    directions.reduce((total, direction, k) => total + amounts[k] * direction[i], x),
  );
}

/** How far a change of the point goes in each direction. */
export function amountsOf({ directions }: Freedom, change: ArrayLike<number>): Float64Array {
  return multiply(directions, change).map((amount, k) => amount / dot(directions[k], directions[k]));
}

/** The part of each change that lies in the held timings. */
export function timingParts(model: Model, freedom: Freedom, changes: Rows): Rows {
  const isTiming = estimatedIn(model).map((i) =>
    freedom.timings.includes(model.parameters[i].curve ?? model.parameters[i].name),
  );
  return changes.map((change) =>
    moved(
      change,
      freedom.directions,
      amountsOf(freedom, change).map((amount) => -amount),
    ).map((x, i) => (isTiming[i] ? x : 0)),
  );
}
