// One report's update, as assumed-density filtering. The states are taken to be jointly lognormal with the
// moments that the filter carries, and take the exact moments of their posterior. So no mean turns negative.
import { FAMILIES, type Family } from "../../model/families.ts";
import type { FamilyName } from "../../model/file.ts";
import { clamp } from "../../numerics/summaries.ts";
import { covarianceIndex } from "./moments.ts";
import { MAX_NODES, Quadrature } from "./quadrature.ts";

/** A mean of fewer people than this counts as this many, so that ratios stay finite. */
const LEAST_MEAN = 1e-10;

/** Its argument is mostly small here, and the series is then exact to rounding and several times quicker. */
function expm1(x: number): number {
  if (Math.abs(x) > 0.05) return Math.expm1(x);
  return (
    x *
    (1 +
      x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720 + x * (1 / 5040 + x / 40320)))))))
  );
}

export class ReportUpdate {
  /** Of the report, given the earlier ones. */
  logLik = 0;
  mean = 0;
  variance = 0;
  /**
   * For Fisher's information, the report's log is taken as normal with this location and `spread` as variance.
   * `dispersal` is the spread at the fresh pass's mean: the part of its change that is not the location's.
   */
  location = 0;
  spread = 0;
  dispersal = 0;

  private readonly family: Family;
  private readonly quadrature: Quadrature;
  private readonly growth: Float64Array;
  private readonly slopes: Float64Array;
  private readonly shifts: Float64Array;
  private readonly means: Float64Array;
  private readonly variances: Float64Array;
  private readonly weighted = new Float64Array(MAX_NODES);
  private freshMean = 0;
  private freshCount = 0;

  constructor(
    name: FamilyName,
    private readonly size: number,
    private readonly target: number,
    /** Only so many states, from the first, are read again after this report. */
    private readonly lasting: number,
  ) {
    this.family = FAMILIES[name];
    this.quadrature = new Quadrature(name);
    this.growth = new Float64Array(size * MAX_NODES);
    this.slopes = new Float64Array(size);
    this.shifts = new Float64Array(size);
    this.means = new Float64Array(size);
    this.variances = new Float64Array(size);
  }

  /** The report's mean and variance. `law` holds its reporting rate, background and dispersion. */
  predict(moments: Float64Array, law: Float64Array, fresh: boolean): void {
    const { family, size, target } = this;
    const count = Math.max(moments[target], LEAST_MEAN);
    const relative = Math.max(0, moments[covarianceIndex(size, target, target)]) / (count * count);
    const logVariance = Math.log1p(relative);
    const { prior } = this.quadrature;
    prior.reporting = law[0];
    prior.background = law[1];
    prior.dispersion = law[2];
    prior.sd = Math.sqrt(logVariance);
    prior.centre = Math.log(count) - logVariance / 2;
    this.mean = Math.max(law[0] * count + law[1], LEAST_MEAN * LEAST_MEAN);
    const fromCount = logVariance * ((law[0] * count) / this.mean) ** 2;
    if (fresh) {
      this.freshMean = this.mean;
      this.freshCount = count;
      // A family's variance is at most quadratic in the count, so this is its exact mean over the count.
      const once = family.variance(law[0] * count + law[1], law[2], count);
      const twice = family.variance(2 * law[0] * count + law[1], law[2], 2 * count);
      const bend = twice - 2 * once + family.variance(law[1], law[2], 0);
      this.variance = once + relative * (Math.max(0, bend) / 2 + (law[0] * count) ** 2);
    }
    this.dispersal =
      fromCount + family.variance(this.freshMean, law[2], this.freshCount) / this.freshMean ** 2;
    if (fresh) this.spread = this.dispersal + 1e-12;
    this.location = Math.log(this.mean) - (fromCount * fromCount) / (2 * this.spread);
  }

  /** Conditions the moments on the report that was just predicted. False where it is impossible. */
  assimilate(moments: Float64Array, y: number, fresh: boolean): boolean {
    this.logLik = fresh ? this.quadrature.weighAfresh(y) : this.quadrature.weighAgain();
    if (!Number.isFinite(this.logLik)) return false;
    this.condition(moments);
    return true;
  }

  /**
   * Given z, state i has mean m_i · g_i(z), with g_i = exp(b_i z - b_i^2 / 2) and b_i its log's slope on z.
   * Finds b_i, the posterior mean of g_i - 1, and the deviation from that at each node.
   */
  private findGrowth(moments: Float64Array, i: number): void {
    const { size, target, growth, means } = this;
    const { weights, nodes, firstNode, spacing } = this.quadrature;
    const together = moments[covarianceIndex(size, i, target)] / (means[i] * means[target]);
    const own = Math.max(0, moments[covarianceIndex(size, i, i)]) / (means[i] * means[i]);
    const relative = moments[covarianceIndex(size, target, target)] / (means[target] * means[target]);
    // The logs are given the correlation of the counts. Matching the covariance instead can ask for one beyond 1.
    const correlation = own * relative > 0 ? clamp(together / Math.sqrt(own * relative), -1, 1) : 0;
    const slope = correlation * Math.sqrt(Math.log1p(own));
    // g - 1 is carried, not g, as it may be tiny.
    const ratio = expm1(slope * spacing);
    let excess = expm1(slope * (firstNode - slope / 2));
    let shift = 0;
    for (let n = 0, at = i * nodes; n < nodes; n++, at++) {
      growth[at] = excess;
      shift += weights[n] * excess;
      excess =
        excess > -0.999
          ? excess + ratio * (1 + excess)
          : Math.expm1(slope * (firstNode + (n + 1) * spacing - slope / 2));
    }
    shift = Math.max(shift, 1e-12 - 1);
    for (let at = i * nodes; at < (i + 1) * nodes; at++) growth[at] -= shift;
    this.slopes[i] = slope;
    this.shifts[i] = shift;
  }

  private condition(moments: Float64Array): void {
    const { size, lasting, growth, weighted, slopes, shifts, means, variances } = this;
    const { weights, nodes } = this.quadrature;
    for (let i = 0; i < size; i++) means[i] = Math.max(moments[i], LEAST_MEAN);
    for (let i = 0; i < lasting; i++) this.findGrowth(moments, i);
    for (let i = 0; i < lasting; i++) {
      const row = covarianceIndex(size, i, 0);
      for (let n = 0; n < nodes; n++) weighted[n] = weights[n] * growth[i * nodes + n];
      for (let j = i; j >= 0; j--) {
        let between = 0;
        for (let n = 0, at = j * nodes; n < nodes; n++, at++) between += weighted[n] * growth[at];
        const scale = means[i] * means[j];
        const explained = expm1(slopes[i] * slopes[j]);
        const within = (moments[row + j] - scale * explained) / (1 + explained);
        const covariance = scale * between + within * (between + (1 + shifts[i]) * (1 + shifts[j]));
        if (j === i) moments[row + j] = variances[i] = Math.max(0, covariance);
        else {
          const most = variances[i] * variances[j];
          moments[row + j] =
            covariance * covariance > most ? Math.sign(covariance) * Math.sqrt(most) : covariance;
        }
      }
      moments[i] = means[i] * (1 + shifts[i]);
    }
  }
}
