import type { ErrorDetails } from "../../common/errors.ts";
import type { RunContext, Task } from "../../common/task.ts";
import type { Warning } from "../../common/warning.ts";
import type { Series } from "../../data/series.ts";
import { bindModel } from "../../model/bind.ts";
import type { Model, ModelSpec } from "../../model/model.ts";
import { roughSecondsToFilter, runFilterWithProgress } from "./filter.ts";
import { createSwarm } from "./swarm.ts";
import type { FilterResult, SwarmSettings } from "./types.ts";

export interface FilterInput {
  spec: ModelSpec;
  series: Series;
  values: number[];
  settings: SwarmSettings & { dt: number };
  seed: number;
}

export interface FilterOutput extends Omit<FilterResult, "failure"> {
  failure: ErrorDetails | null;
  seconds: number;
  warnings: Warning[];
}

/** The model with these values as its starts, from which a swarm sizes itself. */
function startingAt(model: Model, values: readonly number[]): Model {
  return {
    ...model,
    parameters: model.parameters.map((parameter, i) => ({ ...parameter, value: values[i] })),
  };
}

export const FILTER_TASK: Task<FilterInput, FilterOutput> = {
  name: "particles/filter",
  foreseenSeconds: ({ series, settings: { dt, particles } }) => roughSecondsToFilter(series, dt, particles),
  async run(
    { spec, series, values, settings, seed }: FilterInput,
    context: RunContext,
  ): Promise<FilterOutput> {
    const model = startingAt(bindModel(spec, series), values);
    const began = performance.now();
    const swarm = createSwarm(model, settings);
    const { failure, ...result } = await runFilterWithProgress(swarm, seed, context);
    return {
      ...result,
      failure: failure && { code: failure.code, problem: failure.problem, remedy: failure.remedy },
      seconds: (performance.now() - began) / 1000,
      warnings: swarm.warnings,
    };
  },
};

export const TASKS: Task<never, unknown>[] = [FILTER_TASK];
