// What a forecast needs of a fit, or the reason why the fit will not do.
import { InputError } from "../../common/errors.ts";
import { checkOptions } from "../../common/options.ts";
import { STEP_OPTIONS, type StepOptions } from "../../engines/step-options.ts";
import type { FitResult, FittedModel } from "../../methods/result.ts";
import type { ParticleDetails } from "../../methods/shared/particle-fit/details.ts";
import { estimatedIn } from "../../methods/shared/posterior.ts";
import { bindModel } from "../../model/bind.ts";
import { FAMILIES } from "../../model/families.ts";
import type { Model, ModelSpec } from "../../model/model.ts";
import type { Projection } from "./projectors.ts";

export interface Source {
  fitted: FittedModel;
  /** Bound to the fitted series. Its starts are the estimates. */
  model: Model;
  /** The model before the fit. */
  asked: ModelSpec;
  process: Projection["process"];
}

function refuse(code: string, problem: string, remedy: string): never {
  throw new InputError({ code, problem, remedy });
}

function processOf({ method, logLikKind }: FitResult): Projection["process"] {
  if (method === "trajectory") return "ode";
  return logLikKind === "particle" ? "stepped" : "continuous";
}

export function sourceOf(result: FitResult): Source {
  if (!result?.provenance?.data) {
    refuse(
      "bad-result",
      "The first argument is not the result of a fit.",
      "Pass what `fit` or `readResult` returns.",
    );
  }
  const { fittedModel: fitted, method } = result;
  // A spectrum has no phase, and a smoothed path obeys no model that could be run on.
  if (!fitted || method === "spectral" || method === "profiling") {
    const problem = `A ${method} fit has no model of the counts over time from which to forecast.`;
    refuse(
      "no-fitted-model",
      problem,
      "Fit the series with the default method, laplace, and forecast from that.",
    );
  }
  const model = bindModel(fitted.spec, result.provenance.data);
  const names = estimatedIn(model).map((i) => model.parameters[i].name);
  const { covariance, draws = [] } = fitted;
  const lists = [fitted.names, covariance ?? names, ...(covariance ?? []), ...draws];
  if (
    lists.some(({ length }) => length !== names.length) ||
    names.some((name, j) => name !== fitted.names[j])
  ) {
    const problem = 'The parameters in the result\'s "fittedModel" are not those of its model.';
    refuse("bad-result", problem, "Give the result.json that betafit fit wrote, unchanged.");
  }
  if (model.observations.some(({ family }) => !FAMILIES[family].hasLikelihood)) {
    const remedy = "Fit again with --family negbin1, which has the same variance.";
    refuse("no-likelihood", "The family quasipoisson has no distribution from which to forecast.", remedy);
  }
  return { fitted, model, asked: result.provenance.model, process: processOf(result) };
}

/** The steps that a particle method fitted, on which its estimates depend. */
export function stepsOf(result: FitResult): Pick<StepOptions, "dt" | "stepCorrection"> {
  if (processOf(result) !== "stepped") return {};
  const { filter } = result.details as Partial<ParticleDetails>;
  return checkOptions(STEP_OPTIONS, {
    dt: filter?.dt,
    stepCorrection: result.provenance.options.stepCorrection,
  });
}
