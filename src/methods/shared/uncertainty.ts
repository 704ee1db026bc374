// Intervals for any function of the parameters.
import type { Model } from "../../model/model.ts";
import { type Rows, zeros } from "../../numerics/linear.ts";
import {
  fromUnconstrained,
  POSITIVE,
  type Range,
  toUnconstrained,
  UNBOUNDED,
  unconstrainedSlope,
} from "../../numerics/range.ts";
import { criticalValue } from "../../numerics/special.ts";
import { quantiles } from "../../numerics/summaries.ts";
import type { Interval } from "../result.ts";
import { toPoint, toValues } from "./posterior.ts";

/** Of the estimated parameters, on the unconstrained scale; null where a method has none. */
export type Uncertainty = { covariance: Rows } | { draws: readonly ArrayLike<number>[] } | null;

/** An estimate with what is known of its error. */
export interface Estimated {
  model: Model;
  values: Float64Array;
  uncertainty: Uncertainty;
  level: number;
}

/** Beyond a factor of a million, a bound says only that there is none. */
const OPEN_HALF_WIDTH = Math.log(1e6);
const DIFFERENCE_STEP = 1e-5;

/** Directions whose outer products add up to a covariance, which may be singular: the columns of its Cholesky factor. */
export function principalSteps(covariance: readonly ArrayLike<number>[]): Rows {
  const size = covariance.length;
  const steps: Rows = [];
  for (const [j, step] of zeros(size).entries()) {
    for (let i = j; i < size; i++) step[i] = covariance[i][j];
    for (const earlier of steps) for (let i = j; i < size; i++) step[i] -= earlier[i] * earlier[j];
    const pivot = step[j];
    if (pivot > 1e-14 * covariance[j][j]) steps.push(step.map((value) => value / Math.sqrt(pivot)));
  }
  return steps;
}

function deltaVariances(
  { model, values }: Estimated,
  covariance: Rows,
  quantities: (values: Float64Array) => Float64Array,
  centre: Float64Array,
): Float64Array {
  const point = toPoint(model, values);
  const variances = new Float64Array(centre.length);
  for (const step of principalSteps(covariance)) {
    const share = Math.min(
      0.01,
      DIFFERENCE_STEP / step.reduce((most, move) => Math.max(most, Math.abs(move)), 0),
    );
    const moved = quantities(
      toValues(
        model,
        point.map((x, i) => x + share * step[i]),
      ),
    );
    for (let i = 0; i < centre.length; i++) variances[i] += ((moved[i] - centre[i]) / share) ** 2;
  }
  return variances;
}

/** Symmetric on the unconstrained scale of the range, so that the bounds stay inside it. */
function normalInterval(estimate: number, variance: number, range: Range, level: number): Interval {
  if (variance === 0) return { estimate, lower: estimate, upper: estimate };
  const inside = estimate > range[0] && estimate < range[1];
  const scale = inside ? range : UNBOUNDED;
  const half = (criticalValue(level) * Math.sqrt(variance)) / unconstrainedSlope(estimate, scale);
  const isOpen = !Number.isFinite(half) || (half > OPEN_HALF_WIDTH && scale.some(Number.isFinite));
  if (isOpen) return { estimate, lower: null, upper: null };
  const x = toUnconstrained(estimate, scale);
  return { estimate, lower: fromUnconstrained(x - half, scale), upper: fromUnconstrained(x + half, scale) };
}

export interface IntervalSettings {
  /** The range of each quantity. Default: positive where the estimate is. */
  rangeOf?: (index: number) => Range | undefined;
  /** A variance of each quantity that is not the parameters': that of the hidden states. */
  ownVariances?: Float64Array;
}

/** By the delta method from a covariance, or as quantiles of draws. */
export function intervalsOf(
  fit: Estimated,
  quantities: (values: Float64Array) => Float64Array,
  { rangeOf, ownVariances }: IntervalSettings = {},
): Interval[] {
  const { model, uncertainty, level } = fit;
  const centre = quantities(fit.values);
  if (!uncertainty) return Array.from(centre, (estimate) => ({ estimate, lower: null, upper: null }));
  const normal = (variance: number, i: number): Interval =>
    normalInterval(centre[i], variance + (ownVariances?.[i] ?? 0), rangeOf?.(i) ?? POSITIVE, level);
  if ("covariance" in uncertainty)
    return Array.from(deltaVariances(fit, uncertainty.covariance, quantities, centre), normal);
  const drawn = uncertainty.draws.map((draw) => quantities(toValues(model, draw)));
  return Array.from(centre, (estimate, i) => {
    const sample = drawn.map((row) => row[i]).filter((value) => !Number.isNaN(value));
    if (sample.length === 0) return { estimate, lower: null, upper: null };
    const [lower, upper] = quantiles(sample, [(1 - level) / 2, (1 + level) / 2]);
    const own = criticalValue(level) * Math.sqrt(ownVariances?.[i] ?? 0);
    if (own === 0) return { estimate, lower, upper };
    const floor = estimate >= 0 ? 0 : -Infinity;
    return {
      estimate,
      lower: Math.max(floor, estimate - Math.hypot(estimate - lower, own)),
      upper: estimate + Math.hypot(upper - estimate, own),
    };
  });
}
