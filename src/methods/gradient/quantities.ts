// What gradient matching estimates from one set of counts, in the form that the user chose.
import type { SparseRow } from "../../numerics/bspline.ts";
import { mean } from "../../numerics/summaries.ts";
import { type Basis, basisOf, rowValue } from "../shared/reconstruction/basis.ts";
import type { SbarFit } from "../shared/reconstruction/sbar-fit.ts";
import type { GradientForm } from "../shared/regression-options.ts";
import type { GradientFit } from "./core.ts";
import { basisRowsOf, curveGroups, fitCurves, type Sample } from "./matching.ts";

export type Quantities = Record<"beta" | "effective" | "seasonal" | "susceptibles" | "single", Float64Array>;

/** The places in `single`. */
export const SINGLE = { meanBeta: 0, sbar: 1, rho: 2 } as const;

export interface Estimator {
  /** The setting's reports for which there is a beta: `count` of them, from `first`. */
  first: number;
  count: number;
  seasons: number[] | null;
  /** `effective` (beta·S/N) and `susceptibles` are for the ledger's reports. */
  estimate(sample: Sample, fit: SbarFit): Quantities;
}

function complete(
  beta: Float64Array,
  effective: Float64Array,
  seasonal: Float64Array,
  { state }: SbarFit,
): Quantities {
  const single = Float64Array.of(
    mean(seasonal.length > 0 ? seasonal : beta),
    state.sbar,
    mean(state.reporting),
  );
  return { beta, effective, seasonal, susceptibles: state.susceptibles, single };
}

function logLinkEstimator({ setting, ledger, basis }: GradientFit): Estimator {
  const reportRows = basisRowsOf(basis, setting.rows);
  const cycleRows = basis.cycle?.map(({ row }) => row) ?? [];
  return {
    first: 0,
    count: reportRows.length,
    seasons: basis.cycle?.map(({ season }) => season) ?? null,
    estimate(sample, best) {
      const betaAt = (rows: SparseRow[]): Float64Array =>
        new Float64Array(rows.map((row) => Math.exp(rowValue(row, best.fit.coefficients))));
      const beta = betaAt(reportRows);
      const effective = sample.sharesOf(best.state).map((share, t) => share * beta[t + ledger.offset]);
      return complete(beta, effective, betaAt(cycleRows), best);
    },
  };
}

/** Beta is g(S)·N/S. A free curve in S cannot tell sbar, which is taken from the log-link fit. */
function curveEstimator({ ledger, matching }: GradientFit, levels: Basis | null): Estimator {
  const groups = curveGroups(matching, levels);
  return {
    first: ledger.offset,
    count: ledger.rows.length,
    seasons: levels?.cycle?.map(({ season }) => season) ?? null,
    estimate(sample, best) {
      const shares = sample.sharesOf(best.state);
      const effective = fitCurves(matching, groups, sample.infectionRates, shares);
      const beta = effective.map((rate, t) => rate / shares[t]);
      const seasonal = levels ? groups.map(({ members }) => mean(members.map((t) => beta[t]))) : [];
      return complete(beta, effective, new Float64Array(seasonal), best);
    },
  };
}

export function estimatorOf(gradient: GradientFit, form: GradientForm): Estimator {
  if (form === "log-link") return logLinkEstimator(gradient);
  return curveEstimator(
    gradient,
    form === "by-season" ? basisOf("steps", gradient.setting, gradient.reports, "middles") : null,
  );
}
