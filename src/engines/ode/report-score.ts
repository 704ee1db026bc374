// One report's log density, and its slopes in what the equations expect of it.
import { FAMILIES } from "../../model/families.ts";
import { DISPERSION_KEY, type FamilyName } from "../../model/file.ts";
import { digamma } from "../../numerics/special.ts";
import { COUNT, DISPERSION, MEAN, REPORTING } from "./predictions.ts";

/** The solver cannot tell smaller means from 0, nor even their sign. */
const SMALLEST_MEAN = 1e-36;
/** In the log of the dispersion. */
const DIFFERENCE = 2e-3;

export interface ReportScore {
  /** Of the log density, by each part of the prediction. */
  slopes: Float64Array;
  /** Fisher's information about the mean. */
  precision: number;
  /** Of the log variance at a fixed mean. Half their square is the information in the spread of a normal count. */
  spreadByDispersion: number;
  spreadByReporting: number;
  /** Minus the second derivative by the log of the dispersion. */
  dispersionCurvature: number;
  /** Beyond Fisher's information, where a true count nears the report, below which it cannot go. */
  countCurvature: number;
}

export const isBinomial = (family: FamilyName): boolean => family === "binomial" || family === "betabinomial";

/** A mean of exactly 0 is the model's own, as where nobody is infected. */
export function usableMean(family: FamilyName, mean: number): number {
  return family === "normal" || mean === 0 || Math.abs(mean) > SMALLEST_MEAN ? mean : SMALLEST_MEAN;
}

/** digamma(a + n) - digamma(a), without the cancellation at large a. */
function digammaRise(a: number, n: number): number {
  if (n === 0) return 0;
  return a > 1e4 && a + n > 1e4 ? Math.log1p(n / a) + n / (2 * a * (a + n)) : digamma(a + n) - digamma(a);
}

/** Of the beta-binomial's log density, by the true count. */
function slopeByCount(y: number, count: number, p: number, theta: number): number {
  return digammaRise(count - y + 1, y) - digammaRise(count - y + theta * (1 - p), y + theta * p);
}

/**
 * The beta-binomial's log density where the true count is a fraction short of the report. The gamma function can
 * have a pole there, which a fit would run into; this falls smoothly to nothing at one short.
 */
function shortCountDensity(y: number, count: number, p: number, theta: number): number {
  if (count <= y - 1) return -Infinity;
  const slope = p < 1 ? slopeByCount(y, y, p, theta) : 0;
  const bend = (1 + Math.min(0, slope) ** 2) * (Math.log1p(count - y) - (count - y));
  return FAMILIES.betabinomial.logDensity(y, p * y, theta, y) + slope * (count - y) + bend;
}

function logDensityAt(
  family: FamilyName,
  y: number,
  mean: number,
  dispersion: number,
  count: number,
): number {
  const { logDensity } = FAMILIES[family];
  if (family === "betabinomial" && count > 0 && count < y)
    return shortCountDensity(y, count, mean / count, dispersion);
  const density = logDensity(y, mean, dispersion, count);
  if (family !== "quasipoisson") return density;
  // The extended quasi-likelihood, which is the Poisson's where phi is 1.
  const saturated = logDensity(y, y, 1, count);
  return saturated + (density - saturated) / dispersion - 0.5 * Math.log(dispersion);
}

/** Not finite where the prediction is impossible, or the report is impossible under it. */
export function reportLogDensity(family: FamilyName, y: number, parts: Float64Array): number {
  const mean = usableMean(family, parts[MEAN]);
  const dispersion = parts[DISPERSION];
  if (mean < 0 && family !== "normal") return Number.NaN;
  if (DISPERSION_KEY[family] && !(dispersion > 0 || (dispersion === 0 && family === "negbin1")))
    return Number.NaN;
  return logDensityAt(
    family,
    y,
    mean,
    dispersion,
    mean === parts[MEAN] ? parts[COUNT] : mean / parts[REPORTING],
  );
}

