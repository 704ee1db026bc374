// A model's differential equations, and those of their sensitivities, as generated JavaScript.
import { generateSource } from "../../model/expression/compile.ts";
import { derivative } from "../../model/expression/derivative.ts";
import { type Expr, isConstant, times, type Variable, variablesIn } from "../../model/expression/tree.ts";
import type { BasisRow, Model } from "../../model/model.ts";

/**
 * `y` is in blocks: the compartments and then the totals of the counted flows; after them the derivatives of
 * that block by each parameter in turn. `rows` and `slopes` hold each curve's basis and the slope of its link.
 */
export type Equations = (
  y: Float64Array,
  values: Float64Array,
  inputs: Float64Array,
  rows: BasisRow[],
  slopes: Float64Array,
  out: Float64Array,
) => void;

/** The number that moves along each flow in unit time. */
export function flowSizes({ flows }: Model): Expr[] {
  return flows.map(({ from, rate }) => (from === null ? rate : times(rate, { kind: "state", index: from })));
}

/** The estimated parameters on which the expressions depend, directly or as the coefficients of a curve. */
export function estimatedIn(model: Model, exprs: readonly Expr[]): number[] {
  const used = new Set(variablesIn(exprs, "parameter"));
  for (const index of variablesIn(exprs, "input")) {
    const input = model.inputs[index];
    if (input.kind === "curve") for (let i = 0; i < input.size; i++) used.add(input.first + i);
  }
  return [...used].filter((index) => model.parameters[index].estimated).sort((a, b) => a - b);
}

/** `counted` are the flows whose totals are kept, and `columns` the parameters of the sensitivities, in order. */
export function generateEquations(model: Model, counted: number[], columns: number[]): Equations {
  const sizes = flowSizes(model);
  const width = model.compartments.length + counted.length;
  const exprs = [...sizes];
  /** The position in `exprs` of each flow's derivative; null where it is zero. */
  const differentiate = (by: Variable): (number | null)[] =>
    sizes.map((size) => {
      const slope = derivative(size, by);
      return isConstant(slope, 0) ? null : exprs.push(slope) - 1;
    });
  const states = columns.length > 0 ? variablesIn(sizes, "state") : [];
  const byState = states.map((index) => differentiate({ kind: "state", index }));
  const byParameter = columns.map((index) => differentiate({ kind: "parameter", index }));
  const curves = variablesIn(sizes, "input").flatMap((index) => {
    const input = model.inputs[index];
    const column = input.kind === "curve" ? columns.indexOf(input.first) : -1;
    return column < 0 ? [] : [{ index, column, slopes: differentiate({ kind: "input", index }) }];
  });
  const { statements, results } = generateSource(exprs);
  const named = (positions: (number | null)[]): (string | null)[] =>
    positions.map((position) => (position === null ? null : results[position]));

  /** Statements that move an amount along each flow, in the block at `offset`. */
  const move = (amounts: (string | null)[], offset: string, assign: "=" | "+=", scale = "1"): string => {
    const terms = Array.from({ length: width }, () => "");
    model.flows.forEach(({ from, to }, flow) => {
      if (amounts[flow] === null) return;
      if (from !== null) terms[from] += ` - ${amounts[flow]}`;
      if (to !== null) terms[to] += ` + ${amounts[flow]}`;
      if (counted.includes(flow)) terms[model.compartments.length + counted.indexOf(flow)] += amounts[flow];
    });
    const line = (term: string, i: number): string =>
      term || assign === "=" ? `out[${offset} + ${i}] ${assign} ${scale} * (${term || 0});\n` : "";
    return terms.map(line).join("");
  };

  const throughStates = sizes.map((_, flow) => {
    const terms = states.flatMap((state, i) => {
      const position = byState[i][flow];
      return position === null ? [] : [`${results[position]} * state[at + ${state}]`];
    });
    return `const f${flow} = ${terms.join(" + ") || 0};`;
  });
  const changes = sizes.map((_, flow) => `f${flow}`);
  const source = [
    statements,
    move(results.slice(0, sizes.length), "0", "="),
    `for (let at = ${width}; at <= ${width * columns.length}; at += ${width}) {`,
    ...throughStates,
    `${move(changes, "at", "=")}}`,
    ...byParameter.map((slopes, column) => move(named(slopes), `${width * (column + 1)}`, "+=")),
    ...curves.map(
      ({ index, column, slopes }) => `for (let i = 0, row = rows[${index}]; i < row.indices.length; i++) {
        const at = ${width} * (${column + 1} + row.indices[i]);
        const weight = slopes[${index}] * row.weights[i];
        ${move(named(slopes), "at", "+=", "weight")}}`,
    ),
  ];
  return new Function("state", "values", "inputs", "rows", "slopes", "out", source.join("\n")) as Equations;
}
