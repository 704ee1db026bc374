// The parts of a result that both regression methods fill in the same way.
import type { Warning } from "../../../common/warning.ts";
import { dateAt } from "../../../data/clock.ts";
import { FAMILIES } from "../../../model/families.ts";
import type { FamilyName } from "../../../model/file.ts";
import { normalQuantile } from "../../../numerics/special.ts";
import { clamp, mean } from "../../../numerics/summaries.ts";
import type { Interval, ParameterEstimate, TransmissionRow } from "../../result.ts";
import type { Basis } from "./basis.ts";
import type { Reconstructed } from "./reconstruct.ts";
import type { Setting } from "./setting.ts";

export function mapInterval(
  { estimate, lower, upper }: Interval,
  rising: (value: number) => number,
): Interval {
  const bound = (value: number | null): number | null => (value === null ? null : rising(value));
  return { estimate: rising(estimate), lower: bound(lower), upper: bound(upper) };
}

export const pointValue = (estimate: number): Interval => ({ estimate, lower: null, upper: null });

export const fixedValue = (estimate: number): ParameterEstimate => ({ ...pointValue(estimate), fixed: true });

/** `effective` is beta times the susceptible share, which is known better than either; null where it is not known. */
export function transmissionRow(
  { series, gamma, mu }: Setting,
  time: number,
  beta: Interval,
  effective: Interval | null,
): TransmissionRow {
  const perGeneration = (rate: number): number => rate / (gamma + mu);
  const R0 = mapInterval(beta, perGeneration);
  const Rt = effective && mapInterval(effective, perGeneration);
  return {
    time,
    date: dateAt(series.clock, time),
    beta: beta.estimate,
    lower: beta.lower,
    upper: beta.upper,
    R0: R0.estimate,
    Rt: Rt?.estimate ?? null,
    R0Lower: R0.lower,
    R0Upper: R0.upper,
    RtLower: Rt?.lower ?? null,
    RtUpper: Rt?.upper ?? null,
  };
}

export function knownParameters({ gamma, mu, rows }: Setting): Record<string, ParameterEstimate> {
  return {
    gamma: fixedValue(gamma),
    mu: fixedValue(mu),
    N: fixedValue(mean(rows.map((row) => row.population))),
  };
}

export function meanBetaAndR0({ gamma, mu }: Setting, meanBeta: Interval): Record<string, Interval> {
  return { meanBeta, R0: mapInterval(meanBeta, (beta) => beta / (gamma + mu)) };
}

/** `varying.rho`, where the reporting rate changes. */
export function varyingReporting(
  times: number[],
  { reporting }: Reconstructed,
): Record<string, (Interval & { time: number })[]> {
  if (reporting.every((rate) => rate === reporting[0])) return {};
  return { rho: times.map((time, i) => ({ time, ...pointValue(reporting[i]) })) };
}

/** The normal quantile of the middle of a count's step in its distribution function. */
export function countResidual(
  family: FamilyName,
  count: number,
  expected: number,
  dispersion: number,
): number {
  const [below, through] = [-1, 0].map((shift) =>
    FAMILIES[family].cdf(Math.round(count) + shift, expected, dispersion, 0),
  );
  return normalQuantile(clamp((below + through) / 2, 1e-15, 1 - 1e-15));
}

/** Where no count informs a curve, its rows keep their level but claim no interval and no Rt. */
export function withoutUninformed(
  transmission: TransmissionRow[],
  isInformed: (row: TransmissionRow, i: number) => boolean,
): { transmission: TransmissionRow[]; warnings: Warning[] } {
  const count = transmission.filter((row, i) => !isInformed(row, i)).length;
  const unknown = {
    lower: null,
    upper: null,
    R0Lower: null,
    R0Upper: null,
    Rt: null,
    RtLower: null,
    RtUpper: null,
  };
  const message = `At ${count} of ${transmission.length} reports there are too few cases to say anything of beta. It is carried over from the others, with no interval, and enters the mean; --from and --to can leave out such ends.`;
  return {
    transmission: transmission.map((row, i) => (isInformed(row, i) ? row : { ...row, ...unknown })),
    warnings: count > 0 ? [{ code: "beta-carried-over", message }] : [],
  };
}

export const isInSpan = ({ span }: Basis, time: number): boolean =>
  !span || (time >= span[0] && time <= span[1]);
