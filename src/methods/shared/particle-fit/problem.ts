// What every task of a fit by particle filter is given, and what the filter costs.
import type { Progress, RunContext } from "../../../common/task.ts";
import type { Series } from "../../../data/series.ts";
import { defaultStep, stepsOver } from "../../../engines/particles/step-size.ts";
import { createSwarm } from "../../../engines/particles/swarm.ts";
import type { Swarm, SwarmSettings } from "../../../engines/particles/types.ts";
import type { StepOptions } from "../../../engines/step-options.ts";
import { bindModel, meanInterval } from "../../../model/bind.ts";
import { withValues } from "../../../model/fitted.ts";
import { valueAt } from "../../../model/inputs.ts";
import type { Model, ModelSpec } from "../../../model/model.ts";
import { clamp, sum } from "../../../numerics/summaries.ts";
import { estimatedIn, toValues } from "../posterior.ts";

/** Plain data. A point has the estimated parameters of `spec` on their unconstrained scale. */
export interface Problem {
  /** With the form and the penalty weight of each curve. A swarm sizes itself from its starts. */
  spec: ModelSpec;
  series: Series;
  dt: number;
  stepCorrection: boolean;
}

export const modelOf = ({ spec, series }: Problem): Model => bindModel(spec, series);

/** Steps bias a growth rate r by about r·dt/2, so a short series gets finer ones, at little cost. */
const ENOUGH_STEPS = 1000;
const FINEST = 5;

/** The default time step of a fit. A renewal model keeps its own, as its cost grows with the square. */
export function fittingStep(model: Model, values: ArrayLike<number>): number {
  const span = model.series.rows[model.series.rows.length - 1].end - model.t0;
  const usual = defaultStep(model, values);
  return usual / clamp(Math.round((ENOUGH_STEPS * usual) / span), 1, model.renewal ? 1 : FINEST);
}

export function problemAt(model: Model, point: ArrayLike<number>, options: StepOptions): Problem {
  const values = toValues(model, point);
  const { dt = fittingStep(model, values), stepCorrection = true } = options;
  return { spec: withValues(model, values), series: model.series, dt, stepCorrection };
}

export function swarmFor(model: Model, { dt, stepCorrection }: Problem, settings: SwarmSettings): Swarm {
  return createSwarm(model, { dt, stepCorrection, ...settings });
}

/** A renewal model reads about this many generations of its past, and so many lags cost as much as a draw. */
const GENERATIONS_READ = 6;
const LAGS_PER_DRAW = 12;

/**
 * The draws that one particle makes in one filter. Defaults are set by this measure of work, never by the
 * clock, so that a seed fixes the result. A core makes about 1e8 a second.
 */
export function workPerParticle(problem: Problem, model: Model): number {
  const { rows } = model.series;
  const steps = sum(rows.map(({ end }, r) => stepsOver(end - (rows[r - 1]?.end ?? model.t0), problem.dt)));
  const values = model.parameters.map(({ value }) => value);
  const generation = model.renewal ? valueAt(model, meanInterval(model.renewal), values, model.t0) : 0;
  const lags = (GENERATIONS_READ * generation) / problem.dt;
  const draws = model.flows.length + model.flows.filter(({ noise }) => noise).length;
  return steps * (draws + lags / LAGS_PER_DRAW) + 4 * rows.length * model.observations.length;
}

/** The coordinates that are parameters in their own right, not coefficients of a curve. */
export function scalarsOf(model: Model): number[] {
  return estimatedIn(model).flatMap((index, j) => (model.parameters[index].curve === null ? [j] : []));
}

export function namesOf(model: Model): string[] {
  return estimatedIn(model).map((index) => model.parameters[index].name);
}

/** A context for one of several equal parts of a task, whose progress counts towards the whole. */
export function partOf(context: RunContext, part: number, parts: number): RunContext {
  return {
    map: context.map,
    step: ({ stage, done, total }: Progress) =>
      context.step({ stage, done: part + done / total, total: parts }),
  };
}
