// Whether the starts agree. A few that end far below the rest are usual. A best that few reach is not, nor another
// peak that fits about as well, which no profile would find beyond a valley.
import type { Warning } from "../../common/warning.ts";
import { formatNumber, listInWords } from "../../common/wording.ts";
import { curvesOf } from "../../model/inputs.ts";
import { criticalValue } from "../../numerics/special.ts";
import type { Interval } from "../result.ts";
import type { Examination } from "../shared/profile.ts";
import type { StartRow } from "./details.ts";

export interface Rival {
  values: Float64Array;
  /** Below the optimum, in log likelihood. */
  gap: number;
  /** Its estimates that lie outside the intervals. */
  outliers: [name: string, value: number][];
}

const cutOffDepth = (level: number): number => criticalValue(level) ** 2 / 2;

/** The ends of starts that the data accept and the intervals leave out, the best first. */
export function rivalsAmong(
  starts: readonly StartRow[],
  { optimum: { model, likelihood, values: best, score }, intervals }: Examination,
  normalIntervals: Readonly<Record<string, Interval>>,
  level: number,
): Rival[] {
  // A start's row holds no coefficients of curves.
  if (curvesOf(model).length > 0) return [];
  const isOutside = ([name, value]: [string, number]): boolean => {
    const { lower, upper } = intervals.get(name) ?? normalIntervals[name];
    return value < (lower ?? -Infinity) || value > (upper ?? Infinity);
  };
  const rivals = starts.flatMap(({ logLik, parameters }): Rival[] => {
    if (logLik === null) return [];
    const values = best.map((value, i) => {
      const { name, estimated } = model.parameters[i];
      if (!estimated) return value;
      // A phase repeats with each cycle.
      return parameters[name] - (/(^|_)phase$/.test(name) ? Math.round(parameters[name] - value) : 0);
    });
    const outliers = model.parameters
      .flatMap(({ name, estimated }, i): Rival["outliers"] => (estimated ? [[name, values[i]]] : []))
      .filter(isOutside);
    const gap = outliers.length > 0 ? score.logLik - likelihood.logLik(values) : Infinity;
    return gap < cutOffDepth(level) ? [{ values, gap, outliers }] : [];
  });
  return rivals.sort((a, b) => a.gap - b.gap);
}

export function disagreement(
  starts: readonly StartRow[],
  [rival]: readonly Rival[],
  level: number,
): Warning[] {
  if (rival) {
    const values = rival.outliers.map(([name, value]) => `${name} = ${formatNumber(value)}`);
    const message = `The starts disagree: a separate optimum, with ${listInWords(values)}, fits about as well (${Math.max(0, rival.gap).toFixed(2)} lower in log likelihood). The intervals were stretched to reach it, but the values between the two may fit badly.`;
    return [{ code: "starts-disagree", message }];
  }
  const ends = starts.flatMap(({ logLik }) => logLik ?? []);
  const close = ends.filter((logLik) => logLik > Math.max(...ends) - cutOffDepth(level)).length;
  if (ends.length < 2 || (close > 1 && 3 * close >= ends.length)) return [];
  const message = `The starts disagree: only ${close} of ${ends.length} reached the best optimum. The likelihood has several peaks, and a better one may exist: try more with --starts.`;
  return [{ code: "starts-disagree", message }];
}
