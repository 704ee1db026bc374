// Fits at one lambda, and the search over lambda.
import { FitError } from "../../common/errors.ts";
import type { RunContext } from "../../common/task.ts";
import { formatNumber } from "../../common/wording.ts";
import type { Model } from "../../model/model.ts";
import { quadraticForm } from "../../numerics/linear.ts";
import { findOptimum, type Optimum } from "../shared/optimum.ts";
import type { Weights } from "../shared/posterior.ts";
import { forwardError } from "./forward-error.ts";
import { ProfiledLikelihood } from "./outer.ts";
import { type CountShape, levelReference, type Reference } from "./reference.ts";
import { type Smoothed, smoothedAt } from "./smoothed.ts";

/** A fit at one lambda. */
export interface Stage {
  lambda: number;
  optimum: Optimum;
  smoothed: Smoothed;
  /** True where the fit agrees with the weights that it was made with. */
  settled: boolean;
}

export interface Effort {
  /** In log likelihood. */
  tolerance: number;
  maxSteps: number;
  /** The most times that the weights are taken afresh from the fit. */
  rounds: number;
}

export const ROUGH: Effort = { tolerance: 0.01, maxSteps: 25, rounds: 2 };
export const FINE: Effort = { tolerance: 1e-4, maxSteps: 100, rounds: 12 };

/** Lambdas are tried this factor apart, starting with one that keeps the surface smooth but not flat. */
const STRIDE = Math.sqrt(10);
export const FIRST_LAMBDA = STRIDE;
const LEAST_LAMBDA = 0.01;
const MOST_LAMBDA = 1e5;
/** The first path is drawn from a level line to the counts through these. */
const FIRST_PATH_LAMBDAS: readonly number[] = [0.1, 0.3, 1, FIRST_LAMBDA];

/** Null in place of a numerical failure, for work that has alternatives. */
export async function unlessFailed<T>(work: () => Promise<T>): Promise<T | null> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof FitError) return null;
    throw error;
  }
}

/** A path through the counts at given parameters, with the weights that go with it. */
export function firstPath(model: Model, values: Float64Array): Reference {
  let reference = levelReference(model, values);
  let counts = reference.counts;
  for (const lambda of FIRST_PATH_LAMBDAS) {
    const smoothed = smoothedAt(model, new ProfiledLikelihood(model, reference, lambda), values);
    reference = { ...smoothed, counts: null };
    counts = smoothed.counts;
  }
  return { ...reference, counts };
}

export async function fitAt(
  lambda: number,
  from: Reference,
  penalties: Weights | undefined,
  effort: Effort,
  context: RunContext,
): Promise<Stage> {
  const { model } = from;
  const { tolerance, maxSteps, rounds } = effort;
  const stage = `Profiling at lambda ${formatNumber(lambda)}`;
  let last: Stage | undefined;
  for (let round = 0; round < rounds && !last?.settled; round++) {
    const reference = last?.smoothed ?? from;
    const likelihood = new ProfiledLikelihood(model, reference, lambda);
    const weights = last?.optimum.weights ?? penalties;
    const optimum: Optimum =
      (await findOptimum(model, likelihood, reference.values, context, {
        tolerance,
        maxSteps,
        weights,
        stage,
      })) ?? likelihood.explainFailure(reference.values);
    const move = last && optimum.point.map((x, i) => x - (last as Stage).optimum.point[i]);
    const settled = move !== undefined && quadraticForm(optimum.score.information, move) < 100 * tolerance;
    last = { lambda, optimum, smoothed: smoothedAt(model, likelihood, optimum.values), settled };
  }
  return last as Stage;
}

const stepTo = (lambda: number, { smoothed, optimum }: Stage, context: RunContext): Promise<Stage> =>
  fitAt(lambda, smoothed, optimum.weights, ROUGH, context);

/** Goes to a lambda by strides, since a stiff fit needs a close start. */
export async function approach(lambda: number, from: Stage, context: RunContext): Promise<Stage> {
  let stage = from;
  while (stage.lambda !== lambda) {
    const stride = stage.lambda < LEAST_LAMBDA || stage.lambda > MOST_LAMBDA ? Infinity : STRIDE * 1.01;
    const next = Math.min(Math.max(lambda, stage.lambda / stride), stage.lambda * stride);
    stage = await stepTo(next, stage, context);
  }
  return stage;
}

export interface Trial extends Stage {
  forwardError: number;
}

export const trialOf = (stage: Stage, shapes: readonly CountShape[]): Trial => ({
  ...stage,
  forwardError: forwardError(stage.smoothed, shapes),
});

export const bestOf = (trials: readonly Trial[]): Trial =>
  trials.reduce((a, b) => (b.forwardError < a.forwardError ? b : a));

/** Errors that differ by less than this share are as good as each other. */
const LEVEL = 1e-3;

/** Walks up from a fit and then down, each way until `patience` strides have brought no gain. In order of lambda. */
export async function searchLambda(from: Stage, patience: number, context: RunContext): Promise<Trial[]> {
  const shapes = from.smoothed.counts;
  const trials = [trialOf(from, shapes)];
  for (const stride of [STRIDE, 1 / STRIDE]) {
    let stage = from;
    // Once one way has gained, a single look the other way is enough.
    for (let idle = bestOf(trials).lambda === from.lambda ? 0 : patience - 1; idle < patience; ) {
      const lambda = Number((stage.lambda * stride).toPrecision(12));
      const next =
        lambda > LEAST_LAMBDA / 1.01 &&
        lambda < MOST_LAMBDA * 1.01 &&
        (await unlessFailed(() => stepTo(lambda, stage, context)));
      if (!next) break;
      const trial = trialOf(next, shapes);
      idle = trial.forwardError < (1 - LEVEL) * bestOf(trials).forwardError ? 0 : idle + 1;
      trials.push(trial);
      stage = next;
    }
  }
  return trials.sort((a, b) => a.lambda - b.lambda);
}
