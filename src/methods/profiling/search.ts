// The whole of a profiling fit: starts, lambda and the form of beta.
import type { RunContext } from "../../common/task.ts";
import { isRecurrent } from "../../data/series.ts";
import type { Likelihood } from "../../engines/likelihood.ts";
import { curvesOf, startingValues } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import type { FitRequest } from "../method.ts";
import { type FormFit, fitForms } from "../shared/form-search.ts";
import { bestOfStarts, type Optimum } from "../shared/optimum.ts";
import { startingPoints } from "../shared/starts.ts";
import {
  approach,
  bestOf,
  chosenOf,
  FINE,
  FIRST_LAMBDA,
  firstPath,
  fitAt,
  HEAT,
  ROUGH,
  type Stage,
  searchLambda,
  type Trial,
  trialOf,
  unlessFailed,
} from "./cascade.ts";
import { ProfiledLikelihood } from "./outer.ts";
import { levelReference } from "./reference.ts";
import { isFree, smoothedAt } from "./smoothed.ts";

const DEFAULT_STARTS = 3;
const STIFF_LAMBDA = 1000;
const CLEARLY_BETTER = 0.9;

export interface Search extends Pick<FormFit, "form" | "warnings"> {
  stage: Stage;
  /** The lambdas that were tried with the chosen form; empty where lambda was given. */
  trials: Trial[];
}

/** Each start has weights of its own, so starts are ranked by how they predict and not by their criterion. */
async function firstStage(model: Model, count: number, context: RunContext): Promise<Stage> {
  const starts = startingPoints(model);
  const fitFrom = (values: Float64Array): Promise<Stage> =>
    fitAt(FIRST_LAMBDA, firstPath(model, values), undefined, HEAT, context);
  const stages: Stage[] = [];
  for (const values of starts) {
    const stage = await unlessFailed(() => fitFrom(values));
    if (stage && stages.push(stage) === count) break;
  }
  // With nothing to choose from, the first start's failure is the user's to see.
  if (stages.length === 0) stages.push(await fitFrom(starts[0]));
  const { smoothed, optimum } = bestOf(stages.map((stage) => trialOf(stage, stages[0].smoothed.counts)));
  return fitAt(FIRST_LAMBDA, smoothed, optimum.weights, ROUGH, context);
}

/**
 * The criterion favours parameters that free the path, and a search from a small lambda can be drawn off to
 * them. Where that shows, or where it costs little, a stiff path is tried afresh. It wins if it
 * predicts clearly better.
 */
async function searchFrom(first: Stage, context: RunContext): Promise<Trial[]> {
  const trials = await searchLambda(first, context);
  const chosen = chosenOf(trials);
  const { model } = first.optimum;
  const isCheap = !isRecurrent(model.series) && curvesOf(model).length === 0;
  if (!isCheap && !isFree(chosen.smoothed)) return trials;
  const stiff = await unlessFailed(() =>
    fitAt(STIFF_LAMBDA, firstPath(model, startingPoints(model)[0]), undefined, ROUGH, context),
  );
  const isBetter =
    stiff && trialOf(stiff, first.smoothed.counts).forwardError < CLEARLY_BETTER * chosen.forwardError;
  return isBetter ? searchLambda(stiff, context) : trials;
}

/** The first, most flexible form settles lambda and the weights; the others are compared with it under those. */
export async function searchProfiles(request: FitRequest, context: RunContext): Promise<Search> {
  const { lambda, starts = DEFAULT_STARTS } = request.options;
  let pilot: Stage | undefined;
  let trials: Trial[] = [];
  const likelihoodOf = (model: Model): Likelihood =>
    new ProfiledLikelihood(
      model,
      pilot?.smoothed ?? levelReference(model, startingValues(model)),
      pilot?.lambda ?? FIRST_LAMBDA,
    );
  const fitAfresh = async (model: Model, given: Likelihood, stage: string): Promise<Optimum> => {
    let likelihood = given;
    let from = pilot && startingPoints(model).slice(0, starts);
    if (!from) {
      const first = await firstStage(model, starts, context);
      if (lambda === undefined) trials = await searchFrom(first, context);
      pilot = lambda === undefined ? chosenOf(trials) : await approach(lambda, first, context);
      [likelihood, from] = [likelihoodOf(model), [pilot.optimum.values]];
    }
    const weights = pilot?.optimum.weights;
    return (
      (await bestOfStarts(model, likelihood, from, context, {
        stage,
        weights,
        tolerance: ROUGH.tolerance,
      })) ?? likelihood.explainFailure(from[0])
    );
  };
  const { optimum, form, warnings } = await fitForms(request, { likelihoodOf, fitAfresh }, context);
  const { model, likelihood, values } = optimum;
  const smoothed = smoothedAt(model, likelihood as ProfiledLikelihood, values);
  let stage: Stage = { lambda: (pilot as Stage).lambda, optimum, smoothed, settled: false };
  if (lambda === undefined && model !== pilot?.optimum.model) {
    trials = await searchLambda(
      await fitAt(stage.lambda, smoothed, optimum.weights, ROUGH, context),
      context,
    );
    stage = chosenOf(trials);
  }
  const fine = await unlessFailed(() =>
    fitAt(stage.lambda, stage.smoothed, stage.optimum.weights, FINE, context),
  );
  return { stage: fine ?? { ...stage, settled: false }, trials, form, warnings };
}
