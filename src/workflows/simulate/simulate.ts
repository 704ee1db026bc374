import { InputError } from "../../common/errors.ts";
import { checkOptions, flagOf, pickOptions } from "../../common/options.ts";
import type { RunContext } from "../../common/task.ts";
import type { Warning } from "../../common/warning.ts";
import type { TimeUnit } from "../../data/clock.ts";
import { bindModel } from "../../model/bind.ts";
import type { Model } from "../../model/model.ts";
import { MODEL_OPTIONS } from "../../model/options.ts";
import { planModel } from "../../model/plan.ts";
import { clamp } from "../../numerics/summaries.ts";
import { type RunOptions, splitRunOptions, withContext } from "../run-options.ts";
import { SIMULATE_OPTIONS, type SimulateOptions } from "./options.ts";
import { scheduleOf } from "./schedule.ts";
import { type Batch, SIMULATE_BATCH } from "./tasks.ts";

export interface Simulation {
  timeUnit: TimeUnit | null;
  /** `run`, `time`, the observed columns, the compartments, the flows and, with a calendar, `date`. */
  columns: string[];
  /** One for each run and report. `time` is the report's end, and `date` its first day. */
  rows: Record<string, number | string>[];
  /** The defaults that were applied, in plain words. */
  assumptions: string[];
  warnings: Warning[];
}

/** A simulation whose rows come in portions, so that any number of runs fits in memory. */
export interface SimulationStream extends Omit<Simulation, "rows"> {
  model: Model;
  rowCount: number;
  /** Adds to `warnings` as it goes. */
  portions(context: RunContext): AsyncGenerator<(number | string)[][]>;
}

const BATCHES_AT_ONCE = 32;
const MOST_ROWS_IN_BATCH = 10_000;
/** The stepped process moves this many runs in about the time of one. */
const STEPPED_TOGETHER = 64;
const MOST_ROWS_IN_MEMORY = 2_000_000;

/** A name that an earlier column has gets its kind as a suffix: a flow `deaths` beside the observed `deaths`. */
function columnNames({ observations, compartments, flows, series }: Model): string[] {
  const last = series.rows[0].date === null ? [] : ["date"];
  const names = ["run", "time"];
  const add = (name: string, kind: string): void => {
    if (names.includes(name) || last.includes(name)) add(`${name}_${kind}`, kind);
    else names.push(name);
  };
  for (const { column } of observations) add(column, "observed");
  for (const name of compartments) add(name, "compartment");
  for (const { name } of flows) add(name, "flow");
  return [...names, ...last];
}

/** Checks the options and the model; the work starts when the portions are asked for. */
export async function planSimulation(given: SimulateOptions): Promise<SimulationStream> {
  const options = checkOptions(SIMULATE_OPTIONS, given);
  const { engine = "steps", runs = 1, seed = 1, dt, stepCorrection } = options;
  const [stepOption] = ["dt", "stepCorrection"].filter((name) => Object.hasOwn(options, name));
  if (stepOption && engine !== "steps") {
    const problem = `The ${engine} engine does not use ${flagOf(stepOption)}.`;
    throw new InputError({ code: "unused-option", problem, remedy: "Leave it out, or use --engine steps." });
  }
  const series = scheduleOf(options);
  const plan = await planModel(series, pickOptions(MODEL_OPTIONS, options), "simulation");
  const model = bindModel(plan.spec, series);
  const reports = series.rows.length;
  const wanted = Math.max(Math.ceil(runs / BATCHES_AT_ONCE), engine === "steps" ? STEPPED_TOGETHER : 1);
  const size = clamp(Math.floor(MOST_ROWS_IN_BATCH / reports), 1, wanted);
  const batchAt = (index: number): Batch => {
    const share = { firstRun: index * size + 1, runs: Math.min(size, runs - index * size) };
    return { spec: plan.spec, series, engine, dt, stepCorrection, seed, ...share };
  };
  const warnings = [...series.warnings, ...plan.warnings];
  const withDate = (row: number[], i: number): (number | string)[] => {
    const { date } = series.rows[i % reports];
    return date === null ? row : [...row, date];
  };
  return {
    timeUnit: series.timeUnit,
    columns: columnNames(model),
    model,
    rowCount: runs * reports,
    assumptions: plan.assumptions,
    warnings,
    async *portions(context: RunContext): AsyncGenerator<(number | string)[][]> {
      const count = Math.ceil(runs / size);
      for (let first = 0; first < count; first += BATCHES_AT_ONCE) {
        const length = Math.min(BATCHES_AT_ONCE, count - first);
        const batches = Array.from({ length }, (_, i) => batchAt(first + i));
        const stage = length < count ? `Simulating from run ${batches[0].firstRun} of ${runs}` : "Simulating";
        for (const batch of await context.map(SIMULATE_BATCH, batches, stage)) {
          warnings.push(...batch.warnings.filter(({ code }) => !warnings.some((old) => old.code === code)));
          yield batch.rows.map(withDate);
        }
      }
    },
  };
}

/** A simulation, in a context that the caller has set up. */
export async function runSimulation(options: SimulateOptions, context: RunContext): Promise<Simulation> {
  const { timeUnit, columns, rowCount, assumptions, warnings, portions } = await planSimulation(options);
  if (rowCount > MOST_ROWS_IN_MEMORY) {
    throw new InputError({
      code: "too-many-rows",
      problem: `The simulation has ${rowCount} rows, and at most ${MOST_ROWS_IN_MEMORY} are held at once.`,
      remedy: "Ask for fewer runs, or use the command's CSV, which has no limit.",
    });
  }
  const rows: Simulation["rows"] = [];
  for await (const portion of portions(context)) {
    for (const cells of portion) rows.push(Object.fromEntries(columns.map((name, j) => [name, cells[j]])));
  }
  return { timeUnit, columns, rows, assumptions, warnings };
}

/** Simulates a model at its fixed values and starts. */
export async function simulate(options: SimulateOptions & RunOptions = {}): Promise<Simulation> {
  const [run, rest] = splitRunOptions(options);
  return withContext(run, (context) => runSimulation(rest, context));
}
