// Fits at one lambda, and the search over lambda.
import { FitError } from "../../common/errors.ts";
import type { RunContext } from "../../common/task.ts";
import { formatNumber } from "../../common/wording.ts";
import type { Model } from "../../model/model.ts";
import { quadraticForm } from "../../numerics/linear.ts";
import { onBound } from "../shared/covariance.ts";
import { nuisancesOf } from "../shared/identifiability.ts";
import { findOptimum, type Optimum } from "../shared/optimum.ts";
import { estimatedIn, toPoint, type Weights } from "../shared/posterior.ts";
import { startingPoints } from "../shared/starts.ts";
import { Collocation } from "./collocation.ts";
import { forwardError } from "./forward-error.ts";
import { InnerFit } from "./inner.ts";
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

/** Enough to rank starts, to rank lambdas, and to report. */
export const HEAT: Effort = { tolerance: 0.1, maxSteps: 3, rounds: 2 };
export const ROUGH: Effort = { tolerance: 0.01, maxSteps: 6, rounds: 6 };
export const FINE: Effort = { tolerance: 1e-4, maxSteps: 30, rounds: 20 };

/** Lambdas are tried this factor apart, starting with one that keeps the surface smooth but not flat. */
const STRIDE = Math.sqrt(10);
export const FIRST_LAMBDA = STRIDE;
const LEAST_LAMBDA = 0.01;
const MOST_LAMBDA = 1e5;
/** The first path is drawn from a level line to the counts through these. */
const FIRST_PATH_LAMBDAS: readonly number[] = [0.1, 0.1, 0.3, 1];
const FIRST_PATH_STEPS = 12;

/** Null in place of a numerical failure, for work that has alternatives. */
export async function unlessFailed<T>(work: () => Promise<T>): Promise<T | null> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof FitError) return null;
    throw error;
  }
}

/**
 * A path through the counts at given parameters, with the weights that go with it. Weights from a poor path make
 * Newton's method crawl, so each is used for a few steps only.
 */
export function firstPath(model: Model, values: Float64Array): Reference {
  let reference = levelReference(model, values);
  for (const lambda of FIRST_PATH_LAMBDAS) {
    const collocation = new Collocation(model, reference);
    collocation.setValues(values);
    const { coefficients } = new InnerFit(collocation, lambda).solve(
      collocation.start.coefficients,
      FIRST_PATH_STEPS,
    );
    reference = { ...reference, path: { ...collocation.start, coefficients } };
  }
  return smoothedAt(model, new ProfiledLikelihood(model, reference, FIRST_LAMBDA), values);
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
  const fitRound = async (reference: Reference, weights: Weights | undefined): Promise<Stage> => {
    const likelihood = new ProfiledLikelihood(model, reference, lambda);
    const settings = { tolerance, maxSteps, weights, stage };
    const optimum: Optimum =
      (await findOptimum(model, likelihood, reference.values, context, settings)) ??
      likelihood.explainFailure(reference.values);
    const before = toPoint(model, reference.values);
    const move = optimum.point.map((x, i) => x - before[i]);
    const settled = optimum.converged && quadraticForm(optimum.score.information, move) < 100 * tolerance;
    return { lambda, optimum, smoothed: smoothedAt(model, likelihood, optimum.values), settled };
  };
  let last = await fitRound(from, penalties);
  for (let round = 1; round < rounds && !last.settled; round++) {
    const next = await unlessFailed(() => fitRound(last.smoothed, last.optimum.weights));
    if (!next) break;
    last = next;
  }
  return last;
}

/** A free path leaves the reports no noise. Their dispersion then runs to a bound, from which it could not return. */
function released({ smoothed, optimum }: Stage): Reference {
  const { model } = optimum;
  const [free, nuisances] = [estimatedIn(model), nuisancesOf(model)];
  const stuck = onBound(optimum)
    .map((j) => free[j])
    .filter((i) => nuisances.has(model.parameters[i].name));
  if (stuck.length === 0) return smoothed;
  const [start] = startingPoints(model);
  return { ...smoothed, values: smoothed.values.map((value, i) => (stuck.includes(i) ? start[i] : value)) };
}

const stepTo = (lambda: number, from: Stage, context: RunContext): Promise<Stage> =>
  fitAt(lambda, lambda > from.lambda ? released(from) : from.smoothed, from.optimum.weights, ROUGH, context);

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

/** Errors that differ by less than the first share are as good as each other; beyond the second, clearly not. */
const AS_GOOD = 0.02;
const CLEARLY_WORSE = 0.25;

/** Of the lambdas that predict as well as any, the largest, whose path is the least free. `trials` are in order. */
export function chosenOf(trials: readonly Trial[]): Trial {
  const least = bestOf(trials).forwardError;
  return trials.findLast((trial) => trial.forwardError <= (1 + AS_GOOD) * least) ?? trials[0];
}

const byLambda = (a: Trial, b: Trial): number => a.lambda - b.lambda;

/** Strides without a gain after which a walk turns back. */
const PATIENCE = 2;

/** Walks up from a fit and then down, each way until strides bring no gain. In order of lambda. */
export async function searchLambda(from: Stage, context: RunContext): Promise<Trial[]> {
  const shapes = from.smoothed.counts;
  const trials = [trialOf(from, shapes)];
  for (const stride of [STRIDE, 1 / STRIDE]) {
    let stage = from;
    // Once one way has gained, a single look the other way is enough.
    for (let idle = bestOf(trials).lambda === from.lambda ? 0 : PATIENCE - 1; idle < PATIENCE; ) {
      const lambda = Number((stage.lambda * stride).toPrecision(12));
      if (lambda < LEAST_LAMBDA / 1.01 || lambda > MOST_LAMBDA * 1.01) break;
      const next = await unlessFailed(() => stepTo(lambda, stage, context));
      if (!next) break;
      const trial = trialOf(next, shapes);
      const excess = trial.forwardError / bestOf(trials).forwardError - 1;
      idle = excess < -AS_GOOD / 2 ? 0 : excess < CLEARLY_WORSE ? idle + 1 : PATIENCE;
      trials.push(trial);
      stage = next;
    }
  }
  return refined(trials.sort(byLambda), shapes, context);
}

/** Adds a trial halfway between the best and its better neighbour, where the error has a clear dip. */
async function refined(
  trials: readonly Trial[],
  shapes: readonly CountShape[],
  context: RunContext,
): Promise<Trial[]> {
  const best = bestOf(trials);
  const at = trials.indexOf(best);
  const sides = [trials[at - 1], trials[at + 1]].filter((side) => side !== undefined);
  if (!sides.some((side) => side.forwardError > (1 + CLEARLY_WORSE) * best.forwardError) || sides.length < 2)
    return [...trials];
  const lambda = Number(Math.sqrt(best.lambda * bestOf(sides).lambda).toPrecision(12));
  const between = await unlessFailed(() => stepTo(lambda, best, context));
  return [...trials, ...(between ? [trialOf(between, shapes)] : [])].sort(byLambda);
}
