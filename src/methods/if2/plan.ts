// How much work an IF2 fit gets. It follows from the noise of the filter, so nothing needs tuning.
import type { RunContext } from "../../common/task.ts";
import type { Model } from "../../model/model.ts";
import { dot, quadraticForm } from "../../numerics/linear.ts";
import { deriveSeed } from "../../numerics/random.ts";
import type { FitOptions } from "../options.ts";
import { filterNoise, roundParticles } from "../shared/particle-fit/evaluate.ts";
import { type Problem, workPerParticle } from "../shared/particle-fit/problem.ts";
import { penaltyMatrix, tiltsOf, type Weights } from "../shared/posterior.ts";

export interface Plan {
  model: Model;
  problem: Problem;
  tilts: Weights;
  iterations: number;
  particles: number;
  /** The plain filters that judge a point. */
  replicates: number;
  /** The particles at which one filter's log likelihood has variance 1. */
  noise: number;
  seed: number;
}

export const DEFAULT_STARTS = 4;
const ITERATIONS = { warm: 40, cold: 100 };
const REPLICATES = 5;
/** The variance of one filter's log likelihood to aim for. */
const WANTED_VARIANCE = 0.25;
const LEAST_PARTICLES = 384;
/** Resampling must leave enough distinct particles to span the parameters that the data inform. */
const PARTICLES_PER_PARAMETER = 80;
/** The most draws in one default filter: 160 of them then take some two minutes of one core. */
const MOST_WORK = 6e7;
const MOST_PARTICLES = 20_000;

export interface Ground {
  model: Model;
  problem: Problem;
  tilts: Weights;
  /** A good point, at which to measure the noise. */
  point: ArrayLike<number>;
  /** The effective number of parameters. */
  df: number;
  seed: number;
}

export function iterationsFor({ iterations, warmStart }: FitOptions): number {
  return iterations ?? ITERATIONS[warmStart === false ? "cold" : "warm"];
}

export function leastParticles(df: number): number {
  return roundParticles(PARTICLES_PER_PARAMETER * df, LEAST_PARTICLES, MOST_PARTICLES);
}

export async function planFor(ground: Ground, options: FitOptions, context: RunContext): Promise<Plan> {
  const { model, problem, tilts, point, df, seed } = ground;
  const most = options.particles ?? Math.min(MOST_PARTICLES, MOST_WORK / workPerParticle(problem, model));
  const noise = await filterNoise(problem, [point], most, deriveSeed(seed, "noise"), context);
  const fitting = roundParticles(noise / WANTED_VARIANCE, leastParticles(df), most);
  const { particles = fitting, replicates = REPLICATES } = options;
  return { model, problem, tilts, iterations: iterationsFor(options), particles, replicates, noise, seed };
}

/** What IF2 adds to the log likelihood at a point. */
export function penaltyAt({ model, tilts }: Plan, point: ArrayLike<number>): number {
  return dot(tiltsOf(model, tilts), point) - quadraticForm(penaltyMatrix(model, new Map()), point) / 2;
}
