import type { RunContext, Task } from "../../common/task.ts";
import { meanReportLength, type Series } from "../../data/series.ts";
import type { Likelihood } from "../../engines/likelihood.ts";
import { odeLikelihood } from "../../engines/ode/likelihood.ts";
import { bindModel } from "../../model/bind.ts";
import type { Model, ModelSpec } from "../../model/model.ts";
import { onBound } from "../shared/covariance.ts";
import { isReplenished } from "../shared/growth.ts";
import { findOptimum } from "../shared/optimum.ts";
import { settle } from "../shared/ridge-climb.ts";

/** Plain data. */
export interface Start {
  values: number[];
  /** The numbers of reports to fit in turn, before them all. */
  horizons: number[];
}

/** Where a climb from one start ended. Plain data. */
export interface Ascent {
  values: number[];
  /** With the smoothness penalty at its first weight, where there is one. */
  logLik: number;
  /** The number of parameters on a bound. */
  bounds: number;
}

const TOLERANCE = 0.01;
const FIRST_STEPS = 8;
/** A climb among recurring epidemics that takes more steps than this is lost among small peaks. */
const RECURRENT_STEPS = 30;
const SHARES = [1 / 8, 1 / 4, 1 / 2];
const SHORTEST_HORIZON = 24;

/**
 * A trajectory that is out of step with recurring epidemics has no slope towards the right rhythm. Fitting ever
 * longer beginnings of the series keeps it in step. Empty for one outbreak or a short series.
 */
export function horizonsFor(model: Model): number[] {
  const { series, seasons } = model;
  if (!isReplenished(model)) return [];
  const shortest = Math.max(SHORTEST_HORIZON, (2 * (seasons?.period ?? 0)) / meanReportLength(series));
  const horizons = SHARES.map((share) => Math.round(Math.max(shortest, share * series.rows.length)));
  return [...new Set(horizons)].filter((reports) => reports <= 0.7 * series.rows.length);
}

/** Null where the model cannot be run at the start. */
export async function ascend(
  model: Model,
  likelihood: Likelihood,
  start: Start,
  context: RunContext,
): Promise<Ascent | null> {
  let values: Float64Array = Float64Array.from(start.values);
  for (const reports of start.horizons) {
    const early = { ...model, series: { ...model.series, rows: model.series.rows.slice(0, reports) } };
    const settings = { holdWeights: true, maxSteps: 10, tolerance: 0.3 };
    values = (await findOptimum(early, odeLikelihood(early), values, context, settings))?.values ?? values;
  }
  const recurs = horizonsFor(model).length > 0;
  const settings = {
    holdWeights: true,
    maxSteps: recurs ? RECURRENT_STEPS : FIRST_STEPS,
    tolerance: TOLERANCE,
  };
  const rough = await findOptimum(model, likelihood, values, context, settings);
  const optimum = rough && !recurs ? await settle(rough, context, TOLERANCE) : rough;
  return (
    optimum && {
      values: [...optimum.values],
      logLik: optimum.penalisedLogLik,
      bounds: onBound(optimum).length,
    }
  );
}

export const ascentTask: Task<{ spec: ModelSpec; series: Series; start: Start }, Ascent | null> = {
  name: "trajectory/start",
  run({ spec, series, start }, context) {
    const model = bindModel(spec, series);
    return ascend(model, odeLikelihood(model), start, context);
  },
};

export const TASKS: Task<never, unknown>[] = [ascentTask];
