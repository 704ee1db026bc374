// Whether and how a fit's beta changes.
import { seasonsOf } from "../../data/clock.ts";
import type { FitResult } from "../../methods/result.ts";
import { type Axis, seasonAxis } from "../toolkit/axes.ts";

export function cycleAxis({ provenance: { data, model }, timeUnit }: FitResult): Axis {
  return seasonAxis(seasonsOf(data.clock, model.period), timeUnit);
}

/** True where the values differ by no more than rounding error. */
export function isLevel(values: readonly number[]): boolean {
  return values.every((value) => Math.abs(value - values[0]) <= 1e-9 * Math.abs(values[0]));
}

export function isSeasonal({ details }: FitResult): boolean {
  return !isLevel(details.seasonalBeta?.map(({ estimate }) => estimate) ?? []);
}
