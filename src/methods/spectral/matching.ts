// Least squares on simulated features. Slopes are taken across the estimate's own uncertainty, not at a point:
// what is left of the simulation noise under common random numbers would swamp a short difference.
import { FitError } from "../../common/errors.ts";
import { cholesky, dot, invertCholesky, multiply, type Rows, solveCholesky } from "../../numerics/linear.ts";
import { toValues } from "../shared/posterior.ts";
import { principalSteps } from "../shared/uncertainty.ts";
import { centreOf, type Metric, standardised } from "./distance.ts";
import { moved } from "./freedom.ts";
import type { Simulator } from "./simulator.ts";

/** One matching problem. A position says how far to go from `origin` in each direction. */
export interface Problem {
  simulator: Simulator;
  origin: readonly number[];
  directions: readonly number[][];
  metric: Metric;
  target: ArrayLike<number>;
  seed: number;
}

export interface Match {
  position: Float64Array;
  /** The standardised gap between the target and the simulations' centre. */
  gap: Float64Array;
  distance: number;
}

export function valuesAt(
  { simulator, origin, directions }: Pick<Problem, "simulator" | "origin" | "directions">,
  position: ArrayLike<number>,
): Float64Array {
  return toValues(simulator.model, moved(origin, directions, position));
}

export function matchAt(problem: Problem, position: Float64Array): Match {
  const { simulator, metric, target, seed } = problem;
  const gap = standardised(metric, target, centreOf(simulator.features(valuesAt(problem, position), seed)));
  return { position, gap, distance: dot(gap, gap) };
}

/** Null where the model cannot be run. */
function tryMatch(problem: Problem, position: Float64Array): Match | null {
  try {
    const match = matchAt(problem, position);
    return Number.isFinite(match.distance) ? match : null;
  } catch (error) {
    if (error instanceof FitError) return null;
    throw error;
  }
}

/** Damps steps and probes as a prior with this sd would; it is centred on each step's start, so it biases nothing. */
const TRUST_SD = 0.7;

/** `slopes` has a row for each direction: how the standardised centre moves along it. */
export function informationOf(slopes: readonly ArrayLike<number>[], trust: number): Rows {
  return slopes.map((row, i) =>
    Float64Array.from(slopes, (other, j) => dot(row, other) + (i === j ? trust ** -2 : 0)),
  );
}

const factorOf = (slopes: readonly ArrayLike<number>[]): Rows =>
  cholesky(informationOf(slopes, TRUST_SD)) as Rows;

/** Moves of one standard error, independent of each other. */
export function probesFor(slopes: Rows): Rows {
  return principalSteps(invertCholesky(factorOf(slopes)));
}

/** By central differences along the probes, which form a triangular matrix. */
export async function slopesAround(
  problem: Problem,
  here: Match,
  probes: Rows,
  pause: () => Promise<void>,
): Promise<Rows> {
  const slopes: Rows = [];
  for (let k = probes.length - 1; k >= 0; k--) {
    await pause();
    const [ahead, behind] = [1, -1].map((sign) =>
      tryMatch(problem, moved(here.position, [probes[k]], [sign])),
    );
    const span = ahead && behind ? 2 : 1;
    slopes[k] = here.gap.map((_, i) => {
      let change = ((behind ?? here).gap[i] - (ahead ?? here).gap[i]) / span;
      for (let later = k + 1; later < probes.length; later++) change -= probes[k][later] * slopes[later][i];
      return change / probes[k][k];
    });
  }
  return slopes;
}

/** A step that promises less than this, in squared standard errors, is not worth its simulations. */
const NEGLIGIBLE = 0.1;
const SHARES: readonly number[] = [1, 0.4, 0.15];

/** Gauss-Newton steps on given slopes, for as long as they bring the simulations closer, and `most` at most. */
export function descend(
  problem: Problem,
  start: Match,
  slopes: readonly ArrayLike<number>[],
  most: number,
): Match {
  const factor = factorOf(slopes);
  let best = start;
  for (let steps = 0; steps < most; steps++) {
    const pull = multiply(slopes, best.gap);
    const step = solveCholesky(factor, pull);
    const before = best;
    for (const share of SHARES) {
      if (share * dot(step, pull) < NEGLIGIBLE) break;
      const trial = tryMatch(problem, moved(before.position, [step], [share]));
      if (!trial || trial.distance >= before.distance) continue;
      best = trial;
      break;
    }
    if (before.distance - best.distance < 5 * NEGLIGIBLE) break;
  }
  return best;
}
