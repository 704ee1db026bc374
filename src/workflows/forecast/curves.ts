// The future of curves that do not repeat. Each moves on from its last value as it moved over a random stretch
// of its own past, upwards or downwards. No form needs a theory of its own, and sudden changes stay possible.
import { middleOf } from "../../data/series.ts";
import { curvesOf } from "../../model/inputs.ts";
import type { BasisRow, Curve, Model } from "../../model/model.ts";
import { linearBasis } from "../../numerics/bspline.ts";
import type { Random } from "../../numerics/random.ts";

export interface WanderingModel {
  /** With further parameters, which hold each such curve's future departures from its last value. */
  model: Model;
  /** The indices of those parameters. */
  departures: number[];
  /** The model's values, from those of the fitted model, with no departures. */
  extend(fitted: Float64Array): Float64Array;
  /** One future: a value for each of `departures`. */
  drawDepartures(fitted: Float64Array, random: Random): number[];
}

function levelAt(curve: Curve, values: Float64Array, time: number): number {
  const { indices, weights } = curve.basis(time);
  return indices.reduce((total, index, i) => total + weights[i] * values[curve.first + index], 0);
}

/** `fitted` is bound to a series of which only the first `known` reports were fitted. */
export function withWanderingCurves(fitted: Model, known: number): WanderingModel {
  const { rows } = fitted.series;
  const horizon = rows.length - known;
  const [now, end] = [rows[known].start, rows[rows.length - 1].end];
  const curves = curvesOf(fitted).filter(({ periodic }) => !periodic);
  const parameters = [...fitted.parameters];
  const departures: number[] = [];
  // A curve's coefficients are consecutive, so each gets a copy of its own, then one for now and each report ahead.
  const inputs = fitted.inputs.map((input) => {
    if (input.kind !== "curve" || input.periodic) return input;
    const { size } = input;
    const basis = (time: number): BasisRow => {
      const held = input.basis(Math.min(time, now));
      if (time <= now) return held;
      const { indices, weights } = linearBasis((time - now) / (end - now), horizon + 1);
      return {
        indices: [...held.indices, ...indices.map((i) => size + i)],
        weights: [...held.weights, ...weights],
      };
    };
    const first = parameters.length;
    const own = parameters.slice(input.first, input.first + size);
    parameters.push(...own);
    for (let i = 0; i <= horizon; i++) departures.push(parameters.push({ ...own[0], value: 0 }) - 1);
    return { ...input, first, size: size + horizon + 1, basis, penalty: null };
  });

  const [earliest, latest] = [middleOf(rows[0]), middleOf(rows[known - 1])];
  const step = (end - now) / horizon;
  // Stretches are short enough to fit into the past in many places; a longer horizon joins several.
  const longest = Math.max(1, Math.min(horizon, Math.floor((latest - earliest) / step / 2)));
  function wander(curve: Curve, values: Float64Array, random: Random): number[] {
    const path = [0];
    while (path.length <= horizon) {
      const from = earliest + random.uniform() * Math.max(0, latest - earliest - longest * step);
      const [sign, forwards] = [random.uniform() < 0.5 ? 1 : -1, random.uniform() < 0.5];
      // Read backwards, the first steps reach the latest part of the past too.
      const level = (i: number): number => levelAt(curve, values, from + (forwards ? i : longest - i) * step);
      const [reached, origin] = [path[path.length - 1], level(0)];
      for (let i = 1; i <= longest; i++) path.push(reached + sign * (level(i) - origin));
    }
    return path.slice(0, horizon + 1);
  }

  return {
    model: { ...fitted, parameters, inputs },
    departures,
    extend: (values) =>
      Float64Array.from([
        ...values,
        ...curves.flatMap(({ first, size }) => [
          ...values.subarray(first, first + size),
          ...new Float64Array(horizon + 1),
        ]),
      ]),
    drawDepartures: (values, random) => curves.flatMap((curve) => wander(curve, values, random)),
  };
}
