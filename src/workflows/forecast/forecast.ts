import { version } from "../../../package.json";
import { type ErrorDetails, FitError, InputError } from "../../common/errors.ts";
import { checkOptions } from "../../common/options.ts";
import type { RunContext } from "../../common/task.ts";
import type { Warning } from "../../common/warning.ts";
import { gaussianLikelihood } from "../../engines/gaussian/likelihood.ts";
import type { Likelihood } from "../../engines/likelihood.ts";
import { odeLikelihood } from "../../engines/ode/likelihood.ts";
import type { FitResult, FittedModel } from "../../methods/result.ts";
import { estimatedIn, toPoint } from "../../methods/shared/posterior.ts";
import { bindModel, runningExpressions } from "../../model/bind.ts";
import { variablesIn } from "../../model/expression/tree.ts";
import { FAMILIES } from "../../model/families.ts";
import { curvesOf, startingValues } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { deriveSeed, Random } from "../../numerics/random.ts";
import { clamp } from "../../numerics/summaries.ts";
import { asFiniteData } from "../finite-data.ts";
import { type RunOptions, splitRunOptions, withContext } from "../run-options.ts";
import { extendSeries } from "./future.ts";
import { FORECAST_OPTIONS, type ForecastOptions } from "./options.ts";
import { drawParameters } from "./parameters.ts";
import { type Forecast, summariseDraws } from "./result.ts";
import { FORECAST_BATCH, type FutureBatch } from "./tasks.ts";

const DEFAULT_QUANTILES = [0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975];
const BATCHES = 10;
/** The number of futures behind each quantile, over all parameter sets. */
const FUTURES = 10_000;
/** Beyond this share of failed parameter sets, those that remain no longer stand for the fit. */
const MOST_FAILED = 0.25;

function refuse(code: string, problem: string, remedy: string): never {
  throw new InputError({ code, problem, remedy });
}

function probabilitiesOf({ quantiles = DEFAULT_QUANTILES }: ForecastOptions): number[] {
  const wrong = quantiles.find((given) => !(Number(given) > 0 && Number(given) < 1));
  if (wrong === undefined) return [...new Set(quantiles.map(Number))].sort((a, b) => a - b);
  return refuse(
    "bad-option",
    `--quantiles cannot include "${wrong}".`,
    "Give probabilities between 0 and 1.",
  );
}

function processOf({ method, logLikKind }: FitResult): FutureBatch["process"] {
  if (method === "trajectory") return "ode";
  return logLikKind === "particle" ? "stepped" : "continuous";
}

function modelOf(result: FitResult): { fitted: FittedModel; model: Model } {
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
  return { fitted, model };
}

/** Null for a particle fit of a model that the Gaussian filter refuses. */
function likelihoodOf(model: Model, process: FutureBatch["process"]): Likelihood | null {
  try {
    return process === "ode" ? odeLikelihood(model) : gaussianLikelihood(model);
  } catch (error) {
    if (process === "stepped" && error instanceof InputError) return null;
    throw error;
  }
}

async function parameterSets(
  result: FitResult,
  { fitted: { draws, covariance }, model }: ReturnType<typeof modelOf>,
  count: number,
  seed: number,
  context: RunContext,
): Promise<number[][]> {
  if (draws?.length)
    return Array.from({ length: count }, (_, i) => draws[Math.floor(((i + 0.5) * draws.length) / count)]);
  if (!covariance?.length) return Array(count).fill([...toPoint(model, startingValues(model))]);
  const random = new Random(deriveSeed(seed, "parameters"));
  return drawParameters(model, likelihoodOf(model, processOf(result)), covariance, count, random, context);
}

function assumptionsOf(model: Model, process: FutureBatch["process"]): string[] {
  const curves = curvesOf(model).map(({ name, periodic }) =>
    periodic
      ? `${name} repeats its seasonal pattern.`
      : `${name} carries on from its last value, and may rise or fall as fast as it has changed in the past.`,
  );
  const beta = model.quantities.get("beta");
  const isConstant = beta && variablesIn([beta], "input").length + variablesIn([beta], "state").length === 0;
  return [
    process === "ode"
      ? "The epidemic follows the fitted equations exactly: only the parameters and the reporting are uncertain, so the intervals may be too narrow."
      : "The parameters, the present state, the course of the epidemic and the reporting are all uncertain.",
    ...(isConstant
      ? ["beta stays constant: the intervals allow for no change in behaviour or control."]
      : []),
    ...curves,
  ];
}

