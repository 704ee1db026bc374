import { type ErrorDetails, FitError } from "../../common/errors.ts";
import type { RunContext, Task } from "../../common/task.ts";
import type { Series } from "../../data/series.ts";
import type { PathRow } from "../../engines/ode/path.ts";
import type { Swarm } from "../../engines/particles/types.ts";
import type { StepOptions } from "../../engines/step-options.ts";
import { toValues } from "../../methods/shared/posterior.ts";
import { bindModel } from "../../model/bind.ts";
import type { Model, ModelSpec } from "../../model/model.ts";
import { deriveSeed, Random } from "../../numerics/random.ts";
import { reportDrawers } from "../simulate/reports.ts";
import { withWanderingCurves } from "./curves.ts";

/** Futures under some parameter sets. */
export interface FutureBatch {
  spec: ModelSpec;
  /** With the reports to forecast, after the `known` ones. */
  series: Series;
  known: number;
  /** `exact` is the continuous-time jump process; `stepped` the very steps that a particle method fitted. */
  process: "ode" | "exact" | "stepped";
  steps: Pick<StepOptions, "dt" | "stepCorrection"> & { particles: number };
  /** On the unconstrained scale. */
  points: number[][];
  /** The number of futures under each. */
  futures: number;
  seed: number;
}

export interface Futures {
  /** By report ahead, then by observed column: the counts drawn. */
  counts: number[][][];
  /** Of the parameter sets under which the model could not be run. */
  failures: ErrorDetails[];
}

/** For each report ahead, the true numbers of each future. It throws a `FitError` where the model fails. */
type Projector = (values: Float64Array, seed: number) => PathRow[][];

/** Steps slow an outbreak by some 5% at their default length, so the recent past and the future get finer ones. */
const FINER = 5;
const RECENT_REPORTS = 20;

async function odeProjector(model: Model, { known, futures }: FutureBatch): Promise<Projector> {
  const solve = (await import("../../engines/ode/path.ts")).pathSolver(model);
  return (values) =>
    solve(values)
      .slice(known)
      .map((row) => Array(futures).fill(row));
}

function sampleOf(swarm: Swarm, count: number): PathRow[] {
  const { compartments, flows, observations } = swarm.model;
  const observed = new Set(observations.flatMap(({ kind, index }) => (kind === "incidence" ? [index] : [])));
  // Resampling leaves relatives side by side, so the sample is spread over the swarm.
  return Array.from({ length: count }, (_, i) => Math.floor((i * swarm.size) / count)).map((particle) => ({
    state: Float64Array.from(compartments, (_, c) => swarm.state(c)[particle]),
    flows: Float64Array.from(flows, (_, k) => (observed.has(k) ? swarm.total(k)[particle] : 0)),
  }));
}

async function particleProjector(
  model: Model,
  { known, futures, steps, process }: FutureBatch,
): Promise<Projector> {
  const { createSwarm } = await import("../../engines/particles/swarm.ts");
  const { rows } = model.series;
  const coarse = createSwarm(model, steps);
  const refines = process === "exact" && !model.renewal;
  const fine = refines ? createSwarm(model, { ...steps, dt: coarse.dt / FINER }) : coarse;
  const handover = refines ? Math.max(0, known - RECENT_REPORTS) : 0;
  function filter(swarm: Swarm, from: number, to: number): void {
    for (let report = from; report < to; report++) {
      swarm.advanceOver(rows[report]);
      if (swarm.weigh(report).logLik === -Infinity) throw swarm.explainFailure(report);
      swarm.resample();
    }
  }
  return (values, seed) => {
    fine.setValues(values);
    fine.start(seed);
    if (handover > 0) {
      coarse.setValues(values);
      coarse.start(deriveSeed(seed, "early"));
      filter(coarse, 0, handover);
      for (const c of model.compartments.keys()) fine.state(c).set(coarse.state(c));
      fine.time = coarse.time;
    }
    filter(fine, handover, known);
    return rows.slice(known).map((row) => {
      fine.advanceOver(row);
      return sampleOf(fine, futures);
    });
  };
}

export const FORECAST_BATCH: Task<FutureBatch, Futures> = {
  name: "forecast/batch",
  async run(batch: FutureBatch, context: RunContext): Promise<Futures> {
    const { series, known, points, seed } = batch;
    const fitted = bindModel(batch.spec, series);
    const { model, drawValues } = withWanderingCurves(fitted, known);
    const project = await (batch.process === "ode" ? odeProjector : particleProjector)(model, batch);
    const drawerOf = reportDrawers(model);
    const random = new Random(seed);
    const counts = series.rows.slice(known).map(() => model.observations.map((): number[] => []));
    const failures: ErrorDetails[] = [];
    for (const [done, point] of points.entries()) {
      await context.step({ stage: "Forecasting", done, total: points.length });
      const values = drawValues(toValues(fitted, point), random);
      try {
        const drawn = project(values, deriveSeed(seed, done)).map((truths, ahead) => {
          const draw = drawerOf(values, known + ahead);
          return truths.map((truth) => draw(truth, random));
        });
        for (const [ahead, reports] of drawn.entries()) {
          for (const [column, own] of counts[ahead].entries())
            own.push(...reports.map((report) => report[column]));
        }
      } catch (error) {
        if (!(error instanceof FitError)) throw error;
        failures.push({ code: error.code, problem: error.problem, remedy: error.remedy });
      }
    }
    return { counts, failures };
  },
};

export const TASKS: Task<never, unknown>[] = [FORECAST_BATCH];
