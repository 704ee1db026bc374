// Profile intervals. At each sbar the log likelihood is taken to be a parabola in the coefficients, so an
// interval is the union, over the sbar inside its own interval, of what is left of the cut-off.
import { solveBanded } from "../../numerics/banded.ts";
import type { SparseRow } from "../../numerics/bspline.ts";
import { quadraticForm, type Rows, zeros } from "../../numerics/linear.ts";
import { type RegressionSpread, spreadOf } from "../../numerics/reml.ts";
import { studentCritical } from "../../numerics/student.ts";
import type { Interval, Profile } from "../result.ts";
import { rowValue } from "../shared/reconstruction/basis.ts";
import type { Reconstructed } from "../shared/reconstruction/reconstruct.ts";
import { type ProfiledFit, profileSbar } from "../shared/reconstruction/sbar-profile.ts";
import type { TsirFit } from "./core.ts";

export type Bounded = Interval & { lower: number; upper: number };

/**
 * Where S is counted down from a known start, a report's error stays in every later S, besides entering the
 * links on its two sides. This is the variance of the regression's score if all the scatter is from reporting.
 */
function reportingVariance({ problem, best, links }: TsirFit, scale: number): Rows {
  const { derivatives, curvatures, coefficients } = best.fit;
  const { starts, columns, values } = derivatives;
  const alpha = problem.alphaOf(coefficients);
  const infections = problem.incidenceOf(best.state).values;
  const linkFrom = new Map(links.used.map((t, link) => [t, link]));
  const addLink = (to: Float64Array, link: number | undefined, factor: number): void => {
    if (link === undefined) return;
    for (let k = starts[link]; k < starts[link + 1]; k++)
      to[columns[k]] += factor * values[k] * curvatures[link];
  };
  const variance = zeros(coefficients.length);
  const throughS = new Float64Array(coefficients.length);
  for (let t = infections.length - 1; t >= 0; t--) {
    const [before, after] = [linkFrom.get(t - 1), linkFrom.get(t)];
    addLink(throughS, after, 1 / best.state.susceptibles[t]);
    const effect = throughS.map((value) => value * infections[t]);
    addLink(effect, before, 1);
    addLink(effect, after, -alpha);
    const error = scale / ((1 + alpha ** 2) * Math.max(1, curvatures[before ?? after ?? 0]));
    for (const [a, row] of variance.entries()) {
      for (let b = 0; b < row.length; b++) row[b] += error * effect[a] * effect[b];
    }
  }
  return variance;
}

/** The fits that the data do not reject. */
export class PlausibleFits {
  readonly spread: RegressionSpread;
  readonly critical: number;
  /** Null where sbar is known. */
  readonly profile: Profile | null;
  private readonly fits: ProfiledFit[];
  private readonly bestIndex: number;
  private readonly fromReporting: Rows | null;

  constructor(
    private readonly tsir: TsirFit,
    level: number,
  ) {
    const { problem, reconstruction, best, sbar } = tsir;
    this.spread = spreadOf(best.regression, best.fit);
    const residualDf = best.regression.response.length - this.spread.df - Number(sbar === null);
    this.critical = studentCritical(level, Math.max(1, residualDf));
    // A perfect fit would otherwise divide by zero.
    const scale = Math.max(this.spread.scale, 1e-12);
    const found =
      sbar === null ? profileSbar(problem, reconstruction, best, { scale, critical: this.critical }) : null;
    this.fromReporting = tsir.setting.firstSusceptibles === null ? null : reportingVariance(tsir, scale);
    this.profile = found?.profile ?? null;
    this.fits = found?.inside ?? [{ ...best, distance: 0 }];
    this.bestIndex = this.fits.findIndex(({ fit }) => fit === best.fit);
  }

  /** For each plausible fit, the interval of a rising function of a combination of the coefficients. */
  ranges(row: SparseRow, rising: (value: number) => number = (value) => value): Bounded[] {
    const { coefficients, factor } = this.tsir.best.fit;
    const direction = new Float64Array(coefficients.length);
    row.indices.forEach((index, k) => {
      direction[index] += row.weights[k];
    });
    const response = solveBanded(factor, direction);
    // The scatter may come from transmission or from reporting; the wider interval covers both.
    const variance = Math.max(
      this.spread.scale * rowValue(row, response),
      this.fromReporting ? quadraticForm(this.fromReporting, response) : 0,
    );
    return this.fits.map(({ fit, distance }) => {
      const value = rowValue(row, fit.coefficients);
      const reach = Math.sqrt(variance * (this.critical ** 2 - distance ** 2));
      return { estimate: rising(value), lower: rising(value - reach), upper: rising(value + reach) };
    });
  }

  /** Their union, after multiplying each by a positive function of its fit's state. */
  union(ranges: Bounded[], factor: (state: Reconstructed) => number = () => 1): Bounded {
    let [lower, upper] = [Infinity, -Infinity];
    for (let i = 0; i < ranges.length; i++) {
      const scale = factor(this.fits[i].state);
      lower = Math.min(lower, scale * ranges[i].lower);
      upper = Math.max(upper, scale * ranges[i].upper);
    }
    return { estimate: factor(this.tsir.best.state) * ranges[this.bestIndex].estimate, lower, upper };
  }

  /** Of something that depends on sbar alone; without bounds where it does not vary. */
  ofState(value: (state: Reconstructed) => number): Interval {
    const [first, last] = [value(this.fits[0].state), value(this.fits[this.fits.length - 1].state)];
    const estimate = value(this.tsir.best.state);
    if (first === last) return { estimate, lower: null, upper: null };
    return { estimate, lower: Math.min(first, last), upper: Math.max(first, last) };
  }
}
