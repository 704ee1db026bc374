// Stiff curves through a rising sequence of points, with their slopes.
import lowess from "@stdlib/stats-lowess";
import { cholesky, solveCholesky, zeros } from "./linear.ts";
import { fitRegression } from "./penalised-regression.ts";
import { clamp, lastAtMost } from "./summaries.ts";

export type SmootherName = "lm" | "spline" | "lowess" | "loess" | "gaussian";

/** At each point's x. */
export interface Trend {
  fitted: Float64Array;
  slopes: Float64Array;
}

/** Even steps in x keep a crowd of points from outweighing a sparse stretch, and the cost linear. */
const CELLS = 100;
const SAMPLES_PER_CELL = 8;
/** Gives 2.5 degrees of freedom: the sum of 1/(1 + this·k^4) over a free beam's wave numbers k is a half. */
const SPLINE_STIFFNESS = 0.00317;
const LOESS_SPAN = 0.75;
const LOWESS_SPAN = 2 / 3;
/** The Gaussian process's correlation length as a share of the range of x, and its noise against its signal. */
const KERNEL_LENGTH = 0.12;
const KERNEL_NOISE = 0.012;

/** Weighted least squares, with equal weights where none are given. */
function straightLine(
  x: ArrayLike<number>,
  y: ArrayLike<number>,
  weights?: Float64Array,
): { intercept: number; slope: number } {
  let [total, sumX, sumY, sumXX, sumXY] = [0, 0, 0, 0, 0];
  for (let i = 0; i < x.length; i++) {
    const weight = weights ? weights[i] : 1;
    const along = x[i] - x[0];
    total += weight;
    sumX += weight * along;
    sumY += weight * y[i];
    sumXX += weight * along * along;
    sumXY += weight * along * y[i];
  }
  const slope = (total * sumXY - sumX * sumY) / (total * sumXX - sumX * sumX);
  return { intercept: (sumY - slope * sumX) / total - slope * x[0], slope };
}

const MIDDLES = Float64Array.from({ length: CELLS }, (_, cell) => cell + 0.5);

/** The line through the points, averaged over `samples` even places in each of the even cells. */
function cellMeans(x: Float64Array, y: ArrayLike<number>, samples: number): Float64Array {
  const width = (x[x.length - 1] - x[0]) / CELLS;
  const means = new Float64Array(CELLS);
  for (let i = 0; i < CELLS * samples; i++) {
    const at = x[0] + (width * (i + 0.5)) / samples;
    const left = lastAtMost(x, at);
    const share = (at - x[left]) / (x[left + 1] - x[left]);
    means[Math.floor(i / samples)] += (y[left] + share * (y[left + 1] - y[left])) / samples;
  }
  return means;
}

/** The cubic smoothing spline, in its discrete form (Whittaker 1923). */
function smoothingSpline(values: Float64Array): Float64Array {
  const fit = fitRegression(
    {
      family: "normal",
      response: values,
      linear: true,
      roughness: { size: CELLS, order: 2, cyclic: false },
      predict(coefficients, derivatives) {
        for (let cell = 0; cell < CELLS; cell++) {
          derivatives.add(cell, 1);
          derivatives.endRow();
        }
        return coefficients;
      },
    },
    { weight: SPLINE_STIFFNESS * CELLS ** 4, size: 1 },
    new Float64Array(CELLS),
  );
  return fit?.coefficients ?? values.map(() => Number.NaN);
}

/** A straight line at each cell, with tricube weights (Cleveland 1979). */
function loess(values: Float64Array): Float64Array {
  const neighbours = LOESS_SPAN * CELLS;
  const weights = new Float64Array(CELLS);
  return MIDDLES.map((middle) => {
    const reach = Math.max(neighbours / 2, neighbours - middle, neighbours - (CELLS - middle));
    for (let cell = 0; cell < CELLS; cell++) {
      const distance = Math.min(1, Math.abs(MIDDLES[cell] - middle) / reach);
      const closeness = 1 - distance * distance * distance;
      weights[cell] = closeness * closeness * closeness;
    }
    const { intercept, slope } = straightLine(MIDDLES, values, weights);
    return intercept + slope * middle;
  });
}

/** The posterior mean of a process about the straight line; about a level, its slope collapses at the ends. */
function gaussianProcess(values: Float64Array): Float64Array {
  const { intercept, slope } = straightLine(MIDDLES, values);
  const correlations = MIDDLES.map((_, lag) => Math.exp(-0.5 * (lag / (KERNEL_LENGTH * CELLS)) ** 2));
  const covariance = zeros(CELLS);
  for (let i = 0; i < CELLS; i++) {
    for (let j = 0; j < i; j++) covariance[i][j] = correlations[i - j];
    covariance[i][i] = 1 + KERNEL_NOISE;
  }
  const residuals = values.map((value, cell) => value - intercept - slope * MIDDLES[cell]);
  const loadings = solveCholesky(cholesky(covariance) ?? covariance, residuals);
  return values.map((value, cell) => value - KERNEL_NOISE * loadings[cell]);
}

function smoothedCells(name: Exclude<SmootherName, "lm">, x: Float64Array, y: Float64Array): Float64Array {
  if (name === "lowess") return cellMeans(x, lowess(x, y, { f: LOWESS_SPAN, nsteps: 1, sorted: true }).y, 1);
  const smoother = { spline: smoothingSpline, loess, gaussian: gaussianProcess }[name];
  return smoother(cellMeans(x, y, SAMPLES_PER_CELL));
}

/** `x` never falls, and its last value is above its first. */
export function smoothTrend(name: SmootherName, x: Float64Array, y: Float64Array): Trend {
  if (name === "lm") {
    const { intercept, slope } = straightLine(x, y);
    return { fitted: x.map((value) => intercept + slope * value), slopes: x.map(() => slope) };
  }
  const cells = smoothedCells(name, x, y);
  const width = (x[x.length - 1] - x[0]) / CELLS;
  const trend = { fitted: new Float64Array(x.length), slopes: new Float64Array(x.length) };
  // The parabola through the three nearest cells.
  for (let i = 0; i < x.length; i++) {
    const position = (x[i] - x[0]) / width - 0.5;
    const cell = clamp(Math.round(position), 1, CELLS - 2);
    const offset = position - cell;
    const rise = (cells[cell + 1] - cells[cell - 1]) / 2;
    const bend = cells[cell + 1] - 2 * cells[cell] + cells[cell - 1];
    trend.fitted[i] = cells[cell] + offset * (rise + (offset * bend) / 2);
    trend.slopes[i] = (rise + offset * bend) / width;
  }
  return trend;
}
