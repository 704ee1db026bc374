import type { RunContext, Task } from "../../common/task.ts";
import type { Series } from "../../data/series.ts";
import type { SwarmSettings } from "../../engines/particles/types.ts";
import { bindModel } from "../../model/bind.ts";
import type { ModelSpec } from "../../model/model.ts";
import { descend, matchAt, type Problem } from "./matching.ts";
import { Simulator } from "./simulator.ts";

export interface RefitInput extends Pick<Problem, "origin" | "directions" | "metric"> {
  spec: ModelSpec;
  series: Series;
  settings: SwarmSettings;
  /** Those of the fit itself, which is at `origin`. */
  slopes: number[][];
  /** The features of series simulated from the fit, each with the seed of its own refit. */
  replicates: { target: number[]; seed: number }[];
}

export interface Refit {
  position: number[];
  distance: number;
}

/** A refit starts at the truth with good slopes, so a few steps take it to its minimum. */
const REFIT_STEPS = 3;

/** Refits of the parametric bootstrap. */
export const REFIT_TASK: Task<RefitInput, Refit[]> = {
  name: "spectral/refit",
  async run(
    { spec, series, settings, slopes, replicates, ...shared }: RefitInput,
    context: RunContext,
  ): Promise<Refit[]> {
    const simulator = new Simulator(bindModel(spec, series), settings);
    const refits: Refit[] = [];
    for (const replicate of replicates) {
      await context.step({ stage: "Refitting", done: refits.length, total: replicates.length });
      const problem = { ...shared, ...replicate, simulator };
      const { position, distance } = descend(
        problem,
        matchAt(problem, new Float64Array(slopes.length)),
        slopes,
        REFIT_STEPS,
      );
      refits.push({ position: Array.from(position), distance });
    }
    return refits;
  },
};

export const TASKS: Task<never, unknown>[] = [REFIT_TASK];
