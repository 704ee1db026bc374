// Metropolis within Gibbs along the principal axes of a rough normal approximation. Each proposal is a
// Crank-Nicolson step that keeps a Student distribution invariant (Kamatani 2018): independent draws where the
// approximation is good, however many the dimensions, and a random walk where it is not.
import type { RunContext } from "../../common/task.ts";
import { dot } from "../../numerics/linear.ts";
import type { Random } from "../../numerics/random.ts";
import { drawGamma } from "../../numerics/samplers.ts";
import { clamp, mean } from "../../numerics/summaries.ts";

export interface Normal {
  centre: Float64Array;
  covariance: number[][];
}

/** Axes that move together, and their step size: 1 is an independent draw. */
interface Block {
  axes: number[][];
  step: number;
}

const DEGREES = 5;
/** Axes with a larger standard deviation, where curvature matters, each move by themselves. */
const WIDE_SD = 0.3;
const MOST_WIDE = 4;
const TUNING_ROUNDS = 3;
const TUNING_SHARE = 0.25;

/** The principal axes of a covariance, each as long as its standard deviation, the longest first. */
export async function axesOf(covariance: number[][]): Promise<number[][]> {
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

async function blocksOf(covariance: number[][]): Promise<Block[]> {
  const axes = await axesOf(covariance);
  const wide = Math.min(MOST_WIDE, axes.filter((axis) => dot(axis, axis) > WIDE_SD ** 2).length);
  return [...axes.slice(0, wide).map((axis) => [axis]), axes.slice(wide)]
    .filter((members) => members.length > 0)
    .map((members) => ({ axes: members, step: 1 }));
}

/** Moves an approximation towards a sample. A covariance of many dimensions needs many more points. */
function learn({ centre, covariance }: Normal, points: Float64Array[]): Normal {
  const share = points.length / (points.length + 3 * centre.length ** 2);
  const middle = centre.map((_, i) => mean(points.map((point) => point[i])));
  const deviations = Array.from(middle, (x, i) => Float64Array.from(points, (point) => point[i] - x));
  return {
    centre: centre.map((x, i) => x + share * (middle[i] - x)),
    covariance: covariance.map((row, i) =>
      row.map((x, j) => x + share * (dot(deviations[i], deviations[j]) / points.length - x)),
    ),
  };
}

/** Draws `count` points, in about `evaluations` of the density. It must be finite at the first centre. */
export async function samplePosterior(
  logDensity: (point: Float64Array) => number,
  first: Normal,
  { count, evaluations }: { count: number; evaluations: number },
  random: Random,
  context: RunContext,
): Promise<Float64Array[]> {
  let normal = first;
  let current = { point: first.centre, value: logDensity(first.centre) };
  let done = 0;

  function move({ axes, step }: Block): boolean {
    const offset = current.point.map((x, i) => x - normal.centre[i]);
    const from = axes.map((axis) => dot(axis, offset) / dot(axis, axis));
    const shape = (DEGREES + axes.length) / 2;
    const scale = Math.sqrt((DEGREES + dot(from, from)) / (2 * drawGamma(random, shape)));
    const to = from.map((z) => Math.sqrt(1 - step * step) * z + step * scale * random.normal());
    const point = current.point.slice();
    for (const [j, axis] of axes.entries())
      for (let i = 0; i < point.length; i++) point[i] += (to[j] - from[j]) * axis[i];
    const value = logDensity(point);
    const correction = shape * Math.log((DEGREES + dot(to, to)) / (DEGREES + dot(from, from)));
    if (!(Math.log(random.uniform()) < value - current.value + correction)) return false;
    current = { point, value };
    return true;
  }

  async function sweep(blocks: Block[], tunes: boolean): Promise<Float64Array> {
    for (const block of blocks) {
      const accepted = move(block);
      if (tunes) block.step = clamp(block.step * (accepted ? 1.25 : 0.9), 1e-4, 1);
    }
    done += blocks.length;
    await context.step({
      stage: "Drawing parameters",
      done: Math.min(done, evaluations),
      total: evaluations,
    });
    return current.point;
  }

  let blocks = await blocksOf(normal.covariance);
  if (blocks.length === 0) return Array(count).fill(first.centre);
  for (let round = 1; round <= TUNING_ROUNDS; round++) {
    const visited: Float64Array[] = [];
    while (done < (evaluations * TUNING_SHARE * round) / TUNING_ROUNDS)
      visited.push(await sweep(blocks, true));
    if (round === TUNING_ROUNDS) break;
    normal = learn(normal, visited);
    blocks = await blocksOf(normal.covariance);
  }
  const sweeps = Math.max(1, Math.round((evaluations - done) / (blocks.length * count)));
  const points: Float64Array[] = [];
  while (points.length < count) {
    for (let i = 1; i < sweeps; i++) await sweep(blocks, false);
    points.push(await sweep(blocks, false));
  }
  return points;
}
