// The counts' side of the criterion.
import { FAMILIES } from "../../model/families.ts";
import type { FamilyName } from "../../model/file.ts";
import type { CountShape } from "./reference.ts";

/** A count that was made, and where it lies among all of them. */
export interface Count {
  index: number;
  observed: number;
  family: FamilyName;
}

const LEAST_VARIANCE = 1e-12;
const LEAST_SCALE = 1e-6;
/** Of finite differences, as a share of the distance over which the density changes. */
const STEP = 1e-3;

/** A report cannot exceed the true count. A steep slope in place of that wall lets the fit find its way back. */
export function logDensityOf(
  { observed, family }: Count,
  mean: number,
  { reporting, dispersion }: CountShape,
): number {
  const { logDensity } = FAMILIES[family];
  const count = mean / reporting;
  const shortfall = family.endsWith("binomial") ? observed - count : 0;
  const value =
    shortfall > 0
      ? logDensity(observed, reporting * observed, dispersion, observed) -
        shortfall ** 2 / (observed + 1) -
        shortfall
      : logDensity(observed, mean, dispersion, count);
  return Number.isNaN(value) ? -Infinity : value;
}

/**
 * What the inner fit goes by: the log density, but for the binomial families, whose wall would stop Newton's
 * method. For them it is the quasi-likelihood of the same mean and variance.
 */
export function smoothingDensityOf(count: Count, mean: number, shape: CountShape): number {
  const { observed, family } = count;
  if (!family.endsWith("binomial")) return logDensityOf(count, mean, shape);
  const { reporting, dispersion: theta } = shape;
  const [size, share] = family === "binomial" ? [Infinity, 1] : [reporting * theta, theta / (theta + 1)];
  const value =
    FAMILIES.negbin.logDensity(observed, mean, size, 0) / Math.max(LEAST_SCALE, (1 - reporting) * share);
  return Number.isNaN(value) ? -Infinity : value;
}

/** One over the information that a count has about its mean. */
export function varianceOf({ family }: Count, mean: number, { reporting, dispersion }: CountShape): number {
  const variance =
    family === "lognormal"
      ? (mean * dispersion) ** 2
      : FAMILIES[family].variance(mean, dispersion, mean / reporting);
  return Math.max(variance, LEAST_VARIANCE);
}

/** The first derivative and minus the second, by differences that shrink where they would leave the support. */
export function differences(
  at: (x: number) => number,
  x: number,
  scale: number,
): [slope: number, curvature: number] {
  const centre = at(x);
  for (let step = STEP * scale; step > 1e-9 * scale; step /= 30) {
    const above = at(x + step);
    const below = at(x - step);
    if (Number.isFinite(above + below))
      return [(above - below) / (2 * step), (2 * centre - above - below) / step ** 2];
  }
  return [0, 0];
}

/** The slope and curvature of a count's log density in its mean. */
export function slopesInMean(
  count: Count,
  mean: number,
  shape: CountShape,
  densityOf = logDensityOf,
): [slope: number, curvature: number] {
  const spread = Math.sqrt(varianceOf(count, mean, shape));
  const scale = count.family === "normal" ? spread : Math.min(spread, mean / 10);
  return differences((moved) => densityOf(count, moved, shape), mean, scale);
}
