// Generalized profiling (Ramsay and others 2007; Hooker and others 2010): the states are splines that answer both
// to the counts and, with weight lambda, to the equations; the parameters are those whose splines fit the counts.
import type { RunContext } from "../../common/task.ts";
import { bindModel } from "../../model/bind.ts";
import type { FitRequest, Method } from "../method.ts";
import { DEFAULT_LEVEL } from "../options.ts";
import type { Interval, MethodResult } from "../result.ts";
import { effectiveParameters, withFewCounts } from "../shared/covariance.ts";
import { fittedModelOf, type Tables, tablesOf, withGrowthRate } from "../shared/estimates.ts";
import { patternedResiduals, unexplainedReports } from "../shared/residual-warnings.ts";
import type { Estimated } from "../shared/uncertainty.ts";
import type { Trial } from "./cascade.ts";
import type { LambdaTrial, ProfilingDetails } from "./details.ts";
import { comeInRuns, fittedRows } from "./fitted.ts";
import { horizonOf } from "./forward-error.ts";
import { missedSeasonWarnings } from "./missed-season.ts";
import { searchProfiles } from "./search.ts";
import { pathDfOf } from "./smoothed.ts";
import { smoothedStates } from "./states.ts";
import { checkSuitability } from "./suitability.ts";
import { covariancesOf } from "./uncertainty.ts";
import { namesOnBound, profilingWarnings } from "./warnings.ts";

const levelOf = ({ derived, parameters }: Tables): Interval | undefined =>
  derived.meanBeta ?? parameters.beta ?? derived.beta;

function describeTrial({ lambda, forwardError, optimum: { model, values } }: Trial): LambdaTrial {
  const tables = tablesOf({ model, values, uncertainty: null, level: DEFAULT_LEVEL });
  return { lambda, forwardError, meanBeta: levelOf(tables)?.estimate ?? null };
}

async function fit(request: FitRequest, context: RunContext): Promise<MethodResult> {
  const { level, series } = request;
  const search = await searchProfiles(request, context);
  const { optimum, smoothed, lambda, settled } = search.stage;
  const { model, values } = optimum;
  const df = effectiveParameters(optimum);
  // This reads the path's misfits, which finding the covariances moves.
  const missedSeason = missedSeasonWarnings(smoothed);
  const { found, assumed } = await covariancesOf(search.stage, context);
  // A given lambda is taken at its word, so that the intervals too become those of trajectory matching.
  const used = request.options.lambda === undefined ? found : assumed;
  const widening = Math.max(1, ...used.map((row, j) => (row[j] > 0 ? Math.sqrt(found[j][j] / row[j]) : 1)));
  const covariance = withFewCounts(used, optimum, df, level);
  const estimated: Estimated = { model, values, level, uncertainty: { covariance } };
  const tables = withGrowthRate(tablesOf(estimated, smoothedStates(smoothed)), estimated);
  for (const name of namesOnBound(optimum))
    Object.assign(tables.parameters[name], { lower: null, upper: null });
  const fitted = fittedRows(smoothed, level);
  const trials = search.trials.filter(({ forwardError }) => Number.isFinite(forwardError)).map(describeTrial);
  const meanBeta = levelOf(tables);
  const details: ProfilingDetails = {
    ...tables.details,
    form: search.form,
    lambda,
    lambdaSearch: trials.map((trial) =>
      trial.lambda === lambda ? { ...trial, meanBeta: meanBeta?.estimate ?? null } : trial,
    ),
    horizon: horizonOf(model),
    pathDf: pathDfOf(smoothed),
  };
  return {
    status: settled ? "converged" : "not-converged",
    logLik: null,
    logLikKind: null,
    df,
    particleLogLik: null,
    ...tables,
    fitted,
    warnings: [
      ...search.warnings,
      ...profilingWarnings(search.stage, { covariance, trials, meanBeta, widening }),
      ...missedSeason,
      ...unexplainedReports(fitted, series),
      ...(comeInRuns(fitted) ? patternedResiduals(fitted, "Try another --beta, or --method laplace.") : []),
    ],
    details,
    fittedModel: fittedModelOf(estimated, optimum.weights),
  };
}

export const method: Method = {
  process: "deterministic",
  options: ["lambda", "starts"],
  check: ({ spec, series }) => checkSuitability(bindModel(spec, series)),
  fit,
};
