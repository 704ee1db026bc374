import { fromUnconstrained, toUnconstrained } from "../numerics/range.ts";
import { clamp } from "../numerics/summaries.ts";
import { entryOf, isEstimated, isVarying, type ParameterEntry } from "./file.ts";
import { spanOf } from "./forms/shapes.ts";
import { curvesOf } from "./inputs.ts";
import type { Model, ModelSpec } from "./model.ts";
import { copyModel } from "./source.ts";

/** A spec with some parameters' entries replaced or added. */
export function withEntries(spec: ModelSpec, entries: Readonly<Record<string, ParameterEntry>>): ModelSpec {
  const file = copyModel(spec.file);
  file.parameters = { ...file.parameters, ...entries };
  return { ...spec, file };
}

/**
 * The model's spec with `values` as the starts of its estimated parameters and as its curves' coefficients.
 * `weights` are the penalty weights, by curve. Bound to any series, it gives the same curves.
 */
export function withValues(
  model: Model,
  values: ArrayLike<number>,
  weights?: ReadonlyMap<string, number>,
): ModelSpec {
  const { file, t0, period, limited } = model.spec;
  const entries: [string, ParameterEntry][] = [];
  model.parameters.forEach(({ name, range, estimated, curve }, i) => {
    const entry = entryOf(file, name);
    if (!estimated || curve || typeof entry !== "object") return;
    // A start lies strictly inside its range, where an estimate on a bound does not.
    const inside = values[i] > range[0] && values[i] < range[1];
    const start = inside
      ? values[i]
      : fromUnconstrained(clamp(toUnconstrained(clamp(values[i], ...range), range), -25, 25), range);
    entries.push([
      name,
      isEstimated(entry) ? { ...entry, start } : { start, ...(entry.range && { range: entry.range }) },
    ]);
  });
  for (const { name, first, size, periodic, penalty } of curvesOf(model)) {
    const entry = entryOf(file, name);
    if (!isVarying(entry)) continue;
    const weight = weights?.get(name) ?? penalty?.weight;
    const coefficients = Array.from({ length: size }, (_, i) => values[first + i]);
    const span = penalty && !periodic ? spanOf(entry, model.series) : undefined;
    entries.push([name, { ...entry, coefficients, ...(span && { span }), ...(weight && { weight }) }]);
  }
  return withEntries({ file, t0, period, ...(limited && { limited }) }, Object.fromEntries(entries));
}
