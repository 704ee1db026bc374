// Starts for one model from the fit of a similar one.
import { seasonAt } from "../../data/clock.ts";
import { middleOf } from "../../data/series.ts";
import { compile } from "../../model/expression/compile.ts";
import { variablesIn } from "../../model/expression/tree.ts";
import { partName } from "../../model/forms/formulas.ts";
import { curvesOf, inputsAt, startingValues } from "../../model/inputs.ts";
import type { Curve, Model } from "../../model/model.ts";
import { cholesky, solveCholesky, zeros } from "../../numerics/linear.ts";
import { fromUnconstrained, type Range, toUnconstrained } from "../../numerics/range.ts";
import { clamp, mean } from "../../numerics/summaries.ts";
import type { Optimum } from "./optimum.ts";

export interface Fitted {
  model: Model;
  values: Float64Array;
}

/** Starts keep this far inside a range, on the unconstrained scale, so that they can leave a bound again. */
const NEAR_BOUND = 5;

/** A value moved, if need be, to the inside of a range. */
export function inside(value: number, range: Range): number {
  const x = toUnconstrained(clamp(value, ...range), range);
  const limit = range.every(Number.isFinite) ? NEAR_BOUND : Number.isFinite(x) ? Infinity : 20;
  return fromUnconstrained(clamp(x, -limit, limit), range);
}

/** A quantity in the middle of each report; null where the model lacks it or it depends on the states. */
export function courseOf({ model, values }: Fitted, name: string): number[] | null {
  const expr = model.quantities.get(name);
  if (!expr || variablesIn([expr], "state").length > 0) return null;
  const run = compile([expr]);
  const out = new Float64Array(1);
  return model.series.rows.map((row) => {
    run([], values, inputsAt(model, values, middleOf(row)), out);
    return out[0];
  });
}

/** Least squares, with a slight pull towards the mean for coefficients that no report touches. */
function fitCurve(model: Model, curve: Curve, course: readonly number[], values: Float64Array): void {
  const targets = course.map((value) => toUnconstrained(inside(value, curve.range), curve.range));
  const level = mean(targets);
  const matrix = zeros(curve.size).map((row, i) =>
    row.map((_, j) => 1e-3 * Number(i === j) + 0.02 * (curve.penalty?.matrix[i][j] ?? 0)),
  );
  const right = new Float64Array(curve.size);
  model.series.rows.forEach((report, r) => {
    const { indices, weights } = curve.basis(middleOf(report));
    indices.forEach((i, a) => {
      right[i] += weights[a] * (targets[r] - level);
      for (let b = 0; b < indices.length; b++) matrix[i][indices[b]] += weights[a] * weights[b];
    });
  });
  const factor = cholesky(matrix);
  const deviations = factor ? solveCholesky(factor, right) : right.fill(0);
  values.set(
    deviations.map((deviation) => level + deviation),
    curve.first,
  );
}

/** Sets a parameter, a curve or a sinusoid, whichever carries the name, as near to a course as it can come. */
export function followCourse(
  model: Model,
  name: string,
  course: readonly number[],
  values: Float64Array,
): void {
  const set = (parameter: string, value: number): void => {
    const index = model.parameters.findIndex((each) => each.name === parameter && each.estimated);
    if (index >= 0 && Number.isFinite(value)) values[index] = inside(value, model.parameters[index].range);
  };
  const curve = curvesOf(model).find((each) => each.name === name);
  if (curve) {
    fitCurve(model, curve, course, values);
    return;
  }
  const level = mean(course);
  set(name, level);
  if (model.parameters.some((each) => each.name === name)) return;
  set(partName(name, "b0"), level);
  const { seasons, series } = model;
  if (!seasons || !model.quantities.has(partName(name, "phase"))) return;
  const harmonic = (wave: (angle: number) => number): number =>
    2 *
    mean(
      series.rows.map(
        (row, r) => (course[r] / level - 1) * wave(2 * Math.PI * seasonAt(seasons, middleOf(row))),
      ),
    );
  const [cosine, sine] = [harmonic(Math.cos), harmonic(Math.sin)];
  set(partName(name, "b1"), clamp(Math.hypot(cosine, sine), 0.03, 0.8));
  set(partName(name, "phase"), Math.atan2(sine, cosine) / (2 * Math.PI));
}

/** Values for `model` that make it as like an earlier fit of the same series as its form allows. */
export function transferValues(
  from: Fitted,
  model: Model,
  varying: readonly string[] = ["beta"],
): Float64Array {
  const values = startingValues(model);
  model.parameters.forEach(({ name, estimated, curve, range }, i) => {
    const source = from.model.parameters.findIndex((each) => each.name === name);
    if (estimated && !curve && source >= 0) values[i] = inside(from.values[source], range);
  });
  const curves = [...curvesOf(model), ...curvesOf(from.model)].map(({ name }) => name);
  for (const name of new Set([...varying, ...curves])) {
    const course = courseOf(from, name);
    if (course) followCourse(model, name, course, values);
  }
  return values;
}

/** A peak just before the new year stays a little below 0, so that its phase is near that of one just after. */
const EARLIEST_PHASE = -0.1;

/** The values with each self-started phase moved by whole cycles into the one that users expect. */
export function withPhasesWrapped({ model, values, likelihood, score }: Optimum): Float64Array {
  const wrapped = values.map((value, i) => {
    const { name, needsStart, range } = model.parameters[i];
    const isPhase = needsStart && /(^|_)phase$/.test(name) && !range.some(Number.isFinite);
    return isPhase ? value - Math.floor(value - EARLIEST_PHASE) : value;
  });
  // A user's own parameter of that name need not be in cycles.
  const isSame = wrapped.every((value, i) => value === values[i]);
  return isSame || Math.abs(likelihood.logLik(wrapped) - score.logLik) < 1e-4 ? wrapped : values;
}