function warningsOf(
  { status, warnings, fittedModel }: FitResult,
  failures: ErrorDetails[],
  draws: number,
): Warning[] {
  const found: [unknown, string, string][] = [
    [
      status !== "converged",
      "fit-not-converged",
      "The fit did not converge, so the forecast may be far off.",
    ],
    [
      fittedModel?.names.length && !fittedModel.covariance && !fittedModel.draws?.length,
      "no-parameter-uncertainty",
      "The fit gives no uncertainty for its parameters, so the intervals are too narrow.",
    ],
    [
      warnings.some(({ code }) => code === "not-identifiable"),
      "not-identifiable",
      "The data leave some parameters open. The intervals may be too narrow, above all further ahead: fix what you know with --set, and fit again.",
    ],
    [
      failures.length,
      "failed-draws",
      `The model failed under ${failures.length} of ${draws} parameter sets, which are left out. The first: ${failures[0]?.problem}`,
    ],
  ];
  return found.filter(([applies]) => applies).map(([, code, message]) => ({ code, message }));
}

/** A forecast, in a context that the caller has set up. */
export async function runForecast(
  result: FitResult,
  given: ForecastOptions,
  context: RunContext,
): Promise<Forecast> {
  const options = checkOptions(FORECAST_OPTIONS, given);
  const probabilities = probabilitiesOf(options);
  const source = modelOf(result);
  const { model } = source;
  const known = model.series.rows.length;
  const { horizon = 10, level = result.level, particles = 500, seed = 1 } = options;
  const process = processOf(result);
  const filtersWholeSeries = process === "stepped" || model.renewal !== null;
  const draws = options.draws ?? clamp(Math.round((filtersWholeSeries ? 10_000 : 50_000) / known), 100, 400);
  const used = variablesIn(runningExpressions(model), "input").map((index) => model.inputs[index]);
  const forcings = used.filter(({ kind }) => kind === "forcing").map(({ name }) => name);
  const { series, assumptions } = extendSeries(model.series, horizon, forcings, options.data);

  const points = await parameterSets(result, source, draws, seed, context);
  const { dt, stepCorrection } = process === "stepped" ? result.provenance.options : {};
  const shared = {
    spec: source.fitted.spec,
    series,
    known,
    process,
    steps: { particles, dt, stepCorrection },
  };
  const batches = Array.from({ length: BATCHES }, (_, batch): FutureBatch => {
    const own = points.filter((_, i) => i % BATCHES === batch);
    return {
      ...shared,
      points: own,
      futures: Math.ceil(FUTURES / draws),
      seed: deriveSeed(seed, "futures", batch),
    };
  });
  const outcomes = await context.map(FORECAST_BATCH, batches, "Forecasting");
  const failures = outcomes.flatMap((outcome) => outcome.failures);
  if (failures.length > MOST_FAILED * draws) {
    const problem = `The model failed under ${failures.length} of ${draws} parameter sets. ${failures[0].problem}`;
    throw new FitError({ ...failures[0], problem });
  }

  const rows = model.observations.flatMap(({ column }, j) =>
    series.rows.slice(known).map(({ end, date }, ahead) => {
      const counts = outcomes.flatMap((outcome) => outcome.counts[ahead][j]);
      return { column, time: end, date, horizon: ahead + 1, ...summariseDraws(counts, level, probabilities) };
    }),
  );
  return asFiniteData<Forecast>({
    format: 1,
    method: result.method,
    timeUnit: result.timeUnit,
    level,
    rows,
    assumptions: [...assumptionsOf(model, process), ...assumptions],
    warnings: warningsOf(result, failures, draws),
    provenance: { version, draws, seed },
  });
}

/** Predictive quantiles of the next reports, from a fit. */
export async function forecast(
  result: FitResult,
  options: ForecastOptions & RunOptions = {},
): Promise<Forecast> {
  const [run, rest] = splitRunOptions(options);
  return withContext(run, (context) => runForecast(result, rest, context));
}
