// Generalized profiling (Ramsay and others 2007; Hooker and others 2010): the states are splines that answer both
// to the counts and, with weight lambda, to the equations; the parameters are those whose splines fit the counts.
import { InputError } from "../../common/errors.ts";
import type { RunContext } from "../../common/task.ts";
import { isRecurrent } from "../../data/series.ts";
import { requireEquations } from "../../engines/ode/path.ts";
import { bindModel } from "../../model/bind.ts";
import { FAMILIES } from "../../model/families.ts";
import { UNBOUNDED } from "../../numerics/range.ts";
import { sum } from "../../numerics/summaries.ts";
import type { FitRequest, Method } from "../method.ts";
import { DEFAULT_LEVEL } from "../options.ts";
import type { Interval, MethodResult } from "../result.ts";
import { effectiveParameters, withFewCounts } from "../shared/covariance.ts";
import { fittedModelOf, type Tables, tablesOf } from "../shared/estimates.ts";
import { growthRateOf } from "../shared/growth.ts";
import { unexplainedReports } from "../shared/residual-warnings.ts";
import { type Estimated, intervalsOf } from "../shared/uncertainty.ts";
import type { Trial } from "./cascade.ts";
import type { LambdaTrial, ProfilingDetails } from "./details.ts";
import { fittedRows } from "./fitted.ts";
import { horizonOf } from "./forward-error.ts";
import { searchProfiles } from "./search.ts";
import { smoothedStates } from "./states.ts";
import { sandwichCovariance } from "./uncertainty.ts";
import { namesOnBound, profilingWarnings } from "./warnings.ts";

const levelOf = ({ derived, parameters }: Tables): Interval | undefined =>
  derived.meanBeta ?? parameters.beta ?? derived.beta;

function describeTrial({ lambda, forwardError, optimum: { model, values } }: Trial): LambdaTrial {
  const tables = tablesOf({ model, values, uncertainty: null, level: DEFAULT_LEVEL });
  return { lambda, forwardError, meanBeta: levelOf(tables)?.estimate ?? null };
}

function growthOf(estimated: Estimated): Record<string, Interval> {
  const { model, values } = estimated;
  const rateAt = isRecurrent(model.series) ? null : growthRateOf(model);
  if (!rateAt || !Number.isFinite(rateAt(values))) return {};
  const [growthRate] = intervalsOf(estimated, (at) => Float64Array.of(rateAt(at)), {
    rangeOf: () => UNBOUNDED,
  });
  return { growthRate };
}

async function fit(request: FitRequest, context: RunContext): Promise<MethodResult> {
  const { level, series } = request;
  const search = await searchProfiles(request, context);
  const { optimum, smoothed, lambda, settled } = search.stage;
  const { model, values } = optimum;
  const df = effectiveParameters(optimum);
  const covariance = withFewCounts(await sandwichCovariance(search.stage), optimum, df, level);
  const estimated: Estimated = { model, values, level, uncertainty: { covariance } };
  const tables = tablesOf(estimated, smoothedStates(smoothed));
  for (const name of namesOnBound(optimum))
    Object.assign(tables.parameters[name], { lower: null, upper: null });
  const fitted = fittedRows(smoothed, level);
  const trials = search.trials.filter(({ forwardError }) => Number.isFinite(forwardError)).map(describeTrial);
  const meanBeta = levelOf(tables);
  const pathDf = sum(smoothed.counts.map(({ leverage }) => leverage));
  const details: ProfilingDetails = {
    ...tables.details,
    form: search.form,
    lambda,
    lambdaSearch: trials.map((trial) =>
      trial.lambda === lambda ? { ...trial, meanBeta: meanBeta?.estimate ?? null } : trial,
    ),
    horizon: horizonOf(model),
    pathDf,
  };
  return {
    status: settled ? "converged" : "not-converged",
    logLik: null,
    logLikKind: null,
    df,
    particleLogLik: null,
    ...tables,
    derived: { ...growthOf(estimated), ...tables.derived },
    fitted,
    warnings: [
      ...search.warnings,
      ...profilingWarnings({ optimum, converged: settled, covariance, trials, meanBeta, pathDf }),
      ...unexplainedReports(fitted, series),
    ],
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
