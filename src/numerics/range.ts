/** The ends between which a quantity lies; either may be infinite. */
export type Range = readonly [lower: number, upper: number];

export const POSITIVE: Range = [0, Infinity];
export const UNBOUNDED: Range = [-Infinity, Infinity];

/** To the scale on which optimisers work: the logit between two ends, the log of the distance from one. */
export function toUnconstrained(value: number, [lower, upper]: Range): number {
  if (lower === -Infinity) return upper === Infinity ? value : -Math.log(upper - value);
  return upper === Infinity ? Math.log(value - lower) : Math.log((value - lower) / (upper - value));
}

export function fromUnconstrained(x: number, range: Range): number {
  const lower = range[0];
  const upper = range[1];
  if (lower === -Infinity) return upper === Infinity ? x : upper - Math.exp(-x);
  return upper === Infinity ? lower + Math.exp(x) : lower + (upper - lower) / (1 + Math.exp(-x));
}

/** d value / d x, at a value. */
export function unconstrainedSlope(value: number, range: Range): number {
  const lower = range[0];
  const upper = range[1];
  if (lower === -Infinity) return upper === Infinity ? 1 : upper - value;
  return upper === Infinity ? value - lower : ((value - lower) * (upper - value)) / (upper - lower);
}
