// Damped Fisher scoring. Near the optimum, secant updates (BFGS) correct the information towards the Hessian.
import { cholesky, dot, multiply, quadraticForm, type Rows, solveCholesky } from "./linear.ts";

export interface Slope {
  value: number;
  gradient: Float64Array;
  /** Positive semi-definite, and near minus the Hessian. */
  information: Rows;
}

export interface Objective<Found extends Slope = Slope> {
  /** -Infinity where it is not defined. */
  value(point: Float64Array): number;
  slope(point: Float64Array): Found | null;
}

export interface ClimbSettings {
  /** The climb ends when a full step promises less than this. */
  tolerance: number;
  maxSteps: number;
  /** Awaited before each step. */
  pause?: () => Promise<void>;
}

export interface Summit<Found extends Slope = Slope> {
  point: Float64Array;
  slope: Found;
  converged: boolean;
  /** What one more step promises. */
  promised: number;
}

/** The most that one coordinate moves in a step: a factor of e^2 on the log scale. */
const REACH = 2;
/** Secant updates begin once steps gain less than this, where the objective is nearly quadratic. */
const NEAR = 2;
const SECANT_PAIRS = 8;
/** A climb that can get no further counts as converged if a step from about there promised less than this. */
export const STALL_TOLERANCE = 0.05;
/** So many steps in a row that each gain less than this share of their promise are no progress. */
const MOST_CRAWLS = 3;
const CRAWL = 0.03;

interface Secant {
  step: Float64Array;
  /** The fall in the gradient over the step. */
  change: Float64Array;
}

function corrected(information: Rows, secants: readonly Secant[]): Rows {
  const matrix = information.map((row) => row.slice());
  for (const { step, change } of secants) {
    const expected = multiply(matrix, step);
    const modelled = dot(step, expected);
    const seen = dot(step, change);
    if (!(modelled > 0)) continue;
    // Powell's damping keeps the matrix positive where the objective is not concave.
    const share = seen >= 0.2 * modelled ? 1 : (0.8 * modelled) / (modelled - seen);
    const damped = change.map((value, i) => share * value + (1 - share) * expected[i]);
    const curvature = dot(step, damped);
    for (let i = 0; i < matrix.length; i++) {
      const [gain, loss, row] = [damped[i] / curvature, expected[i] / modelled, matrix[i]];
      for (let j = 0; j <= i; j++) row[j] = matrix[j][i] = row[j] + gain * damped[j] - loss * expected[j];
    }
  }
  return matrix;
}

/**
 * A Newton step in which no coordinate moves much beyond `reach`. Only the coordinates that overshoot are
 * damped, so that one parameter on its way to a bound does not hold the others back.
 */
function boundedStep(
  matrix: Rows,
  gradient: Float64Array,
  reach: Float64Array,
  damping: number,
  tolerance: number,
): Float64Array {
  // The last term stops a parameter from running on towards a bound once it gains nothing: it could not return.
  const extra = gradient.map(
    (slope, i) =>
      (damping + 1e-13) * matrix[i][i] +
      (damping * Math.abs(slope)) / reach[i] +
      (0.04 * tolerance) / reach[i] ** 2,
  );
  let step: Float64Array = new Float64Array(gradient.length);
  for (let round = 0; round < 12; round++) {
    const factor = cholesky(matrix.map((row, i) => row.with(i, row[i] + extra[i])));
    if (!factor) {
      for (let i = 0; i < extra.length; i++) extra[i] *= 100;
      continue;
    }
    step = solveCholesky(factor, gradient);
    const worst = step.reduce(
      (best, move, i) => (Math.abs(move) / reach[i] > Math.abs(step[best]) / reach[best] ? i : best),
      0,
    );
    const excess = Math.abs(step[worst]) / reach[worst];
    if (!(excess > 1.5)) return step;
    const unit = new Float64Array(step.length).with(worst, 1);
    extra[worst] += (excess - 1) / solveCholesky(factor, unit)[worst];
  }
  const excess = step.reduce((most, move, i) => Math.max(most, Math.abs(move) / reach[i]), 1);
  return step.map((move) => move / excess);
}

/** Maximises an objective from a point; null where it is not defined there. */
export async function climb<Found extends Slope>(
  objective: Objective<Found>,
  start: Float64Array,
  { tolerance, maxSteps, pause }: ClimbSettings,
): Promise<Summit<Found> | null> {
  let point = start;
  let slope = objective.slope(point);
  if (!slope) return null;
  let secants: Secant[] = [];
  let damping = 0;
  let crawls = 0;
  let closeAt = -Infinity;
  for (let steps = 0; ; steps++) {
    const { gradient, information }: Slope = slope;
    const value: number = slope.value;
    const reach = point.map((x) => Math.max(REACH, Math.abs(x) > 40 ? Math.abs(x) / 2 : 0));
    const gainOf = (matrix: Rows, step: Float64Array): number =>
      dot(gradient, step) - quadraticForm(matrix, step) / 2;
    let matrix = corrected(information, secants);
    let step = boundedStep(matrix, gradient, reach, 0, tolerance);
    const promised = gainOf(matrix, step);
    if (!(promised >= tolerance)) return { point, slope, converged: true, promised: promised || 0 };
    if (steps === maxSteps) return { point, slope, converged: false, promised };
    await pause?.();

    let next: { point: Float64Array; slope: Found } | null = null;
    for (let attempt = 0; attempt < 14 && !next; attempt++) {
      const shrink = Math.min(1, 2 ** -attempt);
      if (damping > 0 || attempt > 0)
        step = boundedStep(
          matrix,
          gradient,
          reach.map((most) => most * shrink),
          damping,
          tolerance,
        );
      if (attempt > 0) step = step.map((move) => move * Math.max(shrink, 0.5));
      const trial: Float64Array = point.map((x, i) => x + step[i]);
      const ratio: number = (objective.value(trial) - value) / gainOf(matrix, step);
      const found: Found | null = ratio > 1e-3 ? objective.slope(trial) : null;
      if (found) {
        next = { point: trial, slope: found };
        if (ratio > 0.5) damping = damping < 1e-7 ? 0 : damping / 10;
      } else if (attempt > 0) {
        damping = Math.max(damping * 10, 1e-5);
        [secants, matrix] = [[], information];
      }
    }
    if (promised < STALL_TOLERANCE) closeAt = value;
    const isClose = value - closeAt < STALL_TOLERANCE;
    if (!next) return { point, slope, converged: isClose, promised };
    // At a small cliff in the objective, steps go on gaining next to nothing, and the slope there means little.
    crawls = isClose && next.slope.value - value < CRAWL * promised ? crawls + 1 : 0;
    if (crawls === MOST_CRAWLS) return { ...next, converged: true, promised };
    const arrived = next.slope.gradient;
    const secant = { step, change: gradient.map((before, i) => before - arrived[i]) };
    const isLocal = next.slope.value - value < NEAR && step.every((move) => Math.abs(move) < REACH / 4);
    secants = isLocal ? [...secants.slice(1 - SECANT_PAIRS), secant] : [];
    ({ point, slope } = next);
  }
}
