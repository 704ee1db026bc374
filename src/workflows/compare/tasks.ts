import type { RunContext, Task } from "../../common/task.ts";
import type { FitResult } from "../../methods/result.ts";
import { attemptFit, type FitFailure, type FitJob } from "../fit-tasks.ts";

export type TimedOutcome = (FitResult | FitFailure) & {
  /** The wall time of this one fit. */
  seconds: number;
};

export const TIMED_FIT: Task<FitJob, TimedOutcome> = {
  name: "compare/fit",
  async run(job: FitJob, context: RunContext): Promise<TimedOutcome> {
    const began = performance.now();
    const outcome = await attemptFit(job, context);
    return { seconds: Math.round(performance.now() - began) / 1000, ...outcome };
  },
};

export const TASKS: Task<never, unknown>[] = [TIMED_FIT];
