// Each report against the fitted trajectory: its band, its prediction interval and its residual.
import { COUNT, DISPERSION, MEAN, Predictions } from "../../engines/ode/predictions.ts";
import { reportLogDensity, usableMean } from "../../engines/ode/report-score.ts";
import { countQuantile, FAMILIES, familyQuantile } from "../../model/families.ts";
import type { FamilyName } from "../../model/file.ts";
import type { Model } from "../../model/model.ts";
import { bisect } from "../../numerics/bisect.ts";
import { dot } from "../../numerics/linear.ts";
import { criticalValue, normalQuantile } from "../../numerics/special.ts";
import type { FittedRow } from "../result.ts";
import type { Band } from "./bands.ts";
import type { TrajectoryRow } from "./details.ts";

/** Gauss-Hermite quadrature over the error of the mean. */
const NODES = [-2.85697, -1.35563, 0, 1.35563, 2.85697];
const WEIGHTS = [0.011257, 0.222076, 0.533334, 0.222076, 0.011257];
/** Beyond this a distribution function is 0 or 1 but for rounding. */
const SMALLEST_TAIL = 1e-10;

/** The normal scores at which `fittedRows` needs each mean: the nodes, and then the ends of the band. */
export function scoresFor(level: number): number[] {
  return [...NODES, -criticalValue(level), criticalValue(level)];
}

/** The quasi-Poisson has no distribution: `negbin1` stands in for it, with the same variance or the Poisson's. */
function distributionOf(family: FamilyName, dispersion: number): [FamilyName, number] {
  if (family !== "quasipoisson") return [family, dispersion];
  return dispersion > 1 ? ["negbin1", dispersion - 1] : ["poisson", 0];
}

function predictionQuantile(
  observed: FamilyName,
  parts: Float64Array,
  means: number[],
  probability: number,
): number {
  const [family, dispersion] = distributionOf(observed, parts[DISPERSION]);
  const { cdf, discrete, variance } = FAMILIES[family];
  const countAt = (at: number): number => (parts[MEAN] > 0 ? (at * parts[COUNT]) / parts[MEAN] : 0);
  const mixture = (y: number): number =>
    dot(
      WEIGHTS,
      means.map((at) => cdf(y, at, dispersion, countAt(at))),
    );
  if (!discrete) {
    const [low, high] = [0, NODES.length - 1].map((i) =>
      familyQuantile(family, probability, means[i], dispersion, 0),
    );
    return bisect(mixture, probability, low, high, 30);
  }
  const spread = Math.sqrt(
    variance(means[2], dispersion, countAt(means[2])) + ((means[3] - means[1]) / (2 * NODES[3])) ** 2,
  );
  return countQuantile(mixture, probability, means[2] + normalQuantile(probability) * spread, spread);
}

/** The normal score of the report's place in its distribution; for a count, of the middle of its step. */
function residualOf(observed: FamilyName, y: number, parts: Float64Array): number {
  const [family, dispersion] = distributionOf(observed, parts[DISPERSION]);
  const { cdf, discrete } = FAMILIES[family];
  const at = (value: number): number => cdf(value, usableMean(family, parts[MEAN]), dispersion, parts[COUNT]);
  const place = discrete ? (at(y) + at(y - 1)) / 2 : at(y);
  if (place > SMALLEST_TAIL && place < 1 - SMALLEST_TAIL) return normalQuantile(place);
  const depth = Math.sqrt(Math.max(0, -2 * reportLogDensity(observed, y, parts)));
  return Math.sign(place - 0.5) * Math.max(depth, -normalQuantile(SMALLEST_TAIL));
}

/** By column and then by report. Without a band, predictions leave out the error of the mean. */
export function fittedRows(
  model: Model,
  values: Float64Array,
  band: Band | null,
  level: number,
): { fitted: FittedRow[]; trajectory: TrajectoryRow[] } {
  const { observations, series } = model;
  const fitted = observations.map((): FittedRow[] => []);
  const trajectory = observations.map((): TrajectoryRow[] => []);
  new Predictions(model).walk(values, (c, report, parts) => {
    const { column, family, counts } = observations[c];
    const [time, observed, estimate] = [series.rows[report].end, counts[report], Math.max(0, parts[MEAN])];
    const quantiles = band?.quantiles[report * observations.length + c].map((value) => Math.max(0, value));
    const means = quantiles?.slice(0, NODES.length) ?? NODES.map(() => estimate);
    const [lower, upper] = [(1 - level) / 2, (1 + level) / 2].map((probability) =>
      predictionQuantile(family, parts, means, probability),
    );
    const residual = observed === null ? null : residualOf(family, observed, parts);
    fitted[c].push({ column, time, observed, mean: estimate, lower, upper, residual });
    trajectory[c].push({
      column,
      time,
      estimate,
      lower: quantiles?.at(-2) ?? null,
      upper: quantiles?.at(-1) ?? null,
    });
  });
  return { fitted: fitted.flat(), trajectory: trajectory.flat() };
}
