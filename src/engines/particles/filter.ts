// The bootstrap particle filter, with systematic resampling at every report.

import { FitError } from "../../common/errors.ts";
import type { RunContext } from "../../common/task.ts";
import type { Series } from "../../data/series.ts";
import { checkStepCount } from "./step-size.ts";
import type { FilterHooks, FilterResult, Swarm } from "./types.ts";

/** A start long before the data is run up in pieces, so that it can be cancelled. */
const STEPS_BETWEEN_PAUSES = 1000;

/** Fills in the result, pausing after each report. */
function* filterReports(
  swarm: Swarm,
  seed: number,
  hooks: FilterHooks,
  result: FilterResult,
): Generator<number> {
  try {
    swarm.start(seed);
    checkStepCount(swarm.model, swarm.dt);
    for (const [index, report] of swarm.model.series.rows.entries()) {
      hooks.beforeReport?.(index);
      while (report.start - swarm.time > 2 * STEPS_BETWEEN_PAUSES * swarm.dt) {
        swarm.advanceTo(swarm.time + STEPS_BETWEEN_PAUSES * swarm.dt);
        yield index;
      }
      swarm.advanceOver(report);
      hooks.predicted?.(index);
      const { logLik, effectiveSize } = swarm.weigh(index);
      if (logLik === -Infinity) throw swarm.explainFailure(index);
      result.logLik += logLik;
      result.conditionalLogLik.push(logLik);
      result.effectiveSize.push(effectiveSize);
      const ancestors = swarm.resample();
      hooks.filtered?.(index, ancestors);
      yield index + 1;
    }
  } catch (error) {
    if (!(error instanceof FitError)) throw error;
    result.logLik = -Infinity;
    result.failure = error;
  }
}

const emptyResult = (): FilterResult => ({
  logLik: 0,
  conditionalLogLik: [],
  effectiveSize: [],
  failure: null,
});

/** Starts the swarm at the values that it holds, and filters the model's series. */
export function runFilter(swarm: Swarm, seed: number, hooks: FilterHooks = {}): FilterResult {
  const result = emptyResult();
  Array.from(filterReports(swarm, seed, hooks, result));
  return result;
}

/** The same, reporting progress and open to cancellation. */
export async function runFilterWithProgress(
  swarm: Swarm,
  seed: number,
  context: RunContext,
  hooks: FilterHooks = {},
): Promise<FilterResult> {
  const result = emptyResult();
  const total = swarm.model.series.rows.length;
  for (const done of filterReports(swarm, seed, hooks, result))
    await context.step({ stage: "Filtering", done, total });
  return result;
}

/** For a model of a few flows, on a core of today. */
const SECONDS_PER_PARTICLE_STEP = 2.5e-8;

export function roughSecondsToFilter({ rows }: Series, dt: number, particles: number): number {
  return (SECONDS_PER_PARTICLE_STEP * particles * (rows[rows.length - 1].end - rows[0].start)) / dt;
}
