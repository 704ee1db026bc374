// The numbers that can be profiled: estimated parameters, derived quantities that follow from them, the growth rate.
import { isRecurrent } from "../../data/series.ts";
import { compile } from "../../model/expression/compile.ts";
import { variablesIn } from "../../model/expression/tree.ts";
import type { Model } from "../../model/model.ts";
import { POSITIVE, type Range, toUnconstrained, UNBOUNDED } from "../../numerics/range.ts";
import { growthRateOf } from "./growth.ts";
import { estimatedIn, toValues } from "./posterior.ts";
import { gradientOf, growthScale, type Measure } from "./ridge-climb.ts";

export interface Target {
  name: string;
  range: Range;
  /** Its coordinate, for a parameter. */
  coordinate: number | null;
  /** On the unconstrained scale of its range. */
  measure: Measure;
  gradient(point: Float64Array): Float64Array;
  /** A change on that scale that counts as large. */
  unit: number;
}

/** A derived quantity counts as positive if it stays so when any one coordinate moves this far. */
const FAR_MOVES = [-12, -3, 3, 12];

function derivedTarget(name: string, range: Range, value: Measure, unit: number): Target {
  const measure: Measure = (point) => toUnconstrained(value(point), range);
  return { name, range, coordinate: null, measure, gradient: (point) => gradientOf(measure, point), unit };
}

/** The growth rate at the start says something only of an outbreak, and a model may define its own. */
function reportedGrowthRate(model: Model): ReturnType<typeof growthRateOf> {
  return isRecurrent(model.series) || model.quantities.has("growthRate") ? null : growthRateOf(model);
}

export function targetsOf(model: Model, optimum: Float64Array): Target[] {
  const estimated = estimatedIn(model);
  const targets = estimated.flatMap((index, j): Target[] => {
    const { name, range, curve } = model.parameters[index];
    const direction = new Float64Array(estimated.length).with(j, 1);
    const unit = range.some(Number.isFinite) ? 1 : Math.max(1, Math.abs(optimum[j]));
    return curve
      ? []
      : [{ name, range, coordinate: j, measure: (point) => point[j], gradient: () => direction, unit }];
  });
  for (const [name, expr] of model.quantities) {
    const isNumber = variablesIn([expr], "state").length + variablesIn([expr], "input").length === 0;
    const isEstimated = variablesIn([expr], "parameter").some((index) => estimated.includes(index));
    if (!isNumber || !isEstimated || name === "births" || targets.some((target) => target.name === name))
      continue;
    const run = compile([expr]);
    const out = new Float64Array(1);
    const value: Measure = (point) => {
      run([], toValues(model, point), [], out);
      return out[0];
    };
    if (!Number.isFinite(value(optimum))) continue;
    const isPositive = optimum.every((x, j) =>
      FAR_MOVES.every((move) => value(optimum.with(j, x + move)) > 0),
    );
    const unit = Math.max(Math.abs(value(optimum)), ...gradientOf(value, optimum).map(Math.abs));
    targets.push(derivedTarget(name, isPositive ? POSITIVE : UNBOUNDED, value, isPositive ? 1 : unit));
  }
  const growthRate = reportedGrowthRate(model);
  if (growthRate) {
    const value: Measure = (point) => growthRate(toValues(model, point));
    targets.push(derivedTarget("growthRate", UNBOUNDED, value, growthScale(model, value(optimum))));
  }
  return targets.filter(({ gradient }) => gradient(optimum).some((slope) => Math.abs(slope) > 0));
}
