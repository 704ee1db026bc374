import type { RunContext, Task } from "../../common/task.ts";
import type { Warning } from "../../common/warning.ts";
import type { Series } from "../../data/series.ts";
import type { PathRow } from "../../engines/ode/path.ts";
import { bindModel } from "../../model/bind.ts";
import { startingValues } from "../../model/inputs.ts";
import type { Model, ModelSpec } from "../../model/model.ts";
import { deriveSeed, Random } from "../../numerics/random.ts";
import type { Engine } from "./options.ts";
import { reportDrawers } from "./reports.ts";

/** Consecutive runs of one model. */
export interface Batch {
  spec: ModelSpec;
  series: Series;
  engine: Engine;
  dt?: number;
  stepCorrection?: boolean;
  seed: number;
  /** Counted from 1. */
  firstRun: number;
  runs: number;
}

interface BatchResult {
  /** By run and then by report: the run, the time, the observed columns, the compartments and the flows. */
  rows: number[][];
  warnings: Warning[];
}

interface Paths {
  paths: PathRow[][];
  warnings: Warning[];
}

type PathMaker = (model: Model, batch: Batch, advance: (share: number) => Promise<void>) => Promise<Paths>;

const PATH_MAKERS: Readonly<Record<Engine, PathMaker>> = {
  async ode(model, { runs }, advance) {
    const values = startingValues(model);
    const solution = model.renewal
      ? (await import("../../engines/renewal-path.ts")).renewalPath(model, model.renewal, values)
      : (await import("../../engines/ode/path.ts")).pathSolver(model)(values);
    const path: PathRow[] = [];
    for (const row of solution) await advance(path.push(row) / model.series.rows.length);
    const message = "The ode engine leaves out the model's environmental noise; --engine steps includes it.";
    const isNoisy = model.flows.some(({ noise }) => noise !== null);
    return { paths: Array(runs).fill(path), warnings: isNoisy ? [{ code: "noise-ignored", message }] : [] };
  },

  async steps(model, { dt, stepCorrection, seed, firstRun, runs }, advance) {
    const { createSwarm } = await import("../../engines/particles/swarm.ts");
    const swarm = createSwarm(model, { particles: runs, dt, stepCorrection, totals: "all" });
    swarm.setValues(startingValues(model));
    swarm.start(deriveSeed(seed, "process", firstRun));
    const paths = Array.from({ length: runs }, (): PathRow[] => []);
    const { rows } = model.series;
    for (const [report, row] of rows.entries()) {
      swarm.advanceOver(row);
      for (const [run, path] of paths.entries()) {
        path.push({
          state: Float64Array.from(model.compartments, (_, i) => swarm.state(i)[run]),
          flows: Float64Array.from(model.flows, (_, k) => swarm.total(k)[run]),
        });
      }
      await advance((report + 1) / rows.length);
    }
    return { paths, warnings: swarm.warnings };
  },

  async gillespie(model, { seed, firstRun, runs }, advance) {
    const { exactSimulator } = await import("../../engines/gillespie/simulate.ts");
    const simulator = exactSimulator(model, startingValues(model));
    const paths: PathRow[][] = [];
    for (let run = 0; run < runs; run++) {
      const pause = (done: number): Promise<void> => advance((run + done / model.series.rows.length) / runs);
      paths.push(await simulator(new Random(deriveSeed(seed, "process", firstRun + run)), pause));
    }
    return { paths, warnings: [] };
  },
};

export const SIMULATE_BATCH: Task<Batch, BatchResult> = {
  name: "simulate/batch",
  async run(batch: Batch, context: RunContext): Promise<BatchResult> {
    const model = bindModel(batch.spec, batch.series);
    const { paths, warnings } = await PATH_MAKERS[batch.engine](model, batch, (done) =>
      context.step({ stage: "Simulating", done, total: 1 }),
    );
    const values = startingValues(model);
    const drawerOf = reportDrawers(model);
    const drawers = model.series.rows.map((_, report) => drawerOf(values, report));
    const rows = paths.flatMap((path, i) => {
      const run = batch.firstRun + i;
      const random = new Random(deriveSeed(batch.seed, "reports", run));
      return path.map((truth, report) => {
        const { end } = model.series.rows[report];
        return [run, end, ...drawers[report](truth, random), ...truth.state, ...truth.flows];
      });
    });
    return { rows, warnings };
  },
};

export const TASKS: Task<never, unknown>[] = [SIMULATE_BATCH];
