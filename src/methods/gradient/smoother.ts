// A smooth curve through the counts, and its gradient (Ellner and others 2002).
import { middleOf, type Report } from "../../data/series.ts";
import { FAMILIES } from "../../model/families.ts";
import { solveBanded } from "../../numerics/banded.ts";
import { cubicBasis } from "../../numerics/bspline.ts";
import type { Regression } from "../../numerics/penalised-regression.ts";
import type { Random } from "../../numerics/random.ts";
import { UnitTerms } from "../../numerics/regression-families.ts";
import { fitByReml, spreadOf } from "../../numerics/reml.ts";
import { SparseRows } from "../../numerics/sparse.ts";
import { clamp } from "../../numerics/summaries.ts";
import { refuse, type Setting } from "../shared/reconstruction/setting.ts";

export type CountFamily = "negbin" | "poisson" | "quasipoisson";

export interface SmootherSettings {
  observed: Setting["observed"];
  /** The rate at which infectives stop being so: gamma + mu. */
  removal: number;
  /** In generations. Default 6. */
  knotSpacing?: number;
  /** Default `negbin`. */
  family?: CountFamily;
}

/** A value for each report. */
export interface SmoothCurve {
  /** The mean counts. */
  means: Float64Array;
  /** Of the log of the curve, at the report's middle. */
  gradients: Float64Array;
  /** New infections for each infective, beta·S/N, there: the gradient of log prevalence plus the removal rate. */
  infectionRates: Float64Array;
}

export interface SmoothedCounts extends SmoothCurve {
  /** The distribution of a count about its mean. */
  errors: { family: "negbin" | "negbin1" | "poisson"; dispersion: number };
  knots: number;
  converged: boolean;
  /** Counts drawn about the curve, and the curve that they would give. */
  redraw(random: Random): SmoothCurve & { counts: Float64Array };
}

const FEWEST_PIECES = 3;
const FEWEST_COUNTS_A_PIECE = 2.5;
/** So slight that it matters only across gaps and runs of zeros, where the spline would otherwise be free. */
const STEADYING_WEIGHT = 0.01;
/** The share of a report over which the gradient is taken. */
const NUDGE = 1e-4;

/** Natural cubic splines on even knots: the outer B-spline at each end is tied so that the curve is straight there. */
function naturalBasis(positions: number[], size: number): SparseRows {
  const rows = new SparseRows(positions.length, size);
  for (const position of positions) {
    const { indices, weights } = cubicBasis(position, size + 2);
    indices.forEach((index, k) => {
      const column = clamp(index - 1, 0, size - 1);
      const outward = index - 1 - column;
      rows.add(column, outward === 0 ? weights[k] : 2 * weights[k]);
      if (outward !== 0) rows.add(column - outward, -weights[k]);
    });
    rows.endRow();
  }
  return rows;
}

/**
 * Incidence leads prevalence, so its gradient is not that of the infectives while S or beta changes. With
 * dI/dt = incidence - removal·I, the infectives for each unit of incidence follow from the curve itself.
 */
function ratesFromIncidence(
  rows: readonly Report[],
  logCurve: Float64Array,
  firstGradient: number,
  removal: number,
): Float64Array {
  const rates = new Float64Array(rows.length);
  let ratio = 1 / Math.max(firstGradient + removal, removal / 4);
  for (let half = 0; half < 2 * rows.length; half++) {
    const { start, end } = rows[half >> 1];
    const length = (end - start) / 2;
    const decay = logCurve[half + 1] - logCurve[half] + removal * length;
    ratio = ratio * Math.exp(-decay) + length * (decay === 0 ? 1 : -Math.expm1(-decay) / decay);
    if (half % 2 === 0) rates[half >> 1] = 1 / ratio;
  }
  return rates;
}

export function smoothCounts(rows: readonly Report[], settings: SmootherSettings): SmoothedCounts {
  const { observed, removal, knotSpacing = 6, family = "negbin" } = settings;
  const [from, to] = [rows[0].start, rows[rows.length - 1].end];
  const counted = [...rows.keys()].filter((t) => rows[t].cases !== null);
  const wanted = Math.max(FEWEST_PIECES, Math.ceil(((to - from) * removal) / knotSpacing - 0.05));
  const knots = 1 + Math.max(1, Math.min(wanted, Math.floor(counted.length / FEWEST_COUNTS_A_PIECE)));
  const basisAt = (times: number[]): SparseRows =>
    naturalBasis(
      times.map((time) => (time - from) / (to - from)),
      knots,
    );
  const isStock = observed === "prevalence";
  const atReports = basisAt(rows.map((row) => (isStock ? row.end : middleOf(row))));
  const atHalves = basisAt([from, ...rows.flatMap((row) => [middleOf(row), row.end])]);
  const nudged = basisAt(rows.map((row) => middleOf(row) + NUDGE * (row.end - row.start)));
  const exposures = rows.map(({ start, end }) => (isStock ? 0 : Math.log(end - start)));

  const regression: Regression = {
    family,
    response: new Float64Array(counted.map((t) => rows[t].cases ?? 0)),
    linear: true,
    roughness: { size: knots, order: 2, cyclic: false },
    predict(coefficients, derivatives) {
      const { starts, columns, values } = atReports;
      for (const t of counted) {
        for (let k = starts[t]; k < starts[t + 1]; k++) derivatives.add(columns[k], values[k]);
        derivatives.endRow();
      }
      const logRates = atReports.times(coefficients);
      return new Float64Array(counted.map((t) => logRates[t] + exposures[t]));
    },
  };
  const logs = regression.response.map((count) => Math.log(count + 0.5));
  const rough = fitByReml({ ...regression, family: "normal", response: logs }, new Float64Array(knots), {
    weight: STEADYING_WEIGHT,
  });
  const fit = rough && fitByReml(regression, rough.coefficients, { weight: STEADYING_WEIGHT });
  if (!fit)
    refuse(
      "undetermined",
      "No smooth curve can be drawn through the counts.",
      "Use --method laplace or trajectory.",
    );

  const curveOf = (coefficients: Float64Array): SmoothCurve => {
    const logCurve = atHalves.times(coefficients);
    const gradients = nudged
      .times(coefficients)
      .map((value, t) => (value - logCurve[2 * t + 1]) / (NUDGE * (rows[t].end - rows[t].start)));
    return {
      means: atReports.times(coefficients).map((value, t) => Math.exp(value + exposures[t])),
      gradients,
      infectionRates:
        observed === "incidence"
          ? ratesFromIncidence(rows, logCurve, gradients[0], removal)
          : gradients.map((gradient) => gradient + removal),
    };
  };
  const curve = curveOf(fit.coefficients);
  const { scale } = spreadOf(regression, fit);
  const errors: SmoothedCounts["errors"] =
    family === "negbin"
      ? { family, dispersion: fit.size }
      : { family: scale > 1 ? "negbin1" : "poisson", dispersion: scale - 1 };
  return {
    ...curve,
    errors,
    knots,
    converged: fit.converged,
    redraw(random) {
      const counts = curve.means.map((mean) =>
        FAMILIES[errors.family].draw(random, mean, errors.dispersion, 0),
      );
      // One Newton step from the fit gives the new curve to first order.
      const terms = new UnitTerms(family, fit.size);
      const slopes = new Float64Array(fit.slopes.length);
      counted.forEach((t, i) => {
        terms.set(counts[t], fit.predictor[i]);
        slopes[i] = terms.slope;
      });
      const shift = solveBanded(fit.factor, fit.derivatives.transposeTimes(slopes));
      return { ...curveOf(shift.map((value, j) => value + fit.coefficients[j])), counts };
    },
  };
}
