// The hidden states given all the data: the ancestry of a filter's last particles, traced back to the start.
import type { RunContext, Task } from "../../../common/task.ts";
import { runFilterWithProgress } from "../../../engines/particles/filter.ts";
import type { Swarm } from "../../../engines/particles/types.ts";
import { deriveSeed, Random } from "../../../numerics/random.ts";
import { toValues } from "../posterior.ts";
import { modelOf, type Problem, partOf, swarmFor } from "./problem.ts";

/** The compartments in the middle of each report: by report, then by compartment. */
export type Path = number[][];

/** One filter. With the seed of a Markov chain's state, a path from it is an exact posterior draw. */
export interface Replay {
  point: number[];
  seed: number;
}

interface SmoothInput {
  problem: Problem;
  replays: Replay[];
  particles: number;
  pathsEach: number;
}

/** The most numbers that a filter's history may hold. */
const MOST_HISTORY = 5e7;
const MOST_TASKS = 8;

/** None where the filter fails. */
async function tracePaths(swarm: Swarm, seed: number, count: number, context: RunContext): Promise<Path[]> {
  const { model, size } = swarm;
  const snapshot = (): Float64Array[] => model.compartments.map((_, c) => swarm.state(c).slice());
  const states: Float64Array[][] = [];
  const parents: Int32Array[] = [];
  const { failure } = await runFilterWithProgress(swarm, seed, context, {
    beforeReport(report: number): void {
      if (report === 0) states.push(snapshot());
    },
    filtered(_: number, ancestors: Int32Array): void {
      states.push(snapshot());
      parents.push(ancestors.slice());
    },
  });
  if (failure) return [];
  // Where the model starts before the data, the first report's start is not its initial state.
  const startsWithData = model.t0 === model.series.rows[0].start;
  const random = new Random(deriveSeed(seed, "paths"));
  return Array.from({ length: count }, () => {
    const path: Path = new Array(parents.length);
    let particle = Math.floor(random.uniform() * size);
    for (let r = parents.length - 1; r >= 0; r--) {
      const [own, parent] = [particle, parents[r][particle]];
      path[r] = states[r + 1].map((column, c) =>
        r > 0 || startsWithData ? (column[own] + states[r][c][parent]) / 2 : column[own],
      );
      particle = parent;
    }
    return path;
  });
}

export const SMOOTH_TASK: Task<SmoothInput, Path[][]> = {
  name: "particle-fit/smooth",
  async run({ problem, replays, particles, pathsEach }: SmoothInput, context: RunContext): Promise<Path[][]> {
    const model = modelOf(problem);
    const room = Math.floor(MOST_HISTORY / model.series.rows.length / (model.compartments.length + 1));
    const swarm = swarmFor(model, problem, { particles: Math.max(1, Math.min(particles, room)) });
    const paths: Path[][] = [];
    for (const [i, { point, seed }] of replays.entries()) {
      swarm.setValues(toValues(model, point));
      paths.push(await tracePaths(swarm, seed, pathsEach, partOf(context, i, replays.length)));
    }
    return paths;
  },
};

/** The paths of each replay. Those of one filter share their early part, so it takes many filters. */
export async function smoothedPaths(input: SmoothInput, context: RunContext): Promise<Path[][]> {
  const { replays } = input;
  const each = Math.ceil(replays.length / MOST_TASKS);
  const inputs = Array.from({ length: Math.ceil(replays.length / each) }, (_, task) => ({
    ...input,
    replays: replays.slice(task * each, (task + 1) * each),
  }));
  return (await context.map(SMOOTH_TASK, inputs, "Smoothing the states")).flat();
}

/** A summary, over paths, of each compartment at each report. */
export function acrossPaths<T>(paths: readonly Path[], summarise: (values: number[]) => T): T[][] {
  return paths[0].map((row, r) => row.map((_, c) => summarise(paths.map((path) => path[r][c]))));
}
