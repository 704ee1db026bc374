// The distance between features, in units of their spread among simulations. Centres and spreads are robust,
// since the few simulations that die out would otherwise decide both.
import { cholesky, dot, type Rows } from "../../numerics/linear.ts";
import { clamp, mean, quantiles } from "../../numerics/summaries.ts";

/** The share of simulations left out of a centre at each end. */
const TRIMMED = 0.15;
/** The interquartile range of a standard normal. */
const NORMAL_IQR = 1.349;
const LEAST_SPREAD = 1e-3;
/** Correlations are taken from values held within this many spreads of the centre, and shrunk by this share. */
const WINSORISED_AT = 3;
const SHRINKAGE = 0.2;

export const columnOf = (sample: Rows, j: number): Float64Array => Float64Array.from(sample, (row) => row[j]);

export function centreOf(sample: Rows): Float64Array {
  const cut = Math.floor(TRIMMED * sample.length);
  return sample[0].map((_, j) =>
    mean(
      columnOf(sample, j)
        .sort()
        .subarray(cut, sample.length - cut),
    ),
  );
}

/** The lower Cholesky factor of the features' covariance, as plain data. */
export type Metric = number[][];

export function metricOf(sample: Rows): Metric {
  const centre = centreOf(sample);
  const spreads = centre.map((_, j) => {
    const [low, high] = quantiles(columnOf(sample, j), [0.25, 0.75]);
    return Math.max(LEAST_SPREAD, (high - low) / NORMAL_IQR);
  });
  const scores = Array.from(centre, (middle, j) => {
    const column = columnOf(sample, j).map((value) =>
      clamp((value - middle) / spreads[j], -WINSORISED_AT, WINSORISED_AT),
    );
    const length = Math.sqrt(dot(column, column)) || 1;
    return column.map((score) => score / length);
  });
  const correlations = scores.map((row, i) =>
    scores.map((other, j) => (i === j ? 1 : (1 - SHRINKAGE) * dot(row, other))),
  );
  // Shrinkage keeps every eigenvalue above zero.
  return (cholesky(correlations) as Rows).map((row, i) => Array.from(row, (entry) => entry * spreads[i]));
}

/** Features less a centre, made uncorrelated and of unit variance: their sum of squares is the distance. */
export function standardised(
  metric: Metric,
  features: ArrayLike<number>,
  centre: ArrayLike<number>,
): Float64Array {
  const scores = new Float64Array(metric.length);
  metric.forEach((row, i) => {
    scores[i] = (features[i] - centre[i] - dot(row, scores)) / row[i];
  });
  return scores;
}
