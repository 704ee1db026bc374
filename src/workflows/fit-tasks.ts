import { BetafitError, InputError } from "../common/errors.ts";
import type { RunContext, Task } from "../common/task.ts";
import type { Series } from "../data/series.ts";
import type { FitOptions } from "../methods/options.ts";
import type { FitResult } from "../methods/result.ts";
import { runFit } from "./fit.ts";

export interface FitJob {
  series: Series;
  options: FitOptions;
  /** See `FitRequest`. */
  estimatesOnly?: boolean;
}

/** Why there is no fit. */
export interface FitFailure {
  /** In plain words, with the remedy. */
  error: string;
  code: string;
  /** True where the data or the options were refused; false where the computation failed. */
  refused: boolean;
}

export function describeFailure(error: unknown): FitFailure {
  if (error instanceof BetafitError) {
    return { error: error.message, code: error.code, refused: error instanceof InputError };
  }
  const message = error instanceof Error ? error.message : String(error);
  return { error: `The fit met a fault in betafit (${message}).`, code: "internal-error", refused: false };
}

/** A fit as one of many: a failure is its output, so that it costs no other fit. */
export async function attemptFit(
  { series, options, estimatesOnly }: FitJob,
  context: RunContext,
): Promise<FitResult | FitFailure> {
  try {
    return await runFit(series, options, context, estimatesOnly);
  } catch (error) {
    // A cancellation is no outcome: this rejects again if that is what it was.
    await context.step({ stage: "Fitting", done: 1, total: 1 });
    return describeFailure(error);
  }
}

export const ATTEMPT_FIT: Task<FitJob, FitResult | FitFailure> = { name: "fit/attempt", run: attemptFit };

/** A lone fit, to be run elsewhere. */
export const WHOLE_FIT: Task<FitJob, FitResult> = {
  name: "fit/whole",
  run: ({ series, options }, context) => runFit(series, options, context),
};

export const TASKS: Task<never, unknown>[] = [ATTEMPT_FIT, WHOLE_FIT];
