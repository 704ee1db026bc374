import { checkOptions, pickOptions } from "../common/options.ts";
import type { RunContext } from "../common/task.ts";
import type { Warning } from "../common/warning.ts";
import { checkSeries, type Series } from "../data/series.ts";
import { particleLogLik } from "../engines/particles/log-lik.ts";
import { DEFAULT_SEED } from "../methods/options.ts";
import { bindModel } from "../model/bind.ts";
import { MODEL_OPTIONS } from "../model/options.ts";
import { planModel } from "../model/plan.ts";
import { asFiniteData } from "./finite-data.ts";
import { LOGLIK_OPTIONS, type LoglikOptions } from "./loglik-options.ts";
import { unansweredWarnings } from "./reader-warnings.ts";
import { type RunOptions, splitRunOptions, withContext } from "./run-options.ts";

export interface LoglikResult {
  /** The log of the filters' mean likelihood. */
  logLik: number;
  /** The Monte Carlo error of `logLik`. Null unless two or more filters finished. */
  standardError: number | null;
  /** `logLik` is null for a filter that lost every particle; `seconds` is that filter's wall time. */
  replicates: { logLik: number | null; seconds: number }[];
  particles: number;
  dt: number;
  /** The value of each parameter that does not change over time. */
  parameters: Record<string, number>;
  /** For each report, means over the filters that finished. `logLik` is conditional on the earlier reports. */
  reports: { time: number; date: string | null; logLik: number; effectiveSize: number }[];
  /** The defaults that were applied, in plain words. */
  assumptions: string[];
  warnings: Warning[];
}

/** A log likelihood, in a context that the caller has set up. */
export async function runLoglik(
  series: Series,
  given: LoglikOptions,
  context: RunContext,
): Promise<LoglikResult> {
  const options = { seed: DEFAULT_SEED, ...checkOptions(LOGLIK_OPTIONS, given) };
  const plan = await planModel(series, pickOptions(MODEL_OPTIONS, options), "likelihood");
  const found = await particleLogLik(plan.spec, series, null, options, context);
  const constants = bindModel(plan.spec, series).parameters.filter(({ curve }) => curve === null);
  return asFiniteData({
    logLik: found.estimate,
    standardError: found.standardError,
    replicates: found.replicates,
    particles: found.particles,
    dt: found.dt,
    parameters: Object.fromEntries(constants.map(({ name, value }) => [name, value])),
    reports: series.rows.map(({ time, date }, i) => ({
      time,
      date,
      logLik: found.conditionalLogLik[i],
      effectiveSize: found.effectiveSize[i],
    })),
    assumptions: plan.assumptions,
    warnings: [...unansweredWarnings(series, plan.spec), ...plan.warnings, ...found.warnings],
  });
}

/** The log likelihood of a series at a model's fixed values and starts, by particle filter. */
export async function loglik(
  series: Series,
  options: LoglikOptions & RunOptions = {},
): Promise<LoglikResult> {
  const [run, rest] = splitRunOptions(options);
  checkSeries(series);
  return withContext(run, (context) => runLoglik(series, rest, context));
}
