import { compile } from "../../model/expression/compile.ts";
import { derivative } from "../../model/expression/derivative.ts";
import { type Expr, isConstant, type Variable, variablesIn } from "../../model/expression/tree.ts";
import { inputsAt } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { type Rows, zeros } from "../../numerics/linear.ts";
import { unconstrainedSlope } from "../../numerics/range.ts";

/** Numbers with their derivatives by every parameter of the model, on the natural scale. */
export interface Differentiated {
  values: Float64Array;
  /** A row for each number; no rows where derivatives were not asked for. */
  gradients: Rows;
}

/** Evaluates expressions at a time and a state. The arrays that it returns are overwritten by the next call. */
export type Evaluator = (values: Float64Array, time: number, state: Differentiated) => Differentiated;

export const NO_STATE: Differentiated = { values: new Float64Array(0), gradients: [] };

/** With `withGradients`, the chain rule runs through the state, the curves and the estimated parameters. */
export function evaluatorOf(model: Model, exprs: readonly Expr[], withGradients: boolean): Evaluator {
  const varies = ({ kind, index }: Variable): boolean =>
    kind === "state" ||
    (kind === "input" ? model.inputs[index].kind === "curve" : model.parameters[index].estimated);
  const terms = (withGradients ? exprs : []).flatMap((expr, row) =>
    (["state", "parameter", "input"] as const)
      .flatMap((kind) => variablesIn([expr], kind).map((index): Variable => ({ kind, index })))
      .filter(varies)
      .map((by) => ({ row, by, slope: derivative(expr, by) }))
      .filter(({ slope }) => !isConstant(slope, 0)),
  );
  const run = compile([...exprs, ...terms.map(({ slope }) => slope)]);
  const usesInputs = variablesIn(exprs, "input").length > 0;
  const inputs = new Float64Array(model.inputs.length);
  const out = new Float64Array(exprs.length + terms.length);
  const gradients = zeros(withGradients ? exprs.length : 0, model.parameters.length);
  const result = { values: out.subarray(0, exprs.length), gradients };

  return (values, time, state) => {
    if (usesInputs) inputsAt(model, values, time, inputs);
    run(state.values, values, inputs, out);
    for (let row = 0; row < gradients.length; row++) gradients[row].fill(0);
    for (let i = 0; i < terms.length; i++) {
      const { row, by } = terms[i];
      const gradient = gradients[row];
      const slope = out[exprs.length + i];
      const input = by.kind === "input" ? model.inputs[by.index] : null;
      if (by.kind === "parameter") gradient[by.index] += slope;
      else if (input?.kind === "curve") {
        const { indices, weights } = input.basis(time);
        const scale = slope * unconstrainedSlope(inputs[by.index], input.range);
        for (let j = 0; j < indices.length; j++) gradient[input.first + indices[j]] += scale * weights[j];
      } else {
        const through = state.gradients[by.index];
        for (let j = 0; j < gradient.length; j++) gradient[j] += slope * through[j];
      }
    }
    return result;
  };
}
