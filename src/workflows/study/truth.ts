import { InputError } from "../../common/errors.ts";
import type { RunContext } from "../../common/task.ts";
import { middleOf, type Series } from "../../data/series.ts";
import { bindModel } from "../../model/bind.ts";
import { initialState, startingValues, valueAt } from "../../model/inputs.ts";
import type { Model, ModelSpec } from "../../model/model.ts";
import { deriveSeed } from "../../numerics/random.ts";
import { clamp, lastAtMost, sum } from "../../numerics/summaries.ts";
import type { SimulateOptions } from "../simulate/options.ts";
import { planSimulation } from "../simulate/simulate.ts";

const MOST_DRAWS = 200;

/** One simulated run: what a method is given, and what it is not. */
interface SimulatedRun {
  series: Series;
  spec: ModelSpec;
  /** The compartments at the end of each report. */
  states: number[][];
}

/** The series has the births of a flow named `birth` and the model's N, unless the truth's own data give them. */
async function simulateOnce(options: SimulateOptions, context: RunContext): Promise<SimulatedRun> {
  const { model, portions } = await planSimulation(options);
  let cells: number[][] = [];
  for await (const portion of portions(context)) cells = portion.map((row) => row.slice(2) as number[]);
  const { observations, compartments, flows, quantities, series } = model;
  const firstFlow = observations.length + compartments.length;
  const states = cells.map((row) => row.slice(observations.length, firstFlow));
  const birth = flows.findIndex(({ name }) => name === "birth");
  const [N, values] = [quantities.get("N"), startingValues(model)];
  const rows = series.rows.map((row, i) => ({
    ...row,
    cases: cells[i][0],
    births: row.births ?? (birth < 0 ? null : cells[i][firstFlow + birth]),
    population: N ? valueAt(model, N, values, middleOf(row), states[i]) : row.population,
  }));
  const [first, ...others] = observations.map(({ column }, j) => ({
    name: column,
    values: cells.map((row) => row[j]),
  }));
  const covariates = series.columns.filter(({ name }) => !observations.some(({ column }) => column === name));
  const columns = [...covariates, ...others];
  return {
    series: { ...series, rows, casesColumn: first.name, columns, warnings: [] },
    spec: model.spec,
    states,
  };
}

/** The true values behind a run, at any time. States are interpolated between the ends of reports. */
export class Truth {
  readonly model: Model;
  private readonly values: Float64Array;
  private readonly times: number[];
  private readonly states: ArrayLike<number>[];

  constructor({ series, spec, states }: SimulatedRun) {
    this.model = bindModel(spec, series);
    this.values = startingValues(this.model);
    this.times = [this.model.t0, ...series.rows.map(({ end }) => end)];
    this.states = [initialState(this.model, this.values), ...states];
  }

  has(name: string): boolean {
    return this.model.quantities.has(name) || this.model.compartments.includes(name);
  }

  /** A parameter, a derived quantity or a compartment, for which `has` holds. */
  at(name: string, time: number): number {
    const { model, times, states } = this;
    const i = clamp(lastAtMost(times, time), 0, times.length - 2);
    const share = (time - times[i]) / (times[i + 1] - times[i]);
    const state = model.compartments.map((_, c) => (1 - share) * states[i][c] + share * states[i + 1][c]);
    const expr = model.quantities.get(name);
    return expr ? valueAt(model, expr, this.values, time, state) : state[model.compartments.indexOf(name)];
  }
}

/** Draws series until one has at least `minCases` in all. That is settled before any method sees it. */
export async function simulateRun(
  options: SimulateOptions,
  minCases: number,
  seed: number,
  context: RunContext,
): Promise<{ truth: Truth; redrawn: number }> {
  for (let redrawn = 0; redrawn < MOST_DRAWS; redrawn++) {
    const run = await simulateOnce({ ...options, seed: deriveSeed(seed, "truth", redrawn) }, context);
    if (minCases === 0 || sum(run.series.rows.map(({ cases }) => cases ?? 0)) >= minCases)
      return { truth: new Truth(run), redrawn };
  }
  throw new InputError({
    code: "too-few-cases",
    problem: `None of ${MOST_DRAWS} simulated series has ${minCases} cases.`,
    remedy: "Lower the study's minCases, or start with more infectives.",
  });
}
