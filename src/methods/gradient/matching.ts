// The regressions of the infection rate for each infective, gradient + gamma + mu, on the susceptibles.
import { middleOf } from "../../data/series.ts";
import { cubicBasis, type SparseRow } from "../../numerics/bspline.ts";
import type { Regression } from "../../numerics/penalised-regression.ts";
import { fitByReml } from "../../numerics/reml.ts";
import { type Basis, rowValue } from "../shared/reconstruction/basis.ts";
import type { Reconstructed } from "../shared/reconstruction/reconstruct.ts";
import type { SusceptibleRegression } from "../shared/reconstruction/sbar-fit.ts";
import { refuse, type Tally } from "../shared/reconstruction/setting.ts";

/** What stays the same whatever counts are drawn. */
export interface Matching {
  rows: Tally[];
  /** The reports whose gradients are matched, and their precisions. */
  used: number[];
  weights: Float64Array;
  /** Gradients between two knots are one piece of information, not several. */
  independentShare: number;
}

/** From one set of counts; a value for each report, at its middle. */
export interface Sample {
  infectionRates: Float64Array;
  /** S/N */
  sharesOf(state: Reconstructed): Float64Array;
}

/** More than these only retrace the smoother's cubic, at a cost in every draw. */
const GRADIENTS_A_PIECE = 5;
const ENOUGH_GRADIENTS = 200;
const CURVE_SIZE = 8;
const SEASON_CURVE_SIZE = 4;
const FEWEST_IN_A_SEASON = 5;

export function basisRowsOf(basis: Basis, rows: readonly Tally[]): SparseRow[] {
  return rows.map((row) => basis.at(middleOf(row)));
}

/** Normal errors about exp(log beta(t) + log(S/N)). */
export function logLinkRegression(
  matching: Matching,
  basis: Basis,
  basisRows: SparseRow[],
  sample: Sample,
): SusceptibleRegression {
  const { independentShare } = matching;
  const independent = matching.used.length * independentShare;
  // A penalty fills in between gradients, where a level of beta without one needs its own.
  const needsAll = !basis.roughness && basis.size > 1;
  const wanted = Math.max(GRADIENTS_A_PIECE * independent, ENOUGH_GRADIENTS);
  const stride = needsAll ? 1 : Math.max(1, Math.floor(matching.used.length / wanted));
  const used = matching.used.filter((_, i) => i % stride === 0);
  const weights = matching.weights.filter((_, i) => i % stride === 0).map((weight) => weight * stride);
  const response = new Float64Array(used.map((t) => sample.infectionRates[t]));
  const sampleSize = Math.max(independent, 2 + (basis.roughness ? 2 : basis.size));
  const at = (state: Reconstructed): Regression => {
    const shares = sample.sharesOf(state);
    return {
      family: "normal",
      response,
      weights,
      sampleSize,
      linear: false,
      roughness: basis.roughness,
      predict(coefficients, derivatives) {
        const means = new Float64Array(used.length);
        for (let i = 0; i < used.length; i++) {
          const row = basisRows[used[i]];
          means[i] = Math.exp(rowValue(row, coefficients)) * shares[used[i]];
          for (let k = 0; k < row.indices.length; k++)
            derivatives.add(row.indices[k], means[i] * row.weights[k]);
          derivatives.endRow();
        }
        return means;
      },
    };
  };
  const meanSize = response.reduce((total, rate) => total + Math.abs(rate), 0) / used.length;
  return { basis, at, start: ({ sbar }) => new Float64Array(basis.size).fill(Math.log(meanSize / sbar)) };
}

/** Reports that share one curve in S. Its penalty weight is chosen once, and kept for redrawn counts. */
export interface CurveGroup {
  members: number[];
  /** Places in `used`. */
  matched: number[];
  weight?: number;
}

/** One group for each level of `levels`; one in all where there are none. */
export function curveGroups({ rows, used }: Matching, levels: Basis | null): CurveGroup[] {
  const groups = Array.from({ length: levels?.size ?? 1 }, (): CurveGroup => ({ members: [], matched: [] }));
  const groupOf = (t: number): CurveGroup => groups[levels?.at(middleOf(rows[t])).indices[0] ?? 0];
  for (const t of rows.keys()) groupOf(t).members.push(t);
  for (const [i, t] of used.entries()) groupOf(t).matched.push(i);
  const fewest = Math.min(...groups.map(({ matched }) => matched.length));
  if (fewest >= FEWEST_IN_A_SEASON) return groups;
  return refuse(
    "too-few-reports",
    `A curve in S needs at least ${FEWEST_IN_A_SEASON} reports${levels ? " at each time of year" : ""}, and there are only ${fewest}.`,
    "Use --gradient-form log-link.",
  );
}

/** Normal errors about g(S), with a penalised spline g for each group. Gives g at each report, or NaN. */
export function fitCurves(
  matching: Matching,
  groups: CurveGroup[],
  infectionRates: Float64Array,
  shares: Float64Array,
): Float64Array {
  const { used, weights, independentShare } = matching;
  const size = groups.length > 1 ? SEASON_CURVE_SIZE : CURVE_SIZE;
  const fitted = new Float64Array(shares.length).fill(Number.NaN);
  for (const group of groups) {
    const reports = group.matched.map((i) => used[i]);
    const lowest = reports.reduce((least, t) => Math.min(least, shares[t]), Infinity);
    const highest = reports.reduce((most, t) => Math.max(most, shares[t]), -Infinity);
    const rowAt = (t: number): SparseRow => cubicBasis((shares[t] - lowest) / (highest - lowest || 1), size);
    const basisRows = reports.map(rowAt);
    const regression: Regression = {
      family: "normal",
      response: new Float64Array(reports.map((t) => infectionRates[t])),
      weights: new Float64Array(group.matched.map((i) => weights[i])),
      // Reports a whole cycle apart are independent.
      sampleSize: groups.length > 1 ? reports.length : Math.max(4, reports.length * independentShare),
      linear: true,
      roughness: { size, order: 2, cyclic: false },
      predict(coefficients, derivatives) {
        for (const row of basisRows) {
          for (let k = 0; k < row.indices.length; k++) derivatives.add(row.indices[k], row.weights[k]);
          derivatives.endRow();
        }
        return new Float64Array(basisRows.map((row) => rowValue(row, coefficients)));
      },
    };
    const fit = fitByReml(
      regression,
      new Float64Array(size),
      group.weight === undefined ? {} : { weight: group.weight },
    );
    if (!fit) continue;
    group.weight = fit.weight;
    for (const t of group.members) fitted[t] = rowValue(rowAt(t), fit.coefficients);
  }
  return fitted;
}
