// The inner fit: at given parameters, the spline that minimises minus the log likelihood of the counts plus
// lambda times the weighted misfit to the equations. Newton's method, with the banded Gauss-Newton matrix as
// its preconditioner.
import { type Banded, bandedCholesky, bandedGram, solveBanded } from "../../numerics/banded.ts";
import { dot } from "../../numerics/linear.ts";
import type { Slopes } from "./along-path.ts";
import type { Collocation } from "./collocation.ts";
import { type Count, slopesInMean, smoothingDensityOf, varianceOf } from "./counts.ts";
import type { CountShape } from "./reference.ts";

/** An equation with this weight holds to working precision; more would drown the data in rounding error. */
const MOST_WEIGHT = 1e12;
/** The most that a log state moves in one step. */
const LONGEST_STEP = 3;
/** Squared Newton decrements: within the first the criterion is nearly quadratic; a step within the second is the last. */
const NEAR = 1;
const CONVERGED = 1e-4;
/** Below this, the Gauss-Newton step is as good as the exact one. */
const NEGLIGIBLE = 1e-8;
const MOST_REFINEMENTS = 25;
/** The first path, which may be far from the counts, is drawn to them by a family that rules nothing out. */
const FIRST_SHAPE: CountShape = { mean: 1, reporting: 1, dispersion: 10 };

export const plusTimes = (x: Float64Array, factor: number, y: Float64Array): Float64Array => {
  const result = new Float64Array(x.length);
  for (let i = 0; i < x.length; i++) result[i] = x[i] + factor * y[i];
  return result;
};

function largestSize(x: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < x.length; i++) largest = Math.max(largest, Math.abs(x[i]));
  return largest;
}

/** The criterion near one spline. The three arrays have an entry for each output of the collocation. */
export interface Linearised {
  coefficients: Float64Array;
  /** Its slope, and its expected and actual curvature. */
  forces: Float64Array;
  weights: Float64Array;
  curvatures: Float64Array;
  gradient: Float64Array;
  /** Of the Gauss-Newton matrix. */
  factor: Banded;
}

export class InnerFit {
  readonly counts: Count[];
  /** Of each misfit. */
  readonly weights: Float64Array;
  /** Of the outputs, where the criterion was last linearised. */
  readonly slopes: Slopes;
  private readonly nudged: Slopes;

  constructor(
    readonly collocation: Collocation,
    lambda: number,
  ) {
    const { model, reference, allowed, start } = collocation;
    this.counts = model.observations.flatMap(({ counts, family }, column) =>
      counts.flatMap((observed, report): Count[] => {
        const index = column * counts.length + report;
        if (observed === null) return [];
        return [
          reference.counts
            ? { index, observed, family }
            : { index, observed: Math.max(0, observed), family: "negbin" },
        ];
      }),
    );
    this.weights = allowed.map((variance, i) =>
      Math.min(MOST_WEIGHT, (i < start.size ? Math.max(1, lambda) : lambda) / variance),
    );
    this.slopes = collocation.newSlopes(true);
    this.nudged = collocation.newSlopes(true);
  }

  /** Towards the best spline from a start, at the collocation's current parameters. */
  solve(start: Float64Array, mostSteps: number): { coefficients: Float64Array; converged: boolean } {
    let coefficients = start;
    let value = this.criterion(coefficients);
    for (let steps = 0; steps < mostSteps && value < Infinity; steps++) {
      const here = this.linearise(coefficients, false);
      if (!here) break;
      let step = solveBanded(here.factor, here.gradient);
      const rough = dot(step, here.gradient);
      if (rough < NEAR && rough > NEGLIGIBLE)
        step = this.solveExactly(here, here.gradient, rough < CONVERGED ? 1e-4 : 3e-3);
      const decrement = dot(step, here.gradient);
      if (decrement < CONVERGED) return { coefficients: plusTimes(coefficients, -1, step), converged: true };
      let share = Math.min(1, LONGEST_STEP / largestSize(step));
      for (; ; share /= 3) {
        // What is left to gain may be less than the criterion's rounding error.
        if (!(share > 1e-7)) return { coefficients, converged: decrement < 100 * CONVERGED };
        const trial = plusTimes(coefficients, -share, step);
        const reached = this.criterion(trial);
        if (reached > value - 0.1 * share * decrement) continue;
        [coefficients, value] = [trial, reached];
        break;
      }
    }
    return { coefficients, converged: false };
  }

