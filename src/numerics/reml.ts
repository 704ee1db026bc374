// The weight of a regression's penalty, and its negative binomial size, by restricted likelihood (Wood 2011).
import { type Banded, bandOfInverse, rowQuadraticForms } from "./banded.ts";
import { differencePenaltySpectrum } from "./bspline.ts";
import { fitRegression, type Regression, type RegressionFit, type Tuning } from "./penalised-regression.ts";
import { hasScale, saturatedLogLik } from "./regression-families.ts";
import { scalarMinimum } from "./scalar-minimum.ts";
import { LOG_TWO_PI } from "./special.ts";
import { sum } from "./summaries.ts";

const SIZES = [1e-2, 1e6];
/** Penalty weights are searched between these multiples of the data's information on one coefficient. */
const RELATIVE_WEIGHTS = [1e-6, 1e6];
const SEARCH = { points: 7, tolerance: 5e-3 };
const LOCAL_SEARCH = { points: 3, tolerance: 1e-2 };

const sampleSizeOf = ({ sampleSize, response }: Regression): number => sampleSize ?? response.length;

/**
 * The log likelihood with the coefficients integrated out by Laplace's approximation. Unpenalised ones get
 * the prior density of a standard normal at its peak, so that different bases can be compared.
 */
export function restrictedLogLik(regression: Regression, fit: RegressionFit): number {
  const { family, response, roughness } = regression;
  const { base, values } = fit.factor;
  let occam = 0;
  for (let i = 0; i < base.length; i++) occam -= Math.log(values[base[i] + i]);
  let free = base.length;
  if (roughness) {
    const { rank, logDeterminant } = differencePenaltySpectrum(
      roughness.size,
      roughness.order,
      roughness.cyclic,
    );
    occam += 0.5 * (rank * Math.log(fit.weight) + logDeterminant);
    free -= rank;
  }
  if (family === "poisson" || family === "negbin") {
    return saturatedLogLik(family, response, { scale: 1, size: fit.size }) - fit.objective / 2 + occam;
  }
  const count = sampleSizeOf(regression);
  const scale = Math.max(fit.objective, Number.MIN_VALUE) / (count - free);
  return occam - 0.5 * (count * LOG_TWO_PI + (count - free) * (1 + Math.log(scale)));
}

/** How far another fit of as many observations, at the same tuning, raises the penalised log likelihood. */
export function logLikGain(regression: Regression, fit: RegressionFit, other: RegressionFit): number {
  if (!hasScale(regression.family)) return (fit.objective - other.objective) / 2;
  return (sampleSizeOf(regression) / 2) * Math.log((fit.objective + 1e-300) / (other.objective + 1e-300));
}

/**
 * Chooses the tuning values that `held` does not give: afresh, or from those of a `near` fit to nearly the same data.
 * Null where the data do not determine the fit.
 */
export function fitByReml(
  regression: Regression,
  start: Float64Array,
  held: Partial<Tuning> = {},
  near?: Tuning,
): RegressionFit | null {
  const first = fitRegression(
    regression,
    { weight: near?.weight ?? 1, size: near?.size ?? 5, ...held },
    start,
  );
  if (!first) return null;
  let best = first;
  const tune = (name: keyof Tuning, [least, most]: number[], search = SEARCH): void => {
    let bestScore = restrictedLogLik(regression, best);
    const misfit = (logValue: number): number => {
      const tuning = { weight: best.weight, size: best.size, [name]: Math.exp(logValue) };
      const fit = fitRegression(regression, tuning, best.coefficients);
      const score = fit ? restrictedLogLik(regression, fit) : -Infinity;
      if (fit && score > bestScore) [best, bestScore] = [fit, score];
      return -score;
    };
    scalarMinimum(misfit, Math.log(least), Math.log(most), search);
  };
  const { roughness, response, family } = regression;
  const tunesSize = family === "negbin" && held.size === undefined;
  const tunesWeight = roughness !== null && held.weight === undefined;
  if (!near && tunesSize) tune("size", SIZES);
  if (!near && tunesWeight) {
    const information = sum(best.curvatures.subarray(0, response.length)) / roughness.size;
    tune(
      "weight",
      RELATIVE_WEIGHTS.map((share) => share * information),
    );
  }
  // The two barely affect each other, so one more turn each settles them.
  if (near || (tunesSize && tunesWeight)) {
    if (tunesSize) tune("size", [best.size / 5, Math.min(SIZES[1], best.size * 5)], LOCAL_SEARCH);
    if (tunesWeight) tune("weight", [best.weight / 10, best.weight * 10], LOCAL_SEARCH);
  }
  return best;
}

export interface RegressionSpread {
  /** The effective number of coefficients. */
  df: number;
  /** Pearson's estimate; 1 for the Poisson and the negative binomial. */
  scale: number;
  /** Within the band of the fit's factor, and still to be multiplied by the scale. */
  covariance: Banded;
}

export function spreadOf(regression: Regression, fit: RegressionFit): RegressionSpread {
  const covariance = bandOfInverse(fit.factor);
  const leverages = rowQuadraticForms(covariance, fit.derivatives);
  let df = 0;
  let pearson = 0;
  for (let i = 0; i < regression.response.length; i++) {
    df += fit.curvatures[i] * leverages[i];
    if (fit.curvatures[i] > 0) pearson += fit.slopes[i] ** 2 / fit.curvatures[i];
  }
  const scale = hasScale(regression.family) ? pearson / Math.max(1, sampleSizeOf(regression) - df) : 1;
  return { df, scale, covariance };
}
