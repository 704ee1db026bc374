// The features of an epidemic curve from which its parameters can be guessed (the fitsir vignette, section 1).
import { middleOf } from "../../data/series.ts";
import type { Model, Observation } from "../../model/model.ts";
import { cholesky, solveCholesky, zeros } from "../../numerics/linear.ts";
import { clamp, sum } from "../../numerics/summaries.ts";

/** Heights are per unit time where the counts are of a flow. */
export interface OutbreakShape {
  /** Exponential, in the middle half of the rise; negative where the curve only falls. */
  growth: number;
  /** The reports over which it was measured. */
  early: number[];
  /** That exponential at the model's start. */
  firstHeight: number;
  peakHeight: number;
  /** Minus the second derivative of the log height at the peak; null where the data show no peak. */
  curvature: number | null;
  areaToPeak: number;
  /** With an allowance for what is still to come. */
  area: number;
  duration: number;
}

interface Point {
  report: number;
  time: number;
  length: number;
  height: number;
  count: number;
}

/** Keeps the cost of smoothing linear in the number of reports. */
const MOST_NEIGHBOURS = 25;

function pointsOf({ series }: Model, { kind, counts }: Observation): Point[] {
  return series.rows.flatMap((row, report) => {
    const observed = counts[report];
    if (observed === null) return [];
    const [count, length] = [Math.max(0, observed), row.end - row.start];
    const isFlow = kind === "incidence";
    return [
      {
        report,
        time: isFlow ? middleOf(row) : row.end,
        length,
        count,
        height: isFlow ? count / length : count,
      },
    ];
  });
}

/** A triangular kernel, about a quarter as wide as the outbreak. */
function smooth(points: Point[]): number[] {
  const heights = points.map(({ height }) => height);
  const width = sum(heights) / heights.reduce((a, b) => Math.max(a, b));
  const reach = clamp(Math.round(width / 4), 1, MOST_NEIGHBOURS);
  return heights.map((_, i) => {
    let [total, weights] = [0, 0];
    for (let j = Math.max(0, i - reach); j <= Math.min(heights.length - 1, i + reach); j++) {
      total += (reach + 1 - Math.abs(i - j)) * heights[j];
      weights += reach + 1 - Math.abs(i - j);
    }
    return total / weights;
  });
}

/** The coefficients of a polynomial in time since `origin` for the log height; null with too few points. */
function logPolynomial(points: Point[], degree: number, origin: number, unit: number): Float64Array | null {
  if (points.length <= degree) return null;
  const normal = zeros(degree + 1);
  const right = new Float64Array(degree + 1);
  for (const { time, height, count, length } of points) {
    // Small counts say less, and a zero stands for a fraction of the smallest count.
    const weight = (count + 0.3 * unit) / (count + 10 * unit);
    const logHeight = Math.log(count > 0 ? height : (0.3 * unit) / Math.max(1, length));
    for (let i = 0; i <= degree; i++) {
      right[i] += weight * (time - origin) ** i * logHeight;
      for (let j = 0; j <= i; j++) normal[i][j] += weight * (time - origin) ** (i + j);
    }
  }
  const factor = cholesky(normal);
  return factor && solveCholesky(factor, right);
}

/** Null where the column has under two counts, or none above zero. */
export function outbreakShape(model: Model, observation: Observation): OutbreakShape | null {
  const points = pointsOf(model, observation);
  if (points.length < 2 || points.every(({ count }) => count === 0)) return null;
  const unit = points.reduce((least, { count }) => (count > 0 ? Math.min(least, count) : least), 1);
  const smoothed = smooth(points);
  const top = smoothed.reduce((best, height, i) => (height > smoothed[best] ? i : best), 0);
  const last = points.length - 1;
  const duration = points[last].time - points[0].time + points[0].length;

  const onset = Math.min(top, Math.max(0, points.findIndex(({ count }) => count > 0) - 1));
  const rise = top - onset;
  const [from, to] =
    rise >= 8 ? [onset + Math.round(rise / 4), top - Math.round(rise / 4)] : [onset, top - 1];
  const window = points.slice(from, rise >= 2 ? to + 1 : from + Math.max(2, Math.round(points.length / 4)));
  const [level, slope] = logPolynomial(window, 1, model.t0, unit) ?? [Math.log(smoothed[top]), 0];
  const growth = Math.abs(slope) * duration > 0.1 ? slope : 0.1 / duration;

  const hasPeak = top > 0 && smoothed[last] < 0.8 * smoothed[top];
  const crest = points.filter((_, i) => Math.abs(i - top) <= 1 || smoothed[i] > 0.5 * smoothed[top]);
  const parabola = hasPeak ? logPolynomial(crest, 2, points[top].time, unit) : null;
  const curvature = parabola && parabola[2] < 0 ? -2 * parabola[2] : null;
  // Each point stands for the time since the one before, which bridges missing reports.
  const areas = points.map(
    ({ time, height, length }, i) => height * (i > 0 ? time - points[i - 1].time : length),
  );
  return {
    growth,
    early: window.map(({ report }) => report),
    firstHeight: Math.exp(level),
    peakHeight: parabola && curvature ? Math.exp(parabola[0]) : smoothed[top],
    curvature,
    areaToPeak: sum(areas.slice(0, top)) + areas[top] / 2,
    area:
      sum(areas) +
      (hasPeak || growth < 0 ? 1 : 10) * (smoothed[last] / Math.max(Math.abs(growth), 1 / duration)),
    duration,
  };
}

/** The share ever infected in a closed SIR outbreak. */
export function attackRate(R0: number): number {
  let share = 1;
  for (let i = 0; i < 30; i++) {
    const spared = Math.exp(-R0 * share);
    share -= (share - 1 + spared) / (1 - R0 * spared);
  }
  return share;
}

/**
 * The recovery rate of the SIR outbreak with this shape, by the vignette's equations (corrected for deaths);
 * null where they have no positive solution.
 */
export function recoveryRateOf(
  shape: OutbreakShape,
  kind: "prevalence" | "mortality" | "incidence",
): number | null {
  const { growth, curvature, peakHeight, areaToPeak, area } = shape;
  if (curvature === null || growth <= 0) return null;
  const c0 = curvature / peakHeight;
  // For prevalence c0 is beta·gamma/N, and for deaths beta/N: either way this is gamma.
  if (kind !== "incidence") return growth > c0 * areaToPeak ? curvature / (growth - c0 * areaToPeak) : null;
  // Here c0 is (beta + growth)/N, and the final size settles the rest.
  const mismatch = (gamma: number): number =>
    Math.abs(Math.log((((gamma + 2 * growth) / c0) * attackRate(1 + growth / gamma)) / area));
  const rates = Array.from({ length: 30 }, (_, i) => 0.1 * growth * 500 ** (i / 29));
  return rates.reduce((best, gamma) => (mismatch(gamma) < mismatch(best) ? gamma : best));
}
