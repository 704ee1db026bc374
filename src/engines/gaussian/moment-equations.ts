// The linear noise approximation (van Kampen), written out from a model's flows:
//   dm/dt = sum_f v_f a_f(m),   dP/dt = J P + P J' + sum_f v_f v_f' (a_f + s_f^2 a_f^2),
// where flow f moves a_f people a time unit in the direction v_f, with noise s_f, and J is the Jacobian.
import { generateSource } from "../../model/expression/compile.ts";
import { derivative } from "../../model/expression/derivative.ts";
import {
  add,
  call,
  constant,
  type Expr,
  isConstant,
  times,
  type Variable,
  variablesIn,
  ZERO,
} from "../../model/expression/tree.ts";
import type { Flow, Model } from "../../model/model.ts";
import { covarianceIndex, type Dynamics, momentsLength } from "./moments.ts";

export type Layout = Pick<Dynamics, "size" | "targets" | "totals" | "positions">;

export interface MomentEquations {
  /** Takes `steps` classical Runge-Kutta steps of length `h`; `inputs` has a row for each half step. */
  integrate(
    moments: Float64Array,
    values: Float64Array,
    inputs: Float64Array,
    steps: number,
    h: number,
  ): void;
  /** The fastest rate of change, per time unit, with the inputs from `offset`; NaN where a rate is negative. */
  pace(moments: Float64Array, values: Float64Array, inputs: Float64Array, offset: number): number;
}

const stateOf = (index: number): Expr & Variable => ({ kind: "state", index });
const fluxOf = ({ from, rate }: Flow): Expr => (from === null ? rate : times(rate, stateOf(from)));

/** The compartments that the counts, S and Rt depend on, followed by a running total of each observed flow. */
export function layoutOf({ compartments, flows, observations, quantities }: Model): Layout {
  const reported = ["beta", "R0", "Rt"].flatMap((name) => quantities.get(name) ?? []);
  const observed = observations.flatMap(({ kind, index, reporting, background, dispersion }) => [
    kind === "prevalence" ? stateOf(index) : fluxOf(flows[index]),
    reporting,
    background,
    dispersion,
  ]);
  const needed = new Set([...variablesIn([...observed, ...reported], "state"), compartments.indexOf("S")]);
  for (const index of needed) {
    const touching = flows.filter(({ from, to }) => from === index || to === index);
    for (const other of variablesIn(
      touching.flatMap((flow) => [fluxOf(flow), flow.noise ?? ZERO]),
      "state",
    ))
      needed.add(other);
  }
  let kept = 0;
  const positions = compartments.map((_, index) => (needed.has(index) ? kept++ : -1));
  const counted = [
    ...new Set(observations.filter(({ kind }) => kind === "incidence").map(({ index }) => index)),
  ];
  return {
    size: kept + counted.length,
    targets: observations.map(({ kind, index }) =>
      kind === "prevalence" ? positions[index] : kept + counted.indexOf(index),
    ),
    totals: counted.map((_, i) => kept + i),
    positions,
  };
}

/** Where a flow takes people from (-1) and brings them to (+1), by position. */
function directionOf(model: Model, { positions, targets }: Layout, f: number): Map<number, number> {
  const { from, to } = model.flows[f];
  const direction = new Map<number, number>();
  if (from !== null) direction.set(positions[from], -1);
  if (to !== null) direction.set(positions[to], 1);
  model.observations.forEach(({ kind, index }, o) => {
    if (kind === "incidence" && index === f) direction.set(targets[o], 1);
  });
  direction.delete(-1);
  return direction;
}

const signed = (sign: number, expr: Expr): Expr => (sign > 0 ? expr : call("negate", expr));

