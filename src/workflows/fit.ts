import { version } from "../../package.json";
import { InputError } from "../common/errors.ts";
import { checkOptions, flagOf } from "../common/options.ts";
import type { RunContext } from "../common/task.ts";
import { listInWords } from "../common/wording.ts";
import { checkSeries, isRecurrent, type Series } from "../data/series.ts";
import type { FitRequest, Method } from "../methods/method.ts";
import {
  DEFAULT_LEVEL,
  DEFAULT_SEED,
  FIT_OPTIONS,
  type FitOptions,
  type MethodName,
} from "../methods/options.ts";
import { loadMethod } from "../methods/registry.ts";
import type { FitResult, MethodResult } from "../methods/result.ts";
import { MODEL_OPTIONS } from "../model/options.ts";
import { type ModelPlan, planModel } from "../model/plan.ts";
import { asFiniteData } from "./finite-data.ts";
import { withoutLeadingGap } from "./leading-gap.ts";
import { unansweredWarnings } from "./reader-warnings.ts";
import { type RunOptions, splitRunOptions, withContext } from "./run-options.ts";

/** The options that every method takes. */
const COMMON_OPTIONS: readonly string[] = [...Object.keys(MODEL_OPTIONS), "method", "level", "seed"];

export function isOptionOf(method: Method, name: string): boolean {
  return COMMON_OPTIONS.includes(name) || method.options.some((option) => option === name);
}

function refuseUnusedOptions(name: MethodName, method: Method, options: FitOptions): void {
  const unused = Object.keys(options).filter((option) => !isOptionOf(method, option));
  if (unused.length === 0) return;
  throw new InputError({
    code: "unused-option",
    problem: `The method ${name} does not use ${listInWords(unused.map(flagOf), "or")}.`,
    remedy: "Leave it out, or choose another --method.",
  });
}

function withoutSettings(options: FitOptions, settings: readonly string[] = []): FitOptions {
  const set = Object.entries(options.set ?? {}).filter(([name]) => !settings.includes(name));
  const estimate = options.estimate?.filter((name) => !settings.includes(name));
  return { ...options, set: Object.fromEntries(set), estimate };
}

/** The `laplace` fit of the same model, without its own particle check or profiles. */
async function warmStartFor(request: FitRequest, context: RunContext): Promise<MethodResult> {
  const { fitWarmStart } = await import("../methods/laplace/method.ts");
  return fitWarmStart(request, context);
}

export interface FitPlan {
  name: MethodName;
  method: Method;
  plan: ModelPlan;
  request: FitRequest;
}

/** All that a fit decides and refuses before any work. */
export async function planFit(whole: Series, given: FitOptions): Promise<FitPlan> {
  const options = checkOptions(FIT_OPTIONS, given);
  const { method: name = "laplace", level = DEFAULT_LEVEL, seed = DEFAULT_SEED } = options;
  const method = await loadMethod(name);
  refuseUnusedOptions(name, method, options);
  const series = method.process === "regression" ? whole : withoutLeadingGap(whole, options);
  const defaultForm = name === "tsir" && isRecurrent(series) ? "steps" : "auto";
  const plan = await planModel(
    series,
    withoutSettings(options, method.settings),
    method.process,
    defaultForm,
  );
  const request: FitRequest = { series, spec: plan.spec, options, level, seed, warmStart: null };
  method.check?.(request);
  return { name, method, plan, request };
}

/** A fit, in a context that the caller has set up: for tasks and other workflows. */
export async function runFit(
  whole: Series,
  given: FitOptions,
  context: RunContext,
  estimatesOnly = false,
): Promise<FitResult> {
  const { name, method, plan, request } = await planFit(whole, given);
  const { series, options, level, seed } = request;
  const warmStart = method.wantsWarmStart?.(request) ? await warmStartFor(request, context) : null;
  const { status, logLik, logLikKind, df, warnings, details, fittedModel, ...tables } = await method.fit(
    { ...request, warmStart, estimatesOnly },
    context,
  );
  return asFiniteData<FitResult>({
    format: 1,
    method: name,
    status,
    timeUnit: series.timeUnit,
    level,
    logLik,
    logLikKind,
    df,
    aic: logLik === null || df === null ? null : 2 * (df - logLik),
    ...tables,
    warnings: [...unansweredWarnings(series, plan.spec), ...plan.warnings, ...warnings],
    assumptions: plan.assumptions,
    details,
    fittedModel,
    provenance: { version, options, model: plan.spec, data: series, seed },
  });
}

/** Estimates the transmission rate and the other parameters from a series. */
export async function fit(series: Series, options: FitOptions & RunOptions = {}): Promise<FitResult> {
  const [run, fitOptions] = splitRunOptions(options);
  checkSeries(series);
  return withContext(run, (context) => runFit(series, fitOptions, context));
}
