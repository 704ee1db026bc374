import { middleOf, type Report } from "../data/series.ts";
import { fromUnconstrained } from "../numerics/range.ts";
import { type Expr, evaluate, variablesIn } from "./expression/tree.ts";
import type { BasisRow, Curve, Model, Observation } from "./model.ts";

/** The fixed values and the starts, in the order that engines take them. */
export function startingValues(model: Model): Float64Array {
  return Float64Array.from(model.parameters, ({ value }) => value);
}

export function curvesOf(model: Model): Curve[] {
  return model.inputs.filter((input) => input.kind === "curve");
}

/** Every count that is not missing, over all observed columns. */
export function countsOf({ observations }: Model): number[] {
  return observations.flatMap(({ counts }) => counts).filter((count) => count !== null);
}

/** The parameters, by index, that set the noise of the process or of the reports. */
export function noiseParameters({ flows, observations, renewal }: Model): number[] {
  const noises = [
    ...flows.map(({ noise }) => noise),
    ...observations.map(({ dispersion }) => dispersion),
    renewal?.theta,
  ];
  return variablesIn(
    noises.flatMap((expr) => expr ?? []),
    "parameter",
  );
}

export function curveValue(curve: Curve, { indices, weights }: BasisRow, values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < indices.length; i++) total += weights[i] * values[curve.first + indices[i]];
  return fromUnconstrained(total, curve.range);
}

/** Every input at a time. Hot loops keep the forcings and basis rows of their own grid instead. */
export function inputsAt(
  model: Model,
  values: ArrayLike<number>,
  time: number,
  out: Float64Array = new Float64Array(model.inputs.length),
): Float64Array {
  model.inputs.forEach((input, i) => {
    out[i] = input.kind === "forcing" ? input.at(time) : curveValue(input, input.basis(time), values);
  });
  return out;
}

/** The value of one expression at a time, for use outside hot loops. */
export function valueAt(
  model: Model,
  expr: Expr,
  values: ArrayLike<number>,
  time: number,
  state: ArrayLike<number> = [],
): number {
  const arrays = { state, parameter: values, input: inputsAt(model, values, time) };
  return evaluate(expr, ({ kind, index }) => arrays[kind][index]);
}

/** The initial state, not rounded. */
export function initialState(model: Model, values: ArrayLike<number>): Float64Array {
  return Float64Array.from(model.initial, (expr) => valueAt(model, expr, values, model.t0));
}

/** Inputs jump at the ends of an interval; this share of its length inside them, they are the interval's own. */
export const INSIDE = 1e-7;

/** When a report's reporting rate, background and dispersion are taken. */
export function observationTime({ kind }: Observation, report: Report): number {
  return kind === "incidence" ? middleOf(report) : report.end - INSIDE * (report.end - report.start);
}
