import { FitError } from "../../common/errors.ts";
import { formatNumber, listInWords } from "../../common/wording.ts";
import { compile } from "../../model/expression/compile.ts";
import { variablesIn } from "../../model/expression/tree.ts";
import { curveValue, INSIDE } from "../../model/inputs.ts";
import type { BasisRow, Model } from "../../model/model.ts";
import { zeros } from "../../numerics/linear.ts";
import { OdeSolver } from "../../numerics/ode.ts";
import { unconstrainedSlope } from "../../numerics/range.ts";
import { estimatedIn, flowSizes, generateEquations } from "./equations.ts";
import { type Differentiated, type Evaluator, evaluatorOf, NO_STATE } from "./gradients.ts";

/** Of each step, relative to each compartment. Paths come out right to about as much. */
const TOLERANCE = 1e-8;
/** Rounding may take a rate or a compartment that is really zero this far below it. */
const ROUNDING = 1e-9;

/** "beta = 2.1, gamma = 1 and N = 763", for messages. */
export function describeValues(model: Model, values: ArrayLike<number>): string {
  const named = model.parameters.flatMap(({ name, curve }, i) =>
    curve === null ? [`${name} = ${formatNumber(values[i], 4)}`] : [],
  );
  return listInWords(named) || "no parameters";
}

/** Follows a model's differential equations through time, with or without their sensitivities. */
export class Integrator {
  /** The compartments, and then the totals of the counted flows over the last `advance`. */
  readonly state: Differentiated;
  private readonly y: Float64Array;
  private readonly columns: number[];
  private readonly solver: OdeSolver;
  private readonly initial: Evaluator;
  private readonly usedInputs: number[];
  private readonly inputs: Float64Array;
  private readonly rows: BasisRow[] = [];
  private readonly slopes: Float64Array;
  private readonly rates: Float64Array;
  private readonly findRates: ReturnType<typeof compile>;
  private values: Float64Array = new Float64Array(0);
  private time = 0;
  private inputTime = Number.NaN;
  private earliest = 0;
  private latest = 0;
  private problem = "";

  constructor(
    private readonly model: Model,
    counted: number[],
    withGradients: boolean,
  ) {
    const sizes = flowSizes(model);
    const size = model.compartments.length + counted.length;
    this.columns = withGradients ? estimatedIn(model, [...sizes, ...model.initial]) : [];
    this.y = new Float64Array(size * (1 + this.columns.length));
    const gradients = zeros(withGradients ? size : 0, model.parameters.length);
    this.state = { values: this.y.subarray(0, size), gradients };
    this.initial = evaluatorOf(model, model.initial, withGradients);
    this.usedInputs = variablesIn(sizes, "input");
    this.inputs = new Float64Array(model.inputs.length);
    this.slopes = new Float64Array(model.inputs.length);
    this.rates = new Float64Array(model.flows.length);
    this.findRates = compile(model.flows.map(({ rate }) => rate));
    const equations = generateEquations(model, counted, this.columns);
    const slope = (time: number, y: Float64Array, out: Float64Array): void => {
      if (this.usedInputs.length > 0) this.updateInputs(time);
      equations(y, this.values, this.inputs, this.rows, this.slopes, out);
    };
    this.solver = new OdeSolver({ size, length: this.y.length, slope }, TOLERANCE);
  }

  /**
   * Goes back to the model's start, or without sensitivities to any time and state. Like `advance`, it is false
   * where the model cannot be run.
   */
  start(values: Float64Array, from?: { time: number; state: ArrayLike<number> }): boolean {
    const { model, y, columns } = this;
    const size = this.state.values.length;
    const initial = from
      ? { values: Float64Array.from(from.state), gradients: [] }
      : this.initial(values, model.t0, NO_STATE);
    this.values = values;
    this.time = from?.time ?? model.t0;
    this.inputTime = Number.NaN;
    this.solver.reset();
    y.fill(0);
    y.set(initial.values);
    for (let c = 0; c < columns.length; c++) {
      for (let i = 0; i < initial.values.length; i++)
        y[size * (c + 1) + i] = initial.gradients[i][columns[c]];
    }
    const bad = initial.values.findIndex((value) => !(value >= -ROUNDING && value < Infinity));
    return bad < 0 || this.fail(`${model.compartments[bad]} starts below zero or is not a number`);
  }

  /** Moves on to a later time, counting the flows from now. */
  advance(to: number): boolean {
    const { model, y, columns, state } = this;
    const size = state.values.length;
    for (let at = 0; at < y.length; at += size) {
      for (let i = model.compartments.length; i < size; i++) y[at + i] = 0;
    }
    if (to > this.time) {
      const jumps = model.jumpsBetween(this.time, to);
      for (let i = 0; i <= jumps.length; i++) if (!this.cross(i < jumps.length ? jumps[i] : to)) return false;
    }
    for (let c = 0; c < columns.length; c++) {
      for (let i = 0; i < size; i++) state.gradients[i][columns[c]] = y[size * (c + 1) + i];
    }
    return true;
  }

  /** Why the last `start` or `advance` was false. */
  failure(): FitError {
    const { model, y } = this;
    const state = model.compartments.map((name, i) => `${name} = ${formatNumber(y[i], 4)}`);
    const curves = model.inputs.flatMap((input) =>
      input.kind === "curve"
        ? [
            ` ${input.name} is ${formatNumber(curveValue(input, input.basis(this.time), this.values), 4)} then.`,
          ]
        : [],
    );
    return new FitError({
      code: "ode-failed",
      problem:
        `At time ${formatNumber(this.time, 6)}, ${this.problem}. The state is ${listInWords(state)}, ` +
        `with ${describeValues(model, this.values)}.${curves.join("")}`,
      remedy:
        "Change those values, or give the parameters ranges that keep every rate finite and not negative.",
    });
  }

  private fail(problem: string): false {
    this.problem = problem;
    return false;
  }

  /** A span without jumps. Rates are checked at its ends and within it, at every step that the solver keeps. */
  private cross(to: number): boolean {
    const margin = INSIDE * (to - this.time);
    this.earliest = this.time + margin;
    this.latest = to - margin;
    if (!this.ratesHold(this.time)) return false;
    const reached = this.solver.advance(this.time, to, this.y, this.ratesHold);
    this.time = this.solver.time;
    if (reached) return true;
    return (
      this.ratesHold(this.time) && this.fail("the solution grows without limit or changes too fast to follow")
    );
  }

  private readonly ratesHold = (time: number): boolean => {
    const { model, rates, y } = this;
    this.updateInputs(time);
    this.findRates(y, this.values, this.inputs, rates);
    for (let i = 0; i < rates.length; i++) {
      if (rates[i] >= -ROUNDING && rates[i] < Infinity) continue;
      const value = Number.isFinite(rates[i]) ? `negative (${formatNumber(rates[i])})` : "not a number";
      return this.fail(`the rate of the flow "${model.flows[i].name}" is ${value}`);
    }
    return true;
  };

  /** Inputs jump at a span's ends, so they are read just inside it. */
  private updateInputs(at: number): void {
    const time = Math.min(this.latest, Math.max(this.earliest, at));
    if (time === this.inputTime) return;
    this.inputTime = time;
    for (let i = 0; i < this.usedInputs.length; i++) {
      const index = this.usedInputs[i];
      const input = this.model.inputs[index];
      if (input.kind === "forcing") this.inputs[index] = input.at(time);
      else {
        this.rows[index] = input.basis(time);
        this.inputs[index] = curveValue(input, this.rows[index], this.values);
        this.slopes[index] = unconstrainedSlope(this.inputs[index], input.range);
      }
    }
  }
}
