// The numbers that trace plots follow: each estimated parameter, and the level of each curve.
import { curvesOf } from "../../../model/inputs.ts";
import type { Model } from "../../../model/model.ts";
import { fromUnconstrained } from "../../../numerics/range.ts";
import { mean } from "../../../numerics/summaries.ts";
import { estimatedIn, offsetOf } from "../posterior.ts";
import { scalarsOf } from "./problem.ts";

export interface Tracer {
  name: string;
  /** On the natural scale. */
  at(point: readonly number[]): number;
}

export function tracersOf(model: Model): Tracer[] {
  const curves = curvesOf(model).map((curve): Tracer => {
    const first = offsetOf(model, curve);
    return {
      name: `${curve.name} (level)`,
      at: (point) => fromUnconstrained(mean(point.slice(first, first + curve.size)), curve.range),
    };
  });
  const scalars = scalarsOf(model).map((j): Tracer => {
    const { name, range } = model.parameters[estimatedIn(model)[j]];
    return { name, at: (point) => fromUnconstrained(point[j], range) };
  });
  return [...curves, ...scalars];
}
