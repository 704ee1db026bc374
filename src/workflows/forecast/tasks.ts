import { type ErrorDetails, FitError } from "../../common/errors.ts";
import type { RunContext, Task } from "../../common/task.ts";
import type { Series } from "../../data/series.ts";
import { toValues } from "../../methods/shared/posterior.ts";
import { bindModel } from "../../model/bind.ts";
import type { ModelSpec } from "../../model/model.ts";
import { deriveSeed, Random } from "../../numerics/random.ts";
import { reportDrawers } from "../simulate/reports.ts";
import { withWanderingCurves } from "./curves.ts";
import { type Projection, projectorOf } from "./projectors.ts";

/** Futures under some parameter sets. */
export interface FutureBatch extends Projection {
  spec: ModelSpec;
  /** With the reports to forecast, after the `known` ones. */
  series: Series;
  /** On the unconstrained scale. */
  points: number[][];
  seed: number;
}

export interface Futures {
  /** By report ahead, then by observed column: the counts drawn. */
  counts: number[][][];
  /** Of the parameter sets under which the model could not be run. */
  failures: ErrorDetails[];
}

export const FORECAST_BATCH: Task<FutureBatch, Futures> = {
  name: "forecast/batch",
  async run(batch: FutureBatch, context: RunContext): Promise<Futures> {
    const { series, known, points, seed } = batch;
    const fitted = bindModel(batch.spec, series);
    const wandering = withWanderingCurves(fitted, known);
    const { model, departures } = wandering;
    const project = projectorOf(fitted, model, departures, batch);
    // Each course of a curve costs the equations a whole solution, so there ten futures share one.
    const courses = departures.length > 0 ? Math.ceil(batch.futures / (batch.process === "ode" ? 10 : 1)) : 1;
    const drawerOf = reportDrawers(model);
    const counts = series.rows.slice(known).map(() => model.observations.map((): number[] => []));
    const failures: ErrorDetails[] = [];
    for (const [done, point] of points.entries()) {
      await context.step({ stage: "Forecasting", done, total: points.length });
      const random = new Random(deriveSeed(seed, "draws", done));
      const estimates = toValues(fitted, point);
      const level = wandering.extend(estimates);
      const futures = Array.from({ length: courses }, () => {
        const values = level.slice();
        for (const [i, value] of wandering.drawDepartures(estimates, random).entries())
          values[departures[i]] = value;
        return values;
      });
      try {
        const drawn = project(futures, deriveSeed(seed, "process", done)).map((truths, ahead) => {
          const drawers = futures.map((values) => drawerOf(values, known + ahead));
          return truths.map((truth, i) => drawers[i % drawers.length](truth, random));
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
