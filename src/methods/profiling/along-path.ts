import { type Compiled, compile } from "../../model/expression/compile.ts";
import { derivative } from "../../model/expression/derivative.ts";
import { type Expr, type Variable, variablesIn } from "../../model/expression/tree.ts";
import { curveValue } from "../../model/inputs.ts";
import type { BasisRow, Curve, Model } from "../../model/model.ts";
import { unconstrainedSlope } from "../../numerics/range.ts";
import type { SparseRows } from "../../numerics/sparse.ts";
import { DEGREE, locate, type Spline } from "./spline.ts";

/** Derivatives by the spline's coefficients, and by the estimated parameters on their unconstrained scale. */
export interface Slopes {
  byPath: SparseRows;
  byParameter: SparseRows | null;
}

interface Term {
  by: Variable;
  /** Where the derivative lies among a time's results. */
  position: number;
}

const BASIS_SIZE = DEGREE + 1;

/** Expressions of the log states, with their derivatives, at fixed times along a spline. */
export class AlongPath {
  private readonly plain: Compiled;
  private readonly differentiated: Compiled;
  private readonly stateTerms: Term[][];
  private readonly parameterTerms: Term[][];
  private readonly out: Float64Array;
  private readonly results: Float64Array;
  private readonly firsts: Int32Array;
  private readonly bases: Float64Array;
  /** Every input at each time, and the bases of the curves among them. */
  private readonly inputs: Float64Array;
  private readonly curves = new Map<number, BasisRow[]>();
  /** Each parameter's place among the estimated ones. */
  private readonly columns: number[];
  private values: Float64Array = new Float64Array(0);

  /** The inputs are read at `times`, and the states at `stateTimes`. */
  constructor(
    private readonly model: Model,
    private readonly exprs: readonly Expr[],
    spline: Spline,
    times: readonly number[],
    stateTimes: readonly number[] = times,
  ) {
    const all = [...exprs];
    const varies = ({ kind, index }: Variable): boolean =>
      kind === "input"
        ? model.inputs[index].kind === "curve"
        : kind === "state" || model.parameters[index].estimated;
    const termsOf = (expr: Expr, kinds: Variable["kind"][]): Term[] =>
      kinds
        .flatMap((kind) => variablesIn([expr], kind).map((index): Variable => ({ kind, index })))
        .filter(varies)
        .map((by) => ({ by, position: all.push(derivative(expr, by)) - 1 }));
    this.stateTerms = exprs.map((expr) => termsOf(expr, ["state"]));
    this.parameterTerms = exprs.map((expr) => termsOf(expr, ["parameter", "input"]));
    this.plain = compile(exprs);
    this.differentiated = compile(all);
    this.out = new Float64Array(all.length);
    this.results = new Float64Array(times.length * all.length);
    let column = 0;
    this.columns = model.parameters.map(({ estimated }) => (estimated ? column++ : -1));

    this.firsts = new Int32Array(times.length);
    this.bases = new Float64Array(times.length * BASIS_SIZE);
    stateTimes.forEach((time, i) => {
      const { first, basis } = locate(spline, time);
      this.firsts[i] = first;
      this.bases.set(basis, i * BASIS_SIZE);
    });
    const width = model.inputs.length;
    this.inputs = new Float64Array(times.length * width);
    for (const index of variablesIn(exprs, "input")) {
      const input = model.inputs[index];
      if (input.kind === "curve")
        this.curves.set(
          index,
          times.map((time) => input.basis(time)),
        );
      else for (let i = 0; i < times.length; i++) this.inputs[i * width + index] = input.at(times[i]);
    }
  }

  setValues(values: Float64Array): void {
    const { model, inputs } = this;
    this.values = values;
    for (const [index, rows] of this.curves) {
      const curve = model.inputs[index] as Curve;
      for (let i = 0; i < rows.length; i++)
        inputs[i * model.inputs.length + index] = curveValue(curve, rows[i], values);
    }
  }

  evaluate(coefficients: Float64Array, withSlopes: boolean): void {
    const { model, firsts, bases, out, results } = this;
    const state = new Float64Array(model.compartments.length);
    const inputs = new Float64Array(model.inputs.length);
    const run = withSlopes ? this.differentiated : this.plain;
    const count = withSlopes ? out.length : this.exprs.length;
    for (let i = 0; i < firsts.length; i++) {
      for (let j = 0; j < state.length; j++) {
        let total = 0;
        for (let a = 0; a < BASIS_SIZE; a++)
          total += bases[i * BASIS_SIZE + a] * coefficients[firsts[i] + a * state.length + j];
        state[j] = total;
      }
      for (let k = 0; k < inputs.length; k++) inputs[k] = this.inputs[i * inputs.length + k];
      run(state, this.values, inputs, out);
      for (let k = 0; k < count; k++) results[i * out.length + k] = out[k];
    }
  }

  /** An expression at the i-th time, as last evaluated. */
  value(i: number, expr: number): number {
    return this.results[i * this.out.length + expr];
  }

  /** Adds a multiple of its derivatives to the rows that are being written. */
  addSlopes(i: number, expr: number, factor: number, { byPath, byParameter }: Slopes): void {
    const { model, columns } = this;
    const size = model.compartments.length;
    for (const { by, position } of this.stateTerms[expr]) {
      const slope = factor * this.value(i, position);
      for (let a = 0; a < BASIS_SIZE; a++)
        byPath.add(this.firsts[i] + a * size + by.index, slope * this.bases[i * BASIS_SIZE + a]);
    }
    if (!byParameter) return;
    for (const { by, position } of this.parameterTerms[expr]) {
      const { kind, index } = by;
      const slope = factor * this.value(i, position);
      if (kind === "parameter") {
        byParameter.add(
          columns[index],
          slope * unconstrainedSlope(this.values[index], model.parameters[index].range),
        );
        continue;
      }
      const { first, range } = model.inputs[index] as Curve;
      const { indices, weights } = (this.curves.get(index) as BasisRow[])[i];
      const scale = slope * unconstrainedSlope(this.inputs[i * model.inputs.length + index], range);
      for (let k = 0; k < indices.length; k++)
        byParameter.add(columns[first + indices[k]], scale * weights[k]);
    }
  }
}
