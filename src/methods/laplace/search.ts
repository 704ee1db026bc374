// Finds the optimum of the Gaussian filter's penalised likelihood.
import type { RunContext } from "../../common/task.ts";
import { gaussianLikelihood } from "../../engines/gaussian/likelihood.ts";
import type { Likelihood } from "../../engines/likelihood.ts";
import { bindModel } from "../../model/bind.ts";
import { entryOf } from "../../model/file.ts";
import { withEntries, withValues } from "../../model/fitted.ts";
import { curvesOf } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { deriveSeed, Random } from "../../numerics/random.ts";
import type { FitRequest } from "../method.ts";
import { type FormFit, fitForms } from "../shared/form-search.ts";
import { bestOfStarts, findOptimum, type Optimum, RACE_TOLERANCE } from "../shared/optimum.ts";
import { toPoint, toValues } from "../shared/posterior.ts";
import { settle } from "../shared/ridge-climb.ts";
import { startingPoints } from "../shared/starts.ts";

/** With fewer reports than this a climb is cheap, so more of the starts are followed to the end. */
const SHORT_SERIES = 150;
/** Of further starts, on the unconstrained scale. */
const SCATTER = 0.7;
/** Scattered starts to try where the model cannot be run at any of its own. */
const RESCUES = 20;

/** The model's own starts, and then copies of them scattered at random, up to a count. */
function startsFor(model: Model, own: Float64Array[], count: number, seed: number): Float64Array[] {
  const random = new Random(deriveSeed(seed, "starts"));
  const isCoefficient = model.parameters
    .filter(({ estimated }) => estimated)
    .map(({ curve }) => curve !== null);
  return Array.from({ length: count }, (_, i) => {
    if (i < own.length) return own[i];
    const level = SCATTER * random.normal();
    return toValues(
      model,
      toPoint(model, own[i % own.length]).map(
        (x, j) => x + (isCoefficient[j] ? level : SCATTER * random.normal()),
      ),
    );
  });
}

/** A renewal model's time step follows its generation interval, which is known only now. */
async function onFittedGrid(optimum: Optimum, context: RunContext): Promise<Optimum> {
  const { model, values, weights } = optimum;
  const curves = curvesOf(model).map(({ name }) => [name, entryOf(model.spec.file, name)]);
  const refined = bindModel(withEntries(withValues(model, values), Object.fromEntries(curves)), model.series);
  return (await findOptimum(refined, gaussianLikelihood(refined), values, context, { weights })) ?? optimum;
}

export async function searchOptimum(request: FitRequest, context: RunContext): Promise<FormFit> {
  const { series, options, seed } = request;
  // For the methods that begin at this fit, --starts is their own.
  const count = (options.method ?? "laplace") === "laplace" ? options.starts : undefined;
  const fitAfresh = async (model: Model, likelihood: Likelihood, stage: string): Promise<Optimum> => {
    const own = startingPoints(model);
    const isShort = series.rows.length < SHORT_SERIES;
    const settings = { stage, tolerance: RACE_TOLERANCE, leaders: isShort ? 3 : 1, heat: isShort ? 6 : 3 };
    const race = (starts: number): Promise<Optimum | null> =>
      bestOfStarts(model, likelihood, startsFor(model, own, starts, seed), context, settings);
    const best =
      (await race(count ?? own.length)) ??
      (await race(own.length + RESCUES)) ??
      likelihood.explainFailure(own[0]);
    return best.converged ? best : settle(best, context, RACE_TOLERANCE);
  };
  const found = await fitForms(
    request,
    { likelihoodOf: gaussianLikelihood, fitAfresh, allowsDrift: true },
    context,
  );
  const optimum = found.optimum.model.renewal ? await onFittedGrid(found.optimum, context) : found.optimum;
  return { ...found, optimum: await settle(optimum, context) };
}
