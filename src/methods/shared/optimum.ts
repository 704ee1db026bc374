// The maximum of a penalised likelihood, with the penalty weights that the data choose.
import type { RunContext } from "../../common/task.ts";
import type { Likelihood, Score } from "../../engines/likelihood.ts";
import { curvesOf } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { climb } from "../../numerics/scoring.ts";
import {
  bestWeights,
  evidenceAt,
  FIRST_WEIGHT,
  freelyWeighted,
  plausibleWeights,
  withTilts,
} from "./evidence.ts";
import { penalised, toPoint, toValues, type Weights } from "./posterior.ts";

export interface Optimum {
  model: Model;
  likelihood: Likelihood;
  /** Every parameter, on the natural scale. */
  values: Float64Array;
  /** The estimated ones, on the unconstrained scale. */
  point: Float64Array;
  weights: Weights;
  /** Of the likelihood alone. */
  score: Score;
  penalisedLogLik: number;
  converged: boolean;
}

export interface OptimumSettings {
  /** In log likelihood. Default 1e-5. */
  tolerance?: number;
  /** Default 200. */
  maxSteps?: number;
  /** Where the weights start. */
  weights?: Weights;
  /** Keeps the weights where they start. */
  holdWeights?: boolean;
  /** Gives up once the marginal likelihood clearly cannot reach this. */
  abandonBelow?: number;
  stage?: string;
}

/** What a method brings to the search among forms and drifts. */
export interface Fitter {
  likelihoodOf(model: Model): Likelihood;
  /** The best optimum of a model from the method's own starts. It throws where the model cannot be run. */
  fitAfresh(model: Model, likelihood: Likelihood, stage: string): Promise<Optimum>;
  /** Whether reporting and the level of a seasonal beta may drift, where the data ask for it. */
  allowsDrift?: boolean;
  /** Forms that `auto` does not try. */
  skips?: readonly string[];
}

/** In log likelihood: close enough to compare fits. */
export const RACE_TOLERANCE = 0.05;

/** The weights are chosen again after this many steps, and may then move this far on the log scale. */
const STEPS_PER_ROUND = 4;
const WEIGHT_REACH = 3;
const MAX_ROUNDS = 15;
/** New weights that gain less than this in log marginal likelihood are not worth another climb. */
const WEIGHT_TOLERANCE = 0.05;

/** Climbs from `start`, which has a value for every parameter. Null where the model cannot be run there. */
export async function findOptimum(
  model: Model,
  likelihood: Likelihood,
  start: Float64Array,
  context: RunContext,
  settings: OptimumSettings = {},
): Promise<Optimum | null> {
  const { tolerance = 1e-5, maxSteps = 200, abandonBelow = -Infinity, stage = "Fitting" } = settings;
  const penalties = curvesOf(model).flatMap(({ name, penalty }): [string, number][] =>
    penalty ? [[name, penalty.weight ?? settings.weights?.get(name) ?? FIRST_WEIGHT]] : [],
  );
  let weights: Weights = new Map([...(settings.weights ?? []), ...penalties]);
  let steps = 0;
  // Most climbs take some twenty steps; the count only shows that work goes on.
  const pause = (): Promise<void> => context.step({ stage, done: ++steps, total: steps + 10 });
  let optimum: Optimum | null = null;
  const advance = async (most: number, within: number): Promise<Optimum | null> => {
    const objective = penalised(model, likelihood, weights, optimum ?? undefined);
    const summit = await climb(objective, optimum?.point ?? toPoint(model, start), {
      tolerance: within,
      maxSteps: most,
      pause,
    });
    if (!summit) return null;
    const { point, slope, converged } = summit;
    return {
      model,
      likelihood,
      values: toValues(model, point),
      point,
      weights,
      score: slope.score,
      penalisedLogLik: slope.value,
      converged,
    };
  };

  const choosesWeights = !settings.holdWeights && penalties.length > 0;
  let lastEvidence = -Infinity;
  for (
    let round = 0;
    (choosesWeights || abandonBelow > -Infinity) && round < MAX_ROUNDS && steps < maxSteps;
    round++
  ) {
    optimum = await advance(STEPS_PER_ROUND, Math.max(tolerance, RACE_TOLERANCE));
    if (!optimum) return null;
    const present = evidenceAt(optimum, weights);
    const smoother = choosesWeights ? bestWeights(optimum, weights, WEIGHT_REACH) : weights;
    const evidence = evidenceAt(optimum, smoother).logEvidence;
    if (evidence + 3 * Math.abs(evidence - lastEvidence) < abandonBelow) return optimum;
    const better =
      choosesWeights && evidence > abandonBelow ? withTilts(optimum, likelihood, smoother) : smoother;
    const change =
      evidence - present.logEvidence + Math.abs(evidenceAt(optimum, better).logEvidence - evidence);
    if (optimum.converged && change < WEIGHT_TOLERANCE) break;
    [weights, lastEvidence] = [better, evidence];
  }
  return advance(Math.max(0, maxSteps - steps), tolerance);
}

/** The log marginal likelihood, integrated over the parameters and the penalty weights. */
export function logMarginalLikelihood(optimum: Optimum): number {
  const { weights, model } = optimum;
  const { logEvidence, promised } = evidenceAt(optimum, weights);
  if (logEvidence === -Infinity) return logEvidence;
  const occam = freelyWeighted(model).map(
    ({ name }) => plausibleWeights(optimum, weights, name).logOccamFactor,
  );
  // What the quadratic promises beyond an unfinished climb has not been shown, so it does not count.
  return occam.reduce((total, factor) => total + factor, logEvidence - promised);
}

/** A fit with its log marginal likelihood. */
export interface Weighed {
  optimum: Optimum;
  evidence: number;
}

export function weigh(optimum: Optimum): Weighed {
  return { optimum, evidence: logMarginalLikelihood(optimum) };
}

/** The best optimum from several starts. All get a few steps, and only the leaders are followed to the end. */
export async function bestOfStarts(
  model: Model,
  likelihood: Likelihood,
  starts: readonly Float64Array[],
  context: RunContext,
  { leaders = 2, heat = 6, ...settings }: OptimumSettings & { leaders?: number; heat?: number } = {},
): Promise<Optimum | null> {
  const race = async (from: readonly Float64Array[], own: OptimumSettings): Promise<Optimum[]> => {
    const found: Optimum[] = [];
    for (const start of from) {
      const optimum = await findOptimum(model, likelihood, start, context, {
        ...settings,
        holdWeights: true,
        ...own,
      });
      if (optimum) found.push(optimum);
    }
    return found.sort((a, b) => b.penalisedLogLik - a.penalisedLogLik);
  };
  let field = starts;
  if (field.length > leaders)
    field = (await race(field, { maxSteps: heat, tolerance: 0.1 }))
      .slice(0, leaders)
      .map(({ values }) => values);
  if (field.length > 1)
    field = (await race(field, { maxSteps: 40, tolerance: 0.02 })).slice(0, 1).map(({ values }) => values);
  return field.length > 0 ? findOptimum(model, likelihood, field[0], context, settings) : null;
}
