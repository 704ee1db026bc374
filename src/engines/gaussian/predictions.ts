// What the Gaussian filter says of the states and of each report.
import { countQuantile, FAMILIES } from "../../model/families.ts";
import type { FamilyName } from "../../model/file.ts";
import { normalCdf, normalQuantile } from "../../numerics/special.ts";
import { clamp } from "../../numerics/summaries.ts";
import type { GaussianFilter } from "./filter.ts";
import { covarianceIndex } from "./moments.ts";

/** A report, given the earlier ones. */
export interface Prediction {
  mean: number;
  lower: number;
  upper: number;
  /** The normal quantile of the count's mid-probability; null where it is missing. */
  residual: number | null;
  logLik: number | null;
}

const MOST_RESIDUAL = 8;

/** A distribution with the predicted mean and variance, of the family's own kind. */
function matched(
  family: FamilyName,
  mean: number,
  variance: number,
): { cdf(y: number): number; quantile(p: number): number } {
  const sd = Math.sqrt(variance);
  if (family === "normal")
    return { cdf: (y) => normalCdf((y - mean) / sd), quantile: (p) => mean + sd * normalQuantile(p) };
  if (family === "lognormal") {
    const spread = Math.sqrt(Math.log1p(variance / mean ** 2));
    const centre = Math.log(mean) - spread ** 2 / 2;
    return {
      cdf: (y) => normalCdf((Math.log(y) - centre) / spread),
      quantile: (p) => Math.exp(centre + spread * normalQuantile(p)),
    };
  }
  const size = (mean * mean) / Math.max(Math.abs(variance - mean), 1e-6 * mean);
  const cdf = (y: number): number =>
    variance >= mean ? FAMILIES.negbin.cdf(y, mean, size, 0) : FAMILIES.binomial.cdf(y, mean, 0, size);
  return { cdf, quantile: (p) => countQuantile(cdf, p, mean + sd * normalQuantile(p), sd) };
}

/** For each observed column, each report's prediction. */
export function predictReports(filter: GaussianFilter, values: Float64Array, level: number): Prediction[][] {
  const predictions = filter.columns.map((): Prediction[] => []);
  filter.run(values, (report) => {
    filter.columns.forEach(({ observation: { family, counts }, update }, c) => {
      const { mean } = update;
      const { cdf, quantile } = matched(family, mean, update.variance);
      const y = counts[report];
      const probability = y === null ? null : FAMILIES[family].discrete ? (cdf(y - 1) + cdf(y)) / 2 : cdf(y);
      predictions[c].push({
        mean,
        lower: quantile((1 - level) / 2),
        upper: quantile((1 + level) / 2),
        residual:
          probability === null
            ? null
            : clamp(normalQuantile(clamp(probability, 0, 1)), -MOST_RESIDUAL, MOST_RESIDUAL),
        logLik: y === null ? null : update.logLik,
      });
    });
  });
  return predictions;
}

/** The mean and variance of each compartment in the middle of each report, given the reports up to its end. */
export function filteredStates(
  filter: GaussianFilter,
  values: Float64Array,
): { means: number[][]; variances: number[][] } {
  const { positions, size, start } = filter.dynamics;
  const read = (moments: Float64Array | null, index: (position: number) => number): number[] =>
    positions.map((position) => (moments && position >= 0 ? moments[index(position)] : 0));
  const means: number[][] = [];
  const variances: number[][] = [];
  // Where the model starts before the data, the first report's start is not its initial state.
  const startsWithData = filter.model.t0 === filter.model.series.rows[0].start;
  let before = startsWithData ? read(start(values), (position) => position) : null;
  filter.run(values, (_, moments) => {
    const after = read(moments, (position) => position);
    means.push(after.map((count, i) => (count + (before ?? after)[i]) / 2));
    variances.push(read(moments, (position) => covarianceIndex(size, position, position)));
    before = after;
  });
  return { means, variances };
}
