import type { FitError } from "../../common/errors.ts";
import type { Warning } from "../../common/warning.ts";
import type { Report } from "../../data/series.ts";
import type { Expr } from "../../model/expression/tree.ts";
import { observationTime, startingValues } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { countedColumn, densityTape } from "./densities.ts";
import { Faults } from "./faults.ts";
import { unexplainedReport } from "./filter-failure.ts";
import { Layout } from "./layout.ts";
import { type ModelTape, runOnSwarm } from "./model-tape.ts";
import { RenewalHistory } from "./renewal-history.ts";
import { lagCapacity } from "./renewal-lags.ts";
import { evaluationTape, startTape } from "./small-tapes.ts";
import { defaultStep } from "./step-size.ts";
import { Stepper } from "./stepper.ts";
import type { Swarm, SwarmSettings, Weighing } from "./types.ts";
import { Weights } from "./weights.ts";
import { type Block, isSlot, type Operand } from "./workspace.ts";

/** A gap shorter than this share of a step is rounding. */
const NO_GAP = 1e-6;

class ColumnSwarm implements Swarm {
  readonly size: number;
  readonly dt: number;
  time: number;
  private readonly layout: Layout;
  private readonly weighting: Weights;
  private readonly faults: Faults;
  private readonly history: RenewalHistory | null;
  private readonly stepper: Stepper;
  private readonly starter: ModelTape;
  private readonly densities: ModelTape[] = [];
  private readonly evaluations = new WeakMap<Expr, ModelTape>();
  /** The count that is being weighed. */
  private readonly reported: Operand;
  private readonly evaluated: Operand;
  private readonly inherited: Operand[];
  private seed = 0;
  /** Each move of each block has a stream of its own. */
  private moves = 0;

  constructor(
    readonly model: Model,
    settings: SwarmSettings,
  ) {
    const { renewal } = model;
    const values = startingValues(model);
    this.size = settings.particles;
    this.dt = settings.dt ?? defaultStep(model, values);
    this.time = model.t0;
    const lags = renewal ? lagCapacity(model, renewal, this.dt, settings.perParticle ?? []) : 0;
    const layout = new Layout(model, settings, renewal ? lags + 1 : 0);
    this.layout = layout;
    this.weighting = new Weights(layout.workspace);
    this.faults = new Faults(layout, this.weighting, settings.onBadRate === "drop");
    this.history = renewal && new RenewalHistory(layout, this.faults, renewal, this.dt, lags);
    this.stepper = new Stepper(layout, this.faults, this.dt, settings.stepCorrection ?? true, this.history);
    this.starter = startTape(layout, this.faults, this.history?.seedCell);
    this.reported = layout.workspace.newSlot();
    this.evaluated = layout.workspace.newColumn();
    const own = layout.parameters.filter((operand) => !isSlot(operand));
    this.inherited = [...layout.states, ...layout.totals.values(), ...own, ...(this.history?.cells ?? [])];
    this.setValues(values);
  }

  get warnings(): Warning[] {
    return this.stepper.warnings;
  }

  get weights(): Float64Array {
    return this.weighting.normalised;
  }

  get dropped(): Float64Array {
    return this.weighting.dropped;
  }

  setValues(values: ArrayLike<number>): void {
    this.layout.setValues(values);
    this.stepper.reviewValues();
  }

  start(seed: number): void {
    this.seed = seed;
    this.moves = 0;
    this.time = this.model.t0;
    this.weighting.reset();
    this.history?.clear();
    this.clearTotals();
    runOnSwarm(this.layout, this.starter, this.time);
  }

  private clearTotals(): void {
    for (const column of this.layout.totals.values()) this.layout.workspace.fill(column, 0);
  }

  private move(work: (block: Block) => void): void {
    const { blocks, kernels } = this.layout.workspace;
    this.moves++;
    for (const block of blocks) {
      kernels.seedStream(this.seed, this.moves, block.index);
      work(block);
    }
  }

  advanceTo(time: number): void {
    const from = this.time;
    if (time < from - NO_GAP * this.dt)
      throw new RangeError(`A swarm at time ${from} cannot go back to ${time}.`);
    this.clearTotals();
    if (time > from + NO_GAP * this.dt) this.move((block) => this.stepper.advance(block, from, time));
    this.time = time;
  }

  advanceOver({ start, end }: Pick<Report, "start" | "end">): void {
    if (start > this.time) this.advanceTo(start);
    this.advanceTo(end);
  }

  weigh(reportIndex: number): Weighing {
    const { layout, model, reported } = this;
    for (const [i, observation] of model.observations.entries()) {
      const count = observation.counts[reportIndex];
      if (count === null) continue;
      this.densities[i] ??= densityTape(layout, observation, reported, this.weighting.logWeights);
      layout.workspace.setSlot(reported, count);
      runOnSwarm(layout, this.densities[i], observationTime(observation, model.series.rows[reportIndex]));
    }
    return this.weighting.update();
  }

  explainFailure(reportIndex: number): FitError {
    return unexplainedReport(this, reportIndex, (particle) => this.faults.describe(particle));
  }

  resample(): Int32Array {
    const { kernels } = this.layout.workspace;
    kernels.seedStream(this.seed, ++this.moves, 0);
    return this.weighting.resample(this.inherited, kernels.spareUniform());
  }

  private view(column: Operand | undefined, remedy: string): Float64Array {
    if (column === undefined || isSlot(column))
      throw new RangeError(`The swarm has no such column. ${remedy}`);
    return this.layout.workspace.view(column);
  }

  state(compartment: number): Float64Array {
    return this.view(this.layout.states[compartment], "Give a compartment's index.");
  }

  total(flow: number): Float64Array {
    return this.view(this.layout.totals.get(flow), 'Ask for totals: "all".');
  }

  parameter(index: number): Float64Array {
    return this.view(this.layout.parameters[index], "List the parameter in perParticle.");
  }

  trueCounts(observation: number): Float64Array {
    return this.layout.workspace.view(countedColumn(this.layout, this.model.observations[observation]));
  }

  evaluate(expr: Expr, time: number): Float64Array {
    const tape = this.evaluations.get(expr) ?? evaluationTape(this.layout, expr, this.evaluated);
    this.evaluations.set(expr, tape);
    runOnSwarm(this.layout, tape, time);
    return this.layout.workspace.view(this.evaluated);
  }
}

/** A swarm at the model's starting values. Call `start` before advancing it. */
export function createSwarm(model: Model, settings: SwarmSettings): Swarm {
  return new ColumnSwarm(model, settings);
}
