// The scale on which the states are splines: x = log(X + offset).
import { flowSizes } from "../../engines/ode/equations.ts";
import { add, call, constant, type Expr, substitute } from "../../model/expression/tree.ts";
import { initialState } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";

/** 1 for a compartment that starts empty, whose log would not exist; 0 for the others. */
export function offsetsOf(model: Model, values: Float64Array): number[] {
  return Array.from(initialState(model, values), (size) => (size > 0 ? 0 : 1));
}

export function countsOf(logStates: Float64Array, offsets: readonly number[]): Float64Array {
  return logStates.map((x, j) => Math.max(0, Math.exp(x) - offsets[j]));
}

const shiftedCount = (index: number): Expr => call("exp", { kind: "state", index });

/** The same expression, with its states read as log states. */
export function inLogStates(expr: Expr, offsets: readonly number[]): Expr {
  return substitute(expr, (variable) =>
    variable.kind === "state"
      ? call("-", shiftedCount(variable.index), constant(offsets[variable.index]))
      : variable,
  );
}

/** The right-hand sides of the model's equations for the log states. */
export function logSlopes(model: Model, offsets: readonly number[]): Expr[] {
  const sizes = flowSizes(model).map((size) => inLogStates(size, offsets));
  return model.compartments.map((_, j) => {
    const total = (end: "from" | "to"): Expr =>
      add(...sizes.filter((_, flow) => model.flows[flow][end] === j));
    return call("/", call("-", total("to"), total("from")), shiftedCount(j));
  });
}
