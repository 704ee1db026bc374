// Where matching starts: the fit of the Gaussian filter's likelihood, among the forms that a spectrum can show.
import type { RunContext } from "../../common/task.ts";
import { gaussianLikelihood } from "../../engines/gaussian/likelihood.ts";
import type { Likelihood } from "../../engines/likelihood.ts";
import { bindModel } from "../../model/bind.ts";
import { withValues } from "../../model/fitted.ts";
import type { Model } from "../../model/model.ts";
import type { FitRequest } from "../method.ts";
import type { FormChoice } from "../result.ts";
import { covarianceOf } from "../shared/covariance.ts";
import { fitForms } from "../shared/form-search.ts";
import { bestOfStarts, type Optimum } from "../shared/optimum.ts";
import { startingPoints } from "../shared/starts.ts";

/** Those that do not repeat, and those with more detail than a smoothed spectrum holds. */
const SKIPPED_FORMS = ["smooth", "walk", "jumps", "steps", "seasonal-jumps"];
/** Every start gets this many: one that leads after a few may end on a lower peak, which the matching never leaves. */
const HEAT_STEPS = 25;

export interface Start {
  /** With the start as its values. */
  model: Model;
  point: Float64Array;
  covariance: number[][];
  form: FormChoice;
}

export async function startOf(request: FitRequest, context: RunContext): Promise<Start> {
  const fitAfresh = async (model: Model, likelihood: Likelihood, stage: string): Promise<Optimum> => {
    const starts = startingPoints(model);
    const best = await bestOfStarts(model, likelihood, starts, context, {
      stage,
      tolerance: 0.01,
      leaders: 1,
      heat: HEAT_STEPS,
    });
    return best ?? likelihood.explainFailure(starts[0]);
  };
  const { optimum, form } = await fitForms(
    request,
    { likelihoodOf: gaussianLikelihood, fitAfresh, skips: SKIPPED_FORMS },
    context,
  );
  const { model, values, weights, point } = optimum;
  return {
    model: bindModel(withValues(model, values, weights), request.series),
    point,
    covariance: covarianceOf(optimum).map((row) => Array.from(row)),
    form,
  };
}
