// One report's update, as assumed-density filtering. The states are taken to be jointly lognormal with the
// moments that the filter carries, and take the exact moments of their posterior. So no mean turns negative.
import { FAMILIES, type Family } from "../../model/families.ts";
import type { FamilyName } from "../../model/file.ts";
import { covarianceIndex } from "./moments.ts";
import { MAX_NODES, Quadrature } from "./quadrature.ts";

/** A mean of fewer people than this counts as this many, so that ratios stay finite. */
const LEAST_MEAN = 1e-10;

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

  /** Given z, state i has mean m_i · g_i(z), with g_i = exp(b_i z - b_i^2 / 2) and b_i its log's slope on z. */
  private condition(moments: Float64Array): void {
    const { size, target, lasting, growth, slopes, shifts, means } = this;
    const { weights, nodes, firstNode, spacing, prior } = this.quadrature;
    const { sd } = prior;
    for (let i = 0; i < size; i++) means[i] = Math.max(moments[i], LEAST_MEAN);
    for (let i = 0; i < lasting; i++) {
      const together = moments[covarianceIndex(size, i, target)] / (means[i] * means[target]);
      const own = Math.sqrt(
        Math.log1p(Math.max(0, moments[covarianceIndex(size, i, i)]) / (means[i] * means[i])),
      );
      // Moments that no lognormal has would give a correlation beyond 1.
      const slope = sd > 0 ? Math.max(-own, Math.min(own, Math.log1p(Math.max(together, -0.99)) / sd)) : 0;
      // g - 1 is carried, not g, as it may be tiny.
      const ratio = Math.expm1(slope * spacing);
      let excess = Math.expm1(slope * (firstNode - slope / 2));
      let shift = 0;
      for (let n = 0; n < nodes; n++) {
        growth[i * MAX_NODES + n] = excess;
        shift += weights[n] * excess;
        excess =
          excess > -0.999
            ? excess + ratio * (1 + excess)
            : Math.expm1(slope * (firstNode + (n + 1) * spacing - slope / 2));
      }
      slopes[i] = slope;
      shifts[i] = Math.max(shift, 1e-12 - 1);
    }
    for (let i = 0, at = size; i < lasting; i++) {
      for (let j = 0; j <= i; j++, at++) {
        let between = 0;
        for (let n = 0; n < nodes; n++)
          between +=
            weights[n] * (growth[i * MAX_NODES + n] - shifts[i]) * (growth[j * MAX_NODES + n] - shifts[j]);
        const scale = means[i] * means[j];
        const explained = Math.expm1(slopes[i] * slopes[j]);
        const within = (moments[at] / scale - explained) / (1 + explained);
        moments[at] = scale * (between + within * (between + (1 + shifts[i]) * (1 + shifts[j])));
      }
      if (moments[at - 1] < 0) moments[at - 1] = 0;
      for (let j = 0; j < i; j++) {
        const most = Math.sqrt(moments[at - 1] * moments[covarianceIndex(size, j, j)]);
        const index = at - 1 - i + j;
        moments[index] = Math.max(-most, Math.min(most, moments[index]));
      }
      moments[i] = means[i] * (1 + shifts[i]);
    }
  }
}
