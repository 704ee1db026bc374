// Generalized profiling (Ramsay and others 2007; Hooker and others 2010): the states are splines that answer both
// to the counts and, with weight lambda, to the equations; the parameters are those whose splines fit the counts.
import { InputError } from "../../common/errors.ts";
import type { RunContext } from "../../common/task.ts";
import { requireEquations } from "../../engines/ode/path.ts";
import { bindModel } from "../../model/bind.ts";
import { FAMILIES } from "../../model/families.ts";
import { sum } from "../../numerics/summaries.ts";
import type { FitRequest, Method } from "../method.ts";
import type { MethodResult } from "../result.ts";
import { effectiveParameters } from "../shared/covariance.ts";
import { fittedModelOf, tablesOf } from "../shared/estimates.ts";
import type { Estimated } from "../shared/uncertainty.ts";
import type { Trial } from "./cascade.ts";
import { logDensityOf } from "./counts.ts";
import type { LambdaTrial, ProfilingDetails } from "./details.ts";
import { fittedRows } from "./fitted.ts";
import { horizonOf } from "./forward-error.ts";
import { searchProfiles } from "./search.ts";
import { smoothedStates } from "./states.ts";
import { sandwichCovariance } from "./uncertainty.ts";

function describeTrial({ lambda, forwardError, optimum: { model, values } }: Trial): LambdaTrial {
  const { derived, parameters } = tablesOf({ model, values, uncertainty: null, level: 0.5 });
  return {
    lambda,
    forwardError,
    meanBeta: (derived.meanBeta ?? parameters.beta ?? derived.beta)?.estimate ?? null,
  };
}

async function fit(request: FitRequest, context: RunContext): Promise<MethodResult> {
  const { level } = request;
  const { stage, trials, form, warnings } = await searchProfiles(request, context);
  const { optimum, smoothed, lambda } = stage;
  const { model, values } = optimum;
  const estimated: Estimated = {
    model,
    values,
    level,
    uncertainty: { covariance: await sandwichCovariance(stage) },
  };
  const tables = tablesOf(estimated, smoothedStates(smoothed));
  const fitted = fittedRows(smoothed, level);
  const details: ProfilingDetails = {
    ...tables.details,
    form,
    lambda,
    lambdaSearch: trials.filter(({ forwardError }) => Number.isFinite(forwardError)).map(describeTrial),
    horizon: horizonOf(model),
    pathDf: sum(smoothed.counts.map(({ leverage }) => leverage)),
    smoothedLogLik: sum(
      smoothed.likelihood.inner.counts.map((count) =>
        logDensityOf(count, smoothed.counts[count.index].mean, smoothed.counts[count.index]),
      ),
    ),
  };
  return {
    status: optimum.converged && stage.settled ? "converged" : "not-converged",
    logLik: null,
    logLikKind: null,
    df: effectiveParameters(optimum),
    particleLogLik: null,
    ...tables,
    fitted,
    warnings,
    details,
    fittedModel: fittedModelOf(estimated, optimum.weights),
  };
}

function check({ spec, series }: FitRequest): void {
  const model = bindModel(spec, series);
  requireEquations(model);
  if (model.observations.every(({ family }) => FAMILIES[family].hasLikelihood)) return;
  throw new InputError({
    code: "no-likelihood",
    problem: "Profiling weighs the counts by their likelihood, and the family quasipoisson has none.",
    remedy: "Use --family negbin1, which has the same variance, or --method trajectory, tsir or gradient.",
  });
}

export const method: Method = { process: "deterministic", options: ["lambda", "starts"], check, fit };
