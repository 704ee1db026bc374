// What is matched. For each observed column: the smoothed log power spectrum of the transformed counts, their
// mean (the term at frequency zero), and their first two stretches, without which the initial state is unknown.
import { FAMILIES } from "../../model/families.ts";
import type { Model, Observation } from "../../model/model.ts";
import { type Band, bandPowerOf, wideningBands } from "../../numerics/spectrum.ts";
import { mean } from "../../numerics/summaries.ts";

/** Narrow at long periods, where epidemic cycles lie; wide at short ones, which hold only reporting noise. */
const NARROWEST_BAND = 1.5;
const BAND_SHARE = 0.15;
/** The counts in each opening stretch. */
const STRETCH = 3;
/** A simulation that dies out has no power; it is given this much. */
const LEAST_POWER = 1e-6;

export function bandsOf({ series }: Model): Band[] {
  return wideningBands(series.rows.length, NARROWEST_BAND, BAND_SHARE);
}

/** After the bands come the mean and the two stretches. */
export const featuresPerColumn = (model: Model): number => bandsOf(model).length + 3;

/** A function from a column's counts to its features. A count that the data lack is bridged in simulations too. */
export function featuresOf(
  model: Model,
  { counts, family }: Observation,
): (reported: ArrayLike<number | null>) => number[] {
  const powerOf = bandPowerOf(counts.length, bandsOf(model));
  const present = counts.flatMap((count, i) => (count === null ? [] : [i]));
  // The inverse hyperbolic sine is a logarithm that stays straight through zero.
  const scale = FAMILIES[family].discrete
    ? 2
    : 0.01 * mean(present.map((i) => Math.abs(counts[i] as number))) || 1;
  const series = new Float64Array(counts.length);
  return (reported) => {
    let before = -1;
    for (const i of present) {
      series[i] = Math.asinh((reported[i] as number) / scale);
      for (let gap = before + 1; gap < i; gap++) {
        series[gap] =
          before < 0
            ? series[i]
            : series[before] + ((series[i] - series[before]) * (gap - before)) / (i - before);
      }
      before = i;
    }
    series.fill(series[before], before);
    const stretch = (from: number): number => mean(present.slice(from, from + STRETCH).map((i) => series[i]));
    return [
      ...powerOf(series).map((power) => Math.log(power + LEAST_POWER)),
      mean(series),
      stretch(0),
      stretch(STRETCH),
    ];
  };
}