function scoreBinomial(
  family: FamilyName,
  y: number,
  parts: Float64Array,
  density: number,
  out: ReportScore,
): void {
  const [n, p, theta] = [parts[COUNT], parts[REPORTING], parts[DISPERSION]];
  out.spreadByReporting = -1 / (1 - p);
  if (family === "binomial") {
    out.slopes[COUNT] = digammaRise(n - y + 1, y) + Math.log1p(-p);
    out.slopes[REPORTING] = y / p - (n - y) / (1 - p);
    return;
  }
  out.spreadByReporting -= n / (p * (theta + n));
  if (n >= y) {
    out.slopes[COUNT] = slopeByCount(y, n, p, theta);
    out.slopes[REPORTING] = theta * (digammaRise(theta * p, y) - digammaRise(theta * (1 - p), n - y));
    const bend = (out.slopes[COUNT] - slopeByCount(y, n + DIFFERENCE, p, theta)) / DIFFERENCE;
    out.countCurvature = Math.max(0, bend - p * p * out.precision);
    return;
  }
  const [dn, dp] = [DIFFERENCE * Math.min(n + 1 - y, 0.1), DIFFERENCE * p * (1 - p)];
  const [fewer, more] = [n - dn, n + dn].map((count) => shortCountDensity(y, count, p, theta));
  const [rarer, likelier] = [p - dp, p + dp].map((share) => shortCountDensity(y, n, share, theta));
  out.slopes[COUNT] = (more - fewer) / (2 * dn);
  out.slopes[REPORTING] = (likelier - rarer) / (2 * dp);
  out.countCurvature = Math.max(0, (2 * density - more - fewer) / dn ** 2);
}

function slopeByMean(
  family: FamilyName,
  y: number,
  mean: number,
  dispersion: number,
  precision: number,
): number {
  if (family === "lognormal") return Math.log(y / mean) * mean * precision;
  if (family !== "negbin1" || dispersion === 0) return (y - mean) * precision;
  return (digammaRise(mean / dispersion, y) - Math.log1p(dispersion)) / dispersion;
}

/** Fills `out` for a report whose log density, `density`, is finite. */
export function scoreReport(
  family: FamilyName,
  y: number,
  parts: Float64Array,
  density: number,
  out: ReportScore,
): void {
  const mean = parts[MEAN];
  const count = parts[COUNT];
  const dispersion = parts[DISPERSION];
  const { variance } = FAMILIES[family];
  out.slopes.fill(0);
  out.precision =
    out.spreadByDispersion =
    out.spreadByReporting =
    out.dispersionCurvature =
    out.countCurvature =
      0;
  const usable = usableMean(family, mean);
  if (usable === mean && (mean !== 0 || family === "normal")) {
    out.precision =
      1 / (family === "lognormal" ? (mean * dispersion) ** 2 : variance(mean, dispersion, count));
    if (isBinomial(family)) scoreBinomial(family, y, parts, density, out);
    else out.slopes[MEAN] = slopeByMean(family, y, mean, dispersion, out.precision);
  } else if (mean === 0 || isBinomial(family)) {
    // Only the quasi-likelihood of a certain zero depends on anything.
    if (family !== "quasipoisson") return;
  }
  if (!DISPERSION_KEY[family] || dispersion === 0) return;
  const [smaller, larger] = [dispersion * Math.exp(-DIFFERENCE), dispersion * Math.exp(DIFFERENCE)];
  const finiteOr = (value: number): number => (Number.isFinite(value) ? value : density);
  const below = finiteOr(logDensityAt(family, y, usable, smaller, count));
  const above = finiteOr(logDensityAt(family, y, usable, larger, count));
  out.slopes[DISPERSION] = (above - below) / (2 * DIFFERENCE * dispersion);
  out.dispersionCurvature = (2 * density - above - below) / DIFFERENCE ** 2;
  const power =
    family === "lognormal"
      ? 2
      : Math.log(variance(usable || 1, larger, count) / variance(usable || 1, smaller, count)) /
        (2 * DIFFERENCE);
  out.spreadByDispersion = power / dispersion;
}
