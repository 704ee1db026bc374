// A generation interval as the weights of a short history of infections.
import type { Renewal } from "../../model/model.ts";
import { gammaLags, tableInterval } from "../../model/renewal-interval.ts";
import { gammainc } from "../../numerics/special.ts";

export interface Kernel {
  /** The share of a person's infections that falls in the step of their own. */
  immediate: number;
  /** The weight of each cell of the history. The last holds all older infections, and fades geometrically. */
  weights: Float64Array;
  /** The share of the last cell that stays in it over a step, which keeps the mean of the interval's tail. */
  stays: number;
}

/** Narrower than this share of its mean, an interval is as good as fixed. */
const LEAST_SD = 1e-3;

/**
 * The probability of each lag from 0, between times that are spread evenly over their steps: second differences of
 * the twice integrated density. It keeps the mean exactly, and the growth rate to second order in the step.
 */
function gammaOverSteps(mean: number, variance: number, dt: number): Float64Array {
  const scale = Math.max(variance / mean, mean * LEAST_SD ** 2);
  const shape = mean / scale;
  const beyond = (time: number): number =>
    time <= 0
      ? mean - time
      : mean * gammainc(time / scale, shape + 1, true) - time * gammainc(time / scale, shape, true);
  const excess = Float64Array.from({ length: gammaLags(mean, variance, dt) + 3 }, (_, k) =>
    beyond((k - 1) * dt),
  );
  // The last lag takes all that remains.
  excess[excess.length - 1] = excess[excess.length - 2];
  return excess.subarray(2).map((next, k) => (next - 2 * excess[k + 1] + excess[k]) / dt);
}

function condense(immediate: number, interval: Float64Array, lags: number): Kernel {
  const weights = new Float64Array(lags);
  weights.set(interval.subarray(0, lags - 1));
  let [mass, moment] = [0, 0];
  for (let k = lags - 1; k < interval.length; k++) {
    mass += interval[k];
    moment += (k - lags + 1) * interval[k];
  }
  const stays = mass > 0 && moment > 0 ? moment / (mass + moment) : 0;
  weights[lags - 1] = mass * (1 - stays);
  return { immediate, weights, stays };
}

/** Remembers the few intervals between which a score's differences alternate. */
export function kernelFinder(
  { interval }: Renewal,
  dt: number,
  lags: number,
): (mean: number, variance: number) => Kernel {
  if (interval.kind === "table") {
    const kernel = condense(0, tableInterval(interval.table, interval.step, dt), lags);
    return () => kernel;
  }
  let known: { mean: number; variance: number; kernel: Kernel }[] = [];
  return (mean, variance) => {
    for (const each of known) if (each.mean === mean && each.variance === variance) return each.kernel;
    const whole = gammaOverSteps(mean, variance, dt);
    known = [{ mean, variance, kernel: condense(whole[0], whole.subarray(1), lags) }, ...known.slice(0, 7)];
    return known[0].kernel;
  };
}
