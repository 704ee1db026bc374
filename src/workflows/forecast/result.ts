import type { Warning } from "../../common/warning.ts";
import type { TimeUnit } from "../../data/clock.ts";
import type { MethodName } from "../../methods/options.ts";
import { mean } from "../../numerics/summaries.ts";

/** What will be reported in one column of one report. */
export interface ForecastRow {
  column: string;
  /** The report's end. */
  time: number;
  /** The report's first day. */
  date: string | null;
  /** Reports after the last fitted one, from 1. */
  horizon: number;
  mean: number;
  median: number;
  /** The central interval of the forecast's `level`. */
  lower: number;
  upper: number;
  /** By probability: `{ "0.05": 310, … }`. */
  quantiles: Record<string, number>;
}

export interface Forecast {
  format: 1;
  /** Of the fit. */
  method: MethodName;
  timeUnit: TimeUnit | null;
  level: number;
  rows: ForecastRow[];
  /** What the forecast takes the future to be like, in plain words. */
  assumptions: string[];
  warnings: Warning[];
  provenance: { version: string; draws: number; seed: number };
}

/** Quantiles are values of the sample, so that those of counts are whole. */
export function summariseDraws(
  draws: readonly number[],
  level: number,
  probabilities: readonly number[],
): Pick<ForecastRow, "mean" | "median" | "lower" | "upper" | "quantiles"> {
  const sorted = Float64Array.from(draws).sort();
  const quantile = (p: number): number => sorted[Math.max(0, Math.ceil(p * sorted.length - 1e-9) - 1)];
  return {
    mean: mean(sorted),
    median: quantile(0.5),
    lower: quantile((1 - level) / 2),
    upper: quantile((1 + level) / 2),
    quantiles: Object.fromEntries(probabilities.map((p) => [String(p), quantile(p)])),
  };
}
