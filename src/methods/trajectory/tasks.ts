import type { RunContext, Task } from "../../common/task.ts";
import type { Series } from "../../data/series.ts";
import type { Likelihood } from "../../engines/likelihood.ts";
import { odeLikelihood } from "../../engines/ode/likelihood.ts";
import { bindModel } from "../../model/bind.ts";
import type { Model, ModelSpec } from "../../model/model.ts";
import { findOptimum } from "../shared/optimum.ts";
import { settle } from "../shared/ridge-climb.ts";

/** Where a climb from one start ended. Plain data. */
export interface Ascent {
  values: number[];
  /** With the smoothness penalty at its first weight, where there is one. */
  logLik: number;
  converged: boolean;
}

const TOLERANCE = 0.01;
const FIRST_STEPS = 8;

/** Null where the model cannot be run at the start. */
export async function ascend(
  model: Model,
  likelihood: Likelihood,
  start: readonly number[],
  context: RunContext,
): Promise<Ascent | null> {
  const settings = { holdWeights: true, maxSteps: FIRST_STEPS, tolerance: TOLERANCE };
  const rough = await findOptimum(model, likelihood, Float64Array.from(start), context, settings);
  const optimum = rough && (await settle(rough, context, TOLERANCE));
  return (
    optimum && { values: [...optimum.values], logLik: optimum.penalisedLogLik, converged: optimum.converged }
  );
}

export const ascentTask: Task<{ spec: ModelSpec; series: Series; start: number[] }, Ascent | null> = {
  name: "trajectory/start",
  run({ spec, series, start }, context) {
    const model = bindModel(spec, series);
    return ascend(model, odeLikelihood(model), start, context);
  },
};

export const TASKS: Task<never, unknown>[] = [ascentTask];
