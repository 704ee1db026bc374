// Stiff curves through a rising sequence of points, with their slopes.
import { bisect } from "./bisect.ts";
import { cholesky, solveCholesky, zeros } from "./linear.ts";
import { fitRegression } from "./penalised-regression.ts";
import { clamp, lastAtMost, mean, median } from "./summaries.ts";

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
/** Its slope stays above this share of the straight line's. */
const LEAST_SLOPE_SHARE = 0.5;

function straightLine(x: ArrayLike<number>, y: ArrayLike<number>): { intercept: number; slope: number } {
  const [meanX, meanY] = [mean(x), mean(y)];
  let [xx, xy] = [0, 0];
  for (let i = 0; i < x.length; i++) {
    xx += (x[i] - meanX) * (x[i] - meanX);
    xy += (x[i] - meanX) * (y[i] - meanY);
  }
  return { intercept: meanY - (xy / xx) * meanX, slope: xy / xx };
}

const MIDDLES = Float64Array.from({ length: CELLS }, (_, cell) => cell + 0.5);

/** The line through the points, averaged over even places in each of the even cells. */
function cellMeans(x: Float64Array, y: ArrayLike<number>): Float64Array {
  const width = (x[x.length - 1] - x[0]) / CELLS;
  const means = new Float64Array(CELLS);
  for (let i = 0; i < CELLS * SAMPLES_PER_CELL; i++) {
    const at = x[0] + (width * (i + 0.5)) / SAMPLES_PER_CELL;
    const left = lastAtMost(x, at);
    const share = (at - x[left]) / (x[left + 1] - x[left]);
    means[Math.floor(i / SAMPLES_PER_CELL)] += (y[left] + share * (y[left + 1] - y[left])) / SAMPLES_PER_CELL;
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

/** At each of the rising `targets`, a straight line through the nearest `span` of the points, with tricube weights. */
function localLines(
  x: Float64Array,
  y: Float64Array,
  targets: Float64Array,
  span: number,
  trust?: Float64Array,
): Float64Array {
  const count = Math.max(2, Math.floor(span * x.length));
  const fitted = new Float64Array(targets.length);
  let first = 0;
  for (let k = 0; k < targets.length; k++) {
    const at = targets[k];
    while (first + count < x.length && x[first + count] - at < at - x[first]) first++;
    const reach = Math.max(at - x[first], x[first + count - 1] - at);
    let total = 0;
    let sumX = 0;
    let sumY = 0;
    let sumXX = 0;
    let sumXY = 0;
    for (let i = first; i < first + count; i++) {
      const along = (x[i] - at) / reach;
      const closeness = 1 - Math.abs(along * along * along);
      const weight = closeness * closeness * closeness * (trust ? trust[i] : 1);
      total += weight;
      sumX += weight * along;
      sumY += weight * y[i];
      sumXX += weight * along * along;
      sumXY += weight * along * y[i];
    }
    const spread = total * sumXX - sumX * sumX;
    fitted[k] = spread > 1e-9 * total * total ? (sumY * sumXX - sumX * sumXY) / spread : sumY / total;
  }
  return fitted;
}

const loess = (values: Float64Array): Float64Array => localLines(MIDDLES, values, MIDDLES, LOESS_SPAN);

/** On the points themselves, and then again with the outliers of that fit trusted less (Cleveland 1979). */
function lowess(x: Float64Array, y: Float64Array): Float64Array {
  const width = (x[x.length - 1] - x[0]) / CELLS;
  const targets = MIDDLES.map((middle) => x[0] + width * middle);
  const { fitted } = alongCells(localLines(x, y, targets, LOWESS_SPAN), x);
  const misses = y.map((value, i) => Math.abs(value - fitted[i]));
  const limit = 6 * median(misses) || 1;
  const trust = misses.map((miss) => Math.max(0, 1 - (miss / limit) ** 2) ** 2);
  return localLines(x, y, targets, LOWESS_SPAN, trust);
}

/** The posterior mean of a process about the straight line; about a level, its slope collapses at the ends. */
function posteriorMean(values: Float64Array, length: number): Float64Array {
  const { intercept, slope } = straightLine(MIDDLES, values);
  const correlations = MIDDLES.map((_, lag) => Math.exp(-0.5 * (lag / (length * CELLS)) ** 2));
  const covariance = zeros(CELLS);
  for (let i = 0; i < CELLS; i++) {
    for (let j = 0; j < i; j++) covariance[i][j] = correlations[i - j];
    covariance[i][i] = 1 + KERNEL_NOISE;
  }
  const residuals = values.map((value, cell) => value - intercept - slope * MIDDLES[cell]);
  const loadings = solveCholesky(cholesky(covariance) ?? covariance, residuals);
  return values.map((value, cell) => value - KERNEL_NOISE * loadings[cell]);
}

/** Over few epidemics the process follows each one and may fall, so it is stiffened until it rises throughout. */
function gaussianProcess(values: Float64Array): Float64Array {
  const least = LEAST_SLOPE_SHARE * straightLine(MIDDLES, values).slope;
  const leastRise = (cells: Float64Array): number =>
    Math.min(...cells.subarray(1).map((value, i) => value - cells[i]));
  const cells = posteriorMean(values, KERNEL_LENGTH);
  if (leastRise(cells) >= least) return cells;
  const riseAt = (logLength: number): number => leastRise(posteriorMean(values, Math.exp(logLength)));
  return posteriorMean(values, Math.exp(bisect(riseAt, least, Math.log(KERNEL_LENGTH), 0, 9)));
}

/** At each x, the parabola through the three nearest cells. */
function alongCells(cells: Float64Array, x: Float64Array): Trend {
  const width = (x[x.length - 1] - x[0]) / CELLS;
  const trend = { fitted: new Float64Array(x.length), slopes: new Float64Array(x.length) };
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

/** `x` never falls, and its last value is above its first. */
export function smoothTrend(name: SmootherName, x: Float64Array, y: Float64Array): Trend {
  if (name === "lm") {
    const { intercept, slope } = straightLine(x, y);
    return { fitted: x.map((value) => intercept + slope * value), slopes: x.map(() => slope) };
  }
  if (name === "lowess") return alongCells(lowess(x, y), x);
  const smoother = { spline: smoothingSpline, loess, gaussian: gaussianProcess }[name];
  return alongCells(smoother(cellMeans(x, y)), x);
}
