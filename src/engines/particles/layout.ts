import { runningExpressions } from "../../model/bind.ts";
import { folder } from "../../model/expression/tree.ts";
import type { BasisRow, Model } from "../../model/model.ts";
import type { SwarmSettings } from "./types.ts";
import { type Block, isSlot, type Operand, Workspace } from "./workspace.ts";

/** Log weights, weights, the dropped, ancestors, a spare for resampling and one for `evaluate`. */
const BOOKKEEPING_COLUMNS = 6;
/** The inputs at this many times are kept, since every block and every pass asks for the same ones. */
const MOST_REMEMBERED_TIMES = 50_000;

function keptFlows({ flows, observations }: Model, { totals }: SwarmSettings): number[] {
  const isObserved = (flow: number): boolean =>
    observations.some(({ kind, index }) => kind === "incidence" && index === flow);
  return [...flows.keys()].filter((flow) => totals === "all" || isObserved(flow));
}

/** A generous bound on the operations of all of a model's tapes. */
function mostOperations(model: Model): number {
  let nodes = 0;
  [...runningExpressions(model), ...model.initial, ...model.quantities.values()].forEach(
    folder(() => nodes++),
  );
  const { flows, observations, parameters, inputs, compartments } = model;
  return (
    2 * nodes +
    40 * (flows.length + observations.length) +
    4 * (parameters.length + inputs.length + compartments.length)
  );
}

/** Where a model's states, totals, parameters and inputs lie in the kernels' memory. */
export class Layout {
  readonly workspace: Workspace;
  readonly states: Operand[];
  readonly totals: ReadonlyMap<number, Operand>;
  /** A column for each per-particle parameter, and a slot for each other one. */
  readonly parameters: Operand[];
  /** A forcing's value, or a curve's on its unconstrained scale. */
  readonly inputs: Operand[];
  readonly values: Float64Array;
  private readonly weight: Operand;
  private readonly zero: Operand;
  private readonly multiplyAdd: number;
  private readonly remembered = new Map<number, (number | BasisRow)[]>();

  constructor(
    readonly model: Model,
    settings: SwarmSettings,
    furtherColumns: number,
  ) {
    const own = new Set(settings.perParticle);
    const flows = keptFlows(model, settings);
    const columns = model.compartments.length + flows.length + own.size + furtherColumns;
    const workspace = new Workspace(settings.particles, {
      columns: columns + BOOKKEEPING_COLUMNS,
      operations: mostOperations(model) + furtherColumns,
      tables: model.flows.length,
    });
    this.workspace = workspace;
    this.states = model.compartments.map(() => workspace.newColumn());
    this.totals = new Map(flows.map((flow) => [flow, workspace.newColumn()]));
    this.parameters = model.parameters.map((_, i) =>
      own.has(i) ? workspace.newColumn() : workspace.newSlot(),
    );
    this.inputs = model.inputs.map((input) =>
      input.kind === "curve" && !this.parameters.slice(input.first, input.first + input.size).every(isSlot)
        ? workspace.newBlockColumn()
        : workspace.newSlot(),
    );
    this.values = new Float64Array(model.parameters.length);
    this.weight = workspace.newSlot();
    this.zero = workspace.newSlot();
    this.multiplyAdd = workspace.kernels["Operation.multiplyAdd"].value;
  }

  setValues(values: ArrayLike<number>): void {
    this.values.set(values);
    for (const [i, operand] of this.parameters.entries()) {
      if (isSlot(operand)) this.workspace.setSlot(operand, values[i]);
      else this.workspace.fill(operand, values[i]);
    }
  }

  /** Puts the chosen inputs at a time where tapes read them. */
  loadInputs(chosen: readonly number[], time: number, block: Block): void {
    if (chosen.length === 0) return;
    const { workspace, values } = this;
    const row = this.rowAt(time);
    for (const i of chosen) {
      const input = this.model.inputs[i];
      const target = this.inputs[i];
      row[i] ??= input.kind === "forcing" ? input.at(time) : input.basis(time);
      if (input.kind === "forcing") {
        workspace.setSlot(target, row[i] as number);
        continue;
      }
      const { indices, weights } = row[i] as BasisRow;
      let shared = 0;
      let sum = this.zero;
      for (let j = 0; j < indices.length; j++) {
        if (isSlot(target)) shared += weights[j] * values[input.first + indices[j]];
        else {
          workspace.setSlot(this.weight, weights[j]);
          const coefficient = workspace.locate(this.parameters[input.first + indices[j]], block.first);
          workspace.kernels.perform(this.multiplyAdd, target, coefficient, this.weight, sum, block.lanes);
          sum = target;
        }
      }
      if (isSlot(target)) workspace.setSlot(target, shared);
      else if (indices.length === 0) workspace.view(target, block.lanes).fill(0);
    }
  }

  private rowAt(time: number): (number | BasisRow)[] {
    let row = this.remembered.get(time);
    if (!row) {
      if (this.remembered.size >= MOST_REMEMBERED_TIMES) this.remembered.clear();
      row = [];
      this.remembered.set(time, row);
    }
    return row;
  }

  /** One particle's entries of some columns and slots. */
  entriesOf(operands: readonly Operand[], particle: number): number[] {
    const [block] = this.workspace.blocks;
    return operands.map((operand) => this.workspace.read(operand, block, particle));
  }
}