function writeOut(model: Model, layout: Layout): { slopes: Expr[]; jacobian: Expr[][]; moving: Flow[] } {
  const { size, positions } = layout;
  const slopes = Array.from({ length: momentsLength(size) }, () => ZERO);
  const jacobian = Array.from({ length: size }, () => Array.from({ length: size }, () => ZERO));
  const moving = model.flows.filter((flow, f) => {
    const direction = directionOf(model, layout, f);
    if (direction.size === 0) return false;
    const flux = fluxOf(flow);
    const variance = flow.noise ? add(flux, call("^", times(flow.noise, flux), constant(2))) : flux;
    for (const [i, sign] of direction) {
      slopes[i] = add(slopes[i], signed(sign, flux));
      for (const index of variablesIn([flux], "state")) {
        const j = positions[index];
        jacobian[i][j] = add(jacobian[i][j], signed(sign, derivative(flux, stateOf(index))));
      }
      for (const [j, other] of direction) {
        const at = covarianceIndex(size, i, j);
        if (j <= i) slopes[at] = add(slopes[at], signed(sign * other, variance));
      }
    }
    return true;
  });
  // The covariances stand in the expressions as states that follow the model's own.
  const covariance = (i: number, j: number): Expr => stateOf(positions.length + covarianceIndex(size, i, j));
  const product = (i: number, j: number): Expr =>
    add(...jacobian[i].map((entry, k) => times(entry, covariance(k, j))));
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++)
      slopes[covarianceIndex(size, i, j)] = add(
        slopes[covarianceIndex(size, i, j)],
        product(i, j),
        product(j, i),
      );
  }
  return { slopes, jacobian, moving };
}

export function momentEquations(model: Model, layout: Layout): MomentEquations {
  const { positions } = layout;
  const { slopes, jacobian, moving } = writeOut(model, layout);
  const reader =
    (moment: (position: number) => string) =>
    ({ kind, index }: Variable): string => {
      if (kind === "state")
        return moment(index < positions.length ? positions[index] : index - positions.length);
      return kind === "input" ? `inputs[offset + ${index}]` : `values[${index}]`;
    };
  const each = (line: (i: number) => string): string => slopes.map((_, i) => line(i)).join("\n");
  const equations = generateSource(
    slopes,
    reader((position) => `y${position}`),
  );
  const width = model.inputs.length;
  const integrate = `
    ${each((i) => `let m${i} = moments[${i}], y${i} = m${i}, sum${i} = 0;`)}
    for (let stage = 0; stage < 4 * steps; stage++) {
      const within = stage & 3;
      const offset = ${width} * (2 * (stage >> 2) + ((within + 1) >> 1));
      const weight = within === 0 || within === 3 ? h / 6 : h / 3;
      const reach = within === 2 ? h : h / 2;
      ${equations.statements}
      ${each((i) => `sum${i} += weight * ${equations.results[i]};`)}
      if (within < 3) { ${each((i) => `y${i} = m${i} + reach * ${equations.results[i]};`)} }
      else { ${each((i) => `y${i} = m${i} += sum${i}; sum${i} = 0;`)} }
    }
    ${each((i) => `moments[${i}] = m${i};`)}`;

  const exits = positions.map((_, index) =>
    add(...moving.filter(({ from }) => from === index).map(({ rate }) => rate)),
  );
  const loops = jacobian.flatMap((row, i) =>
    row.slice(0, i + 1).map((entry, j) => call("sqrt", call("abs", times(entry, jacobian[j][i])))),
  );
  const speeds = [...exits, ...loops].filter((expr) => !isConstant(expr, 0));
  const paces = generateSource(
    [...moving.map(({ rate }) => rate), ...speeds],
    reader((position) => `Math.max(moments[${position}], 1e-12)`),
  );
  const pace = `
    ${paces.statements}
    return Math.min(0, ${paces.results.slice(0, moving.length)}) === 0 ? Math.max(0, ${paces.results.slice(moving.length)}) : NaN;`;
  return {
    integrate: new Function(
      "moments",
      "values",
      "inputs",
      "steps",
      "h",
      integrate,
    ) as MomentEquations["integrate"],
    pace: new Function("moments", "values", "inputs", "offset", pace) as MomentEquations["pace"],
  };
}