  criterion(coefficients: Float64Array): number {
    const { collocation, weights } = this;
    const { outputs, misfits } = collocation;
    collocation.evaluate(coefficients);
    let total = 0;
    for (let i = 0; i < misfits; i++) total += 0.5 * weights[i] * outputs[i] ** 2;
    for (const count of this.counts)
      total -= smoothingDensityOf(count, outputs[misfits + count.index], this.shapeOf(count));
    return Number.isNaN(total) ? Infinity : total;
  }

  linearise(coefficients: Float64Array, withParameters: boolean): Linearised | null {
    const { outputs, misfits } = this.collocation;
    const { byPath } = this.slopes;
    this.collocation.evaluate(coefficients, withParameters ? this.slopes : { byPath, byParameter: null });
    const [forces, weights, curvatures] = [0, 1, 2].map(() => new Float64Array(outputs.length));
    weights.set(this.weights);
    curvatures.set(this.weights);
    for (let i = 0; i < misfits; i++) forces[i] = weights[i] * outputs[i];
    for (const count of this.counts) {
      const row = misfits + count.index;
      const [slope, curvature] = slopesInMean(count, outputs[row], this.shapeOf(count), smoothingDensityOf);
      forces[row] = -slope;
      curvatures[row] = curvature;
      weights[row] = 1 / varianceOf(count, outputs[row], this.shapeOf(count));
    }
    const factor = bandedCholesky(bandedGram(byPath, weights));
    return (
      factor && { coefficients, forces, weights, curvatures, gradient: byPath.transposeTimes(forces), factor }
    );
  }

  /**
   * How the criterion's gradient, in the spline or in the parameters, changes as the spline moves in a direction.
   * Only the bending of the outputs is found by a difference, so a large lambda does not magnify its error.
   */
  changeAlong(here: Linearised, direction: Float64Array, by: keyof Slopes): Float64Array {
    const size = 1e-6 / Math.max(largestSize(direction), 1e-200);
    const { byPath } = this.nudged;
    this.collocation.evaluate(
      plusTimes(here.coefficients, size, direction),
      by === "byPath" ? { byPath, byParameter: null } : this.nudged,
    );
    const [before, after] = [this.slopes[by], this.nudged[by]];
    if (!before || !after) throw new Error("The slopes by the parameters were not kept.");
    const moved = this.slopes.byPath.times(direction);
    for (let i = 0; i < moved.length; i++) moved[i] = here.curvatures[i] * moved[i] - here.forces[i] / size;
    return plusTimes(before.transposeTimes(moved), 1 / size, after.transposeTimes(here.forces));
  }

  /** Solves with the exact Hessian by conjugate gradients, stopping short where it is not positive definite. */
  solveExactly(here: Linearised, target: Float64Array, tolerance: number): Float64Array {
    let solution: Float64Array = new Float64Array(target.length);
    let rest = target;
    let direction = solveBanded(here.factor, rest);
    let size = dot(rest, direction);
    const enough = tolerance * size;
    for (let i = 0; i < MOST_REFINEMENTS && size > enough; i++) {
      const change = this.changeAlong(here, direction, "byPath");
      const curvature = dot(direction, change);
      if (!(curvature > 0)) return i === 0 ? direction : solution;
      solution = plusTimes(solution, size / curvature, direction);
      rest = plusTimes(rest, -size / curvature, change);
      const next = solveBanded(here.factor, rest);
      const nextSize = dot(rest, next);
      direction = plusTimes(next, nextSize / size, direction);
      size = nextSize;
    }
    return solution;
  }

  private shapeOf({ index }: Count): CountShape {
    return this.collocation.reference.counts?.[index] ?? FIRST_SHAPE;
  }
}
