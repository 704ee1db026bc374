// Plain filters at several points, and the number of particles that a given precision takes.
import type { ErrorDetails } from "../../../common/errors.ts";
import type { RunContext, Task } from "../../../common/task.ts";
import { runFilterWithProgress } from "../../../engines/particles/filter.ts";
import { logMeanExp } from "../../../engines/particles/log-lik.ts";
import { deriveSeed } from "../../../numerics/random.ts";
import { clamp, variance } from "../../../numerics/summaries.ts";
import { toValues } from "../posterior.ts";
import { modelOf, type Problem, partOf, swarmFor } from "./problem.ts";

export interface Effort {
  particles: number;
  replicates: number;
}

interface EvaluateInput extends Effort {
  problem: Problem;
  points: number[][];
  seed: number;
}

export interface Evaluation {
  /** The log of the mean likelihood; -Infinity where every filter failed. */
  logLik: number;
  standardError: number | null;
  logLiks: number[];
  failure: ErrorDetails | null;
}

export const EVALUATE_TASK: Task<EvaluateInput, Evaluation[]> = {
  name: "particle-fit/evaluate",
  async run(
    { problem, points, particles, replicates, seed }: EvaluateInput,
    context: RunContext,
  ): Promise<Evaluation[]> {
    const model = modelOf(problem);
    const swarm = swarmFor(model, problem, { particles });
    const evaluations: Evaluation[] = [];
    for (const [p, point] of points.entries()) {
      swarm.setValues(toValues(model, point));
      const logLiks: number[] = [];
      let failure: ErrorDetails | null = null;
      for (let r = 0; r < replicates; r++) {
        const part = partOf(context, p * replicates + r, points.length * replicates);
        const result = await runFilterWithProgress(swarm, deriveSeed(seed, p, r), part);
        logLiks.push(result.logLik);
        if (result.failure) {
          const { code, problem: cause, remedy } = result.failure;
          failure = { code, problem: cause, remedy };
        }
      }
      const { estimate, standardError } = logMeanExp(logLiks);
      evaluations.push({ logLik: estimate, standardError, logLiks, failure });
    }
    return evaluations;
  },
};

/** Fixed, so that results do not depend on the number of threads. */
const MOST_TASKS = 8;

export async function evaluatePoints(
  problem: Problem,
  points: readonly ArrayLike<number>[],
  effort: Effort,
  seed: number,
  context: RunContext,
  stage: string,
): Promise<Evaluation[]> {
  const each = Math.ceil(points.length / MOST_TASKS);
  const inputs = Array.from({ length: Math.ceil(points.length / each) }, (_, task) => ({
    problem,
    points: points.slice(task * each, (task + 1) * each).map((point) => Array.from(point)),
    ...effort,
    seed: deriveSeed(seed, task),
  }));
  return (await context.map(EVALUATE_TASK, inputs, stage)).flat();
}

/** The kernels work on particles in groups, and a very small swarm is no quicker than this. */
export const FEWEST_PARTICLES = 64;
const PILOT_FILTERS = 32;
/** Up to this variance of the log likelihood, it is about inversely proportional to the number of particles. */
const TAME_VARIANCE = 3;
const GROWTH = 4;

export function roundParticles(wanted: number, least: number, most: number): number {
  return 32 * Math.round(clamp(wanted, least, Math.max(least, most)) / 32);
}

/**
 * The number of particles at which the log likelihood has variance 1, over some points. Pilots grow up to `most`
 * particles; Infinity where filters fail even then.
 */
export async function filterNoise(
  problem: Problem,
  points: readonly ArrayLike<number>[],
  most: number,
  seed: number,
  context: RunContext,
): Promise<number> {
  const tried = [0, 1, 2, 3].map((i) => points[i % points.length]);
  for (let particles = 2 * FEWEST_PARTICLES; ; particles *= GROWTH) {
    const effort = { particles, replicates: PILOT_FILTERS / tried.length };
    const found = await evaluatePoints(
      problem,
      tried,
      effort,
      deriveSeed(seed, "pilot", particles),
      context,
      "Choosing the particles",
    );
    const spread = found.reduce((total, { logLiks }) => total + variance(logLiks) / found.length, 0);
    if (spread <= TAME_VARIANCE || particles * GROWTH > most)
      return spread >= 0 ? spread * particles : Infinity;
  }
}
