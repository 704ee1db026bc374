import { version } from "../../../package.json";
import { type ErrorDetails, FitError, InputError } from "../../common/errors.ts";
import { checkOptions } from "../../common/options.ts";
import type { RunContext } from "../../common/task.ts";
import type { Warning } from "../../common/warning.ts";
import type { FitResult } from "../../methods/result.ts";
import { runningExpressions } from "../../model/bind.ts";
import { variablesIn } from "../../model/expression/tree.ts";
import { curvesOf } from "../../model/inputs.ts";
import { deriveSeed, Random } from "../../numerics/random.ts";
import { clamp } from "../../numerics/summaries.ts";
import { asFiniteData } from "../finite-data.ts";
import { type RunOptions, splitRunOptions, withContext } from "../run-options.ts";
import { wanderingRival } from "./doubts.ts";
import { extendSeries } from "./future.ts";
import { FORECAST_OPTIONS, type ForecastOptions } from "./options.ts";
import { drawParameters } from "./parameters.ts";
import { type Forecast, summariseDraws } from "./result.ts";
import { type Source, sourceOf, stepsOf } from "./source.ts";
import { FORECAST_BATCH, type FutureBatch } from "./tasks.ts";

const DEFAULT_QUANTILES = [0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975];
const DRAWS_IN_BATCH = 25;
/** The number of futures behind each quantile, over all parameter sets. */
const FUTURES = 10_000;
/** Beyond this share of failed parameter sets, those that remain no longer stand for the fit. */
const MOST_FAILED = 0.5;

function probabilitiesOf({ quantiles = DEFAULT_QUANTILES }: ForecastOptions): number[] {
  const wrong = quantiles.find((given) => !(Number(given) > 0 && Number(given) < 1));
  if (wrong === undefined) return [...new Set(quantiles.map(Number))].sort((a, b) => a - b);
  const problem = `--quantiles cannot include "${wrong}".`;
  throw new InputError({ code: "bad-option", problem, remedy: "Give probabilities between 0 and 1." });
}

/** `wandering` is the share of the futures that come from a fit in which beta takes a random walk. */
function assumptionsOf({ model, process }: Source, wandering: number): string[] {
  const curves = curvesOf(model).map(({ name, periodic }) =>
    periodic
      ? `${name} repeats its seasonal pattern.`
      : `${name} carries on from its last value, and may rise or fall as fast as it has changed in the past.`,
  );
  const beta = model.quantities.get("beta");
  const isConstant = beta && variablesIn([beta], "input").length + variablesIn([beta], "state").length === 0;
  const constancy =
    wandering > 0
      ? `The data also allow a beta that wanders, so ${Math.round(100 * wandering)}% of the futures come from a fit with --beta walk. In the others beta stays constant.`
      : "beta stays constant: the intervals allow for no change in behaviour or control.";
  return [
    process === "ode"
      ? "The epidemic follows the fitted equations exactly: only the parameters and the reporting are uncertain, so the intervals may be too narrow."
      : "The parameters, the present state, the course of the epidemic and the reporting are all uncertain.",
    ...(isConstant ? [constancy] : []),
    ...curves,
  ];
}

/** Fewer where each costs more: for a long series, and where particles must go through all of it. */
function defaultDraws({ model, process }: Source): number {
  const reports = process === "stepped" || model.renewal ? 10_000 : 30_000;
  return clamp(Math.round(reports / model.series.rows.length), 100, 200);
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
  const source = sourceOf(result);
  const { model, process } = source;
  const known = model.series.rows.length;
  const {
    horizon = 10,
    level = result.level,
    draws = defaultDraws(source),
    particles = 500,
    seed = 1,
  } = options;
  const used = variablesIn(runningExpressions(model), "input").map((index) => model.inputs[index]);
  const forcings = used.filter(({ kind }) => kind === "forcing").map(({ name }) => name);
  const { series, assumptions } = extendSeries(model.series, horizon, forcings, options.data);

  const rival = await wanderingRival(result, context);
  const rivalDraws = Math.round((rival?.share ?? 0) * draws);
  const parts: [Source, number][] = [[source, draws - rivalDraws]];
  if (rival) parts.push([sourceOf(rival.result), rivalDraws]);
  const steps = { particles, ...stepsOf(result) };
  const shared = { series, known, process, steps, futures: Math.ceil(FUTURES / draws) };
  const random = new Random(deriveSeed(seed, "parameters"));
  const batches: FutureBatch[] = [];
  for (const [part, count] of parts.filter(([, count]) => count > 0)) {
    const points = await drawParameters(part, count, random, context);
    while (points.length > 0) {
      const own = {
        points: points.splice(0, DRAWS_IN_BATCH),
        seed: deriveSeed(seed, "futures", batches.length),
      };
      batches.push({ ...shared, ...own, spec: part.fitted.spec });
    }
  }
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
    assumptions: [...assumptionsOf(source, rivalDraws / draws), ...assumptions],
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
