// Parameter sets for a forecast. Normal draws from a covariance leave a curved ridge of the likelihood, and
// would forecast from parameters that the data reject. So the normal only proposes, by Crank-Nicolson steps,
// which keep it invariant, and the likelihood accepts or refuses (Metropolis within Gibbs).
import type { RunContext } from "../../common/task.ts";
import type { Likelihood } from "../../engines/likelihood.ts";
import { estimatedIn, penalised, toPoint } from "../../methods/shared/posterior.ts";
import { startingValues } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { dot } from "../../numerics/linear.ts";
import type { Random } from "../../numerics/random.ts";
import { clamp } from "../../numerics/summaries.ts";

/** Directions with a larger standard deviation, where curvature matters, each move by themselves. */
const WIDE_SD = 0.3;
const MOST_WIDE = 6;
/** The target is at most e² times the normal, and within e⁵ of each estimate: proper even on an endless ridge. */
const MOST_LOG_RATIO = 2;
const FURTHEST = 5;
const TUNING_SWEEPS = 40;
/** The reports that the likelihood may be asked to cross, beyond two sweeps for each draw. */
const BUDGET = 400_000;

/** Directions that move together, and their step size: 1 is an independent draw. */
interface Block {
  axes: number[];
  step: number;
}

/** The principal axes of a covariance, each as long as its standard deviation, the longest first. */
async function axesOf(covariance: number[][]): Promise<number[][]> {
  const { EigenvalueDecomposition } = await import("ml-matrix");
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(covariance, {
    assumeSymmetric: true,
  });
  return realEigenvalues
    .flatMap((variance, j) =>
      variance > 0 ? [eigenvectorMatrix.getColumn(j).map((x) => x * Math.sqrt(variance))] : [],
    )
    .sort((a, b) => dot(b, b) - dot(a, a));
}

/**
 * The log posterior, 0 at the estimate. A tilt puts its peak there, as a particle method maximises another
 * likelihood than this one, which lends only its shape. Null where it has none.
 */
function targetAround(
  model: Model,
  likelihood: Likelihood | null,
  estimate: Float64Array,
): ((point: Float64Array) => number) | null {
  const objective = likelihood && penalised(model, likelihood, new Map());
  const top = objective?.slope(estimate);
  if (!objective || !top) return null;
  const offset = top.value - dot(top.gradient, estimate);
  return (point) => objective.value(point) - dot(top.gradient, point) - offset;
}

/** Points on the unconstrained scale, around the starts of `model`, which are the estimates. */
export async function drawParameters(
  model: Model,
  likelihood: Likelihood | null,
  covariance: number[][],
  count: number,
  random: Random,
  context: RunContext,
): Promise<number[][]> {
  const estimate = toPoint(model, startingValues(model));
  const logTarget = targetAround(model, likelihood, estimate);
  const axes = await axesOf(covariance);
  const wide = Math.min(MOST_WIDE, axes.filter((axis) => dot(axis, axis) > WIDE_SD ** 2).length);
  const positions = [...axes.keys()];
  const blocks = [...positions.slice(0, wide).map((axis) => [axis]), positions.slice(wide)]
    .filter((members) => members.length > 0)
    .map((members): Block => ({ axes: members, step: 1 }));
  const isBounded = estimatedIn(model).map((i) => model.parameters[i].range.some(Number.isFinite));

  let current = { z: new Float64Array(axes.length), point: estimate, logRatio: 0 };
  function move({ axes: members, step }: Block): boolean {
    const z = current.z.slice();
    for (const j of members) z[j] = Math.sqrt(1 - step * step) * z[j] + step * random.normal();
    const point = estimate.map((x, i) => axes.reduce((total, axis, j) => total + z[j] * axis[i], x));
    if (point.some((x, i) => isBounded[i] && Math.abs(x - estimate[i]) > FURTHEST)) return false;
    const logRatio = Math.min(MOST_LOG_RATIO, logTarget ? logTarget(point) + dot(z, z) / 2 : 0);
    if (!(Math.log(random.uniform()) < logRatio - current.logRatio)) return false;
    current = { z, point, logRatio };
    return true;
  }

  const report = (done: number): Promise<void> =>
    context.step({ stage: "Drawing parameters", done, total: count });
  for (let sweep = 0; sweep < TUNING_SWEEPS; sweep++) {
    for (const block of blocks) block.step = Math.min(1, block.step * (move(block) ? 1.5 : 0.75));
    await report(0);
  }
  const wanted = Math.ceil(2 / Math.min(1, ...blocks.map(({ step }) => step)) ** 2);
  const sweeps = clamp(Math.floor(BUDGET / (model.series.rows.length * blocks.length * count)), 2, wanted);
  const points: number[][] = [];
  while (points.length < count) {
    for (let sweep = 0; sweep < sweeps; sweep++) blocks.forEach(move);
    points.push([...current.point]);
    await report(points.length);
  }
  return points;
}
