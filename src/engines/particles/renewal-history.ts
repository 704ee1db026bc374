// The past infections of a renewal model, in cells of length dt from t0. No step crosses a cell's end, so the
// lags, and with them the mean interval, hold whatever the lengths of the reports.
import { meanInterval } from "../../model/bind.ts";
import { call, type Expr } from "../../model/expression/tree.ts";
import type { Renewal } from "../../model/model.ts";
import type { Faults } from "./faults.ts";
import type { Layout } from "./layout.ts";
import { RenewalLags } from "./renewal-lags.ts";
import type { StepBuilder } from "./step-tape.ts";
import type { Value } from "./tape.ts";
import type { Block, Operand } from "./workspace.ts";

/** Times this near to a cell's end, in cells, are at it. */
const NEAR = 1e-6;
const LARGEST_THETA = 1e20;
/** Nobody escapes a hazard this large. */
const CERTAIN_HAZARD = 700;

export class RenewalHistory {
  /** A ring: the cell in hand, and one for each lag. */
  readonly cells: Operand[];
  private readonly lags: RenewalLags;
  /** sum_k g_k · i(t - k dt), and the infections of the step. */
  private readonly pressure: Operand;
  private readonly infections: Operand;
  private readonly zero: Operand;
  private readonly add: number;
  /** For each lag in use, its cell and its weight. */
  private readonly pairs: Uint32Array;

  constructor(
    private readonly layout: Layout,
    faults: Faults,
    private readonly renewal: Renewal,
    private readonly dt: number,
    capacity: number,
  ) {
    const { workspace } = layout;
    const { kernels } = workspace;
    this.cells = Array.from({ length: capacity + 1 }, () => workspace.newColumn());
    this.lags = new RenewalLags(layout, faults, renewal, dt, capacity);
    this.pressure = workspace.newBlockColumn();
    this.infections = workspace.newBlockColumn();
    this.zero = workspace.newSlot();
    this.add = kernels["Operation.add"].value;
    this.pairs = new Uint32Array(workspace.buffer, workspace.allocate(8 * capacity), 2 * capacity);
  }

  /** The cell just before t0, which takes the seeds. */
  get seedCell(): Operand {
    return this.cells[this.cells.length - 1];
  }

  clear(): void {
    for (const cell of this.cells) this.layout.workspace.fill(cell, 0);
  }

  /** Beta-binomial infections: the chance of infection is itself a beta draw, made from two gammas. */
  private overdispersed(step: StepBuilder, hazard: Value, theta: Expr): Value {
    const given = step.checked("theta", [step.valueOfExpr(theta), step.constant(1)], false);
    const precision = step.apply("min", given, LARGEST_THETA);
    const chance = step.apply("exitChance", hazard);
    // In logs, since a gamma draw of a tiny shape underflows.
    const logGamma = (share: Value): Value => {
      const shape = step.product([precision, share]);
      const shrink = step.apply(
        "divide",
        step.apply("log", step.apply("uniform")),
        step.apply("max", shape, 1e-300),
      );
      return step.sum([step.apply("log", step.apply("gamma", step.apply("add", shape, 1))), shrink]);
    };
    const logOdds = step.apply("subtract", logGamma(chance), logGamma(step.apply("subtract", 1, chance)));
    const drawn = step.apply("log1p", step.apply("exp", step.apply("min", logOdds, CERTAIN_HAZARD)));
    return step.apply("choose", hazard, drawn, 0);
  }

  hazard(step: StepBuilder): Value {
    const { R, N, imports, theta } = this.renewal;
    const imported = step.valueOfExpr(step.simplify(call("/", imports, meanInterval(this.renewal))));
    const incidence = step.apply("multiplyAdd", step.given(this.pressure, true), 1 / this.dt, imported);
    const perHead = step.checked("R/N", step.factorise(call("/", R, N), step.dt), true);
    const hazard = step.checked('The rate of the flow "infection"', [perHead, incidence], true);
    return theta === null ? hazard : this.overdispersed(step, hazard, theta);
  }

  record(step: StepBuilder, count: Value): void {
    step.store(this.infections, "copy", count);
  }

  private position(time: number): number {
    return (time - this.layout.model.t0) / this.dt;
  }

  /** An interval's ends, with the first and last ends of cells inside it. */
  cutsBetween(from: number, to: number): number[] {
    const [start, end] = [this.position(from), this.position(to)];
    const inside = [...new Set([Math.ceil(start - NEAR), Math.floor(end + NEAR)])]
      .filter((cut) => cut > start + NEAR && cut < end - NEAR)
      .map((cut) => this.layout.model.t0 + cut * this.dt);
    return [from, ...inside, to];
  }

  prepare(block: Block): void {
    this.lags.prepare(block);
  }

  /** The place in the ring of the cell that holds a time. */
  private placeOf(time: number): number {
    return Math.floor(this.position(time) + NEAR) % this.cells.length;
  }

  beforeStep(block: Block, time: number): void {
    const { cells, pairs } = this;
    const { workspace } = this.layout;
    const { used, weights } = this.lags;
    const now = this.placeOf(time);
    for (let i = 0; i < used.length; i++) {
      const place = now - used[i];
      pairs[2 * i] = workspace.locate(cells[place < 0 ? place + cells.length : place], block.first);
      pairs[2 * i + 1] = weights[used[i] - 1];
    }
    const start = pairs.byteOffset;
    workspace.kernels.sumProducts(this.pressure, start, start + 8 * used.length, block.lanes);
  }

  afterStep(block: Block, time: number): void {
    const position = this.position(time);
    const cell = this.layout.workspace.locate(this.cells[this.placeOf(time)], block.first);
    const isFirst = Math.abs(position - Math.round(position)) <= NEAR;
    const { perform } = this.layout.workspace.kernels;
    perform(this.add, cell, this.infections, isFirst ? this.zero : cell, 0, block.lanes);
  }
}
