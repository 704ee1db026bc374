// One report's update, as assumed-density filtering. The states are taken to be jointly lognormal with the
// moments that the filter carries. The true count is integrated out against the family's own density, by the
// trapezoid rule about the mode, and the states take the exact posterior moments. So zeros and small counts
// need no offset, and no mean turns negative.
import { FAMILIES, type Family } from "../../model/families.ts";
import type { FamilyName } from "../../model/file.ts";
import { LOG_TWO_PI } from "../../numerics/special.ts";
import { covarianceIndex } from "./moments.ts";
import { type ReportDensity, reportDensityOf } from "./report-density.ts";

/** A mean of fewer people than this counts as this many, so that ratios stay finite. */
const LEAST_MEAN = 1e-10;
/** Node spacing: in posterior standard deviations (error 2e-6), and at most on the log of the count. */
const SPACING = 1.2;
const WIDEST_LOG_SPACING = 0.8;
/** Nodes end where the log of the integrand has fallen by this much. */
const DEPTH = 10;
const MAX_NODES = 400;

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
  private readonly density: ReportDensity;
  private readonly weights = new Float64Array(MAX_NODES);
  private readonly growth: Float64Array;
  private readonly slopes: Float64Array;
  private readonly shifts: Float64Array;
  private readonly means: Float64Array;
  // The report in hand; the log of its true count is centre + sd · z, with z standard normal.
  private y = 0;
  private reporting = 0;
  private background = 0;
  private dispersion = 0;
  private centre = 0;
  private sd = 0;
  // What a fresh pass chose, and the constant part of the last density.
  private firstNode = 0;
  private spacing = 0;
  private nodes = 0;
  private freshMean = 0;
  private freshCount = 0;
  private readonly remembered = Float64Array.of(Number.NaN, Number.NaN, 0);

  constructor(
    name: FamilyName,
    private readonly size: number,
    private readonly target: number,
  ) {
    this.family = FAMILIES[name];
    this.density = reportDensityOf(name);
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
    this.reporting = law[0];
    this.background = law[1];
    this.dispersion = law[2];
    this.sd = Math.sqrt(logVariance);
    this.centre = Math.log(count) - logVariance / 2;
    this.mean = Math.max(law[0] * count + law[1], LEAST_MEAN * LEAST_MEAN);
    const fromCount = logVariance * ((law[0] * count) / this.mean) ** 2;
    if (fresh) {
      this.freshMean = this.mean;
      this.freshCount = count;
      // A family's variance is at most quadratic in the count, so this is its exact mean over the count.
      const at = (share: number): number =>
        family.variance(law[0] * count * share + law[1], law[2], count * share);
      const bend = at(2) - 2 * at(1) + family.variance(law[1], law[2], 0);
      this.variance = at(1) + relative * (Math.max(0, bend) / 2 + (law[0] * count) ** 2);
    }
    this.dispersal =
      fromCount + family.variance(this.freshMean, law[2], this.freshCount) / this.freshMean ** 2;
    if (fresh) this.spread = this.dispersal + 1e-12;
    this.location = Math.log(this.mean) - (fromCount * fromCount) / (2 * this.spread);
  }

  /** Conditions the moments on the report that was just predicted. False where it is impossible. */
  assimilate(moments: Float64Array, y: number, fresh: boolean): boolean {
    this.y = y;
    if (fresh) this.placeNodes();
    else
      for (let n = 0; n < this.nodes; n++)
        this.weights[n] = this.logIntegrand(this.firstNode + n * this.spacing);
    const { weights, nodes, remembered } = this;
    let peak = -Infinity;
    for (let n = 0; n < nodes; n++) peak = Math.max(peak, weights[n]);
    let total = 0;
    for (let n = 0; n < nodes; n++) {
      weights[n] = Math.exp(weights[n] - peak);
      total += weights[n];
    }
    if (remembered[0] !== y || remembered[1] !== this.dispersion) {
      remembered[0] = y;
      remembered[1] = this.dispersion;
      remembered[2] = this.density.constant(y, this.dispersion);
    }
    this.logLik = remembered[2] + peak + Math.log(total * this.spacing) - LOG_TWO_PI / 2;
    if (!Number.isFinite(this.logLik)) return false;
    for (let n = 0; n < nodes; n++) weights[n] /= total;
    this.condition(moments);
    return true;
  }

  private logIntegrand(z: number): number {
    const count = Math.exp(this.centre + this.sd * z);
    return (
      this.density.varying(this.y, this.reporting * count + this.background, this.dispersion, count) -
      (z * z) / 2
    );
  }

  /** Finds the mode by Newton's method on differences, from where a normal log count would put it. */
  private placeNodes(): void {
    const { sd, reporting, weights } = this;
    const seen = Math.max(this.y - this.background, 0) + (this.family.discrete ? 0.5 : 1e-3 * this.mean);
    const noise =
      (this.family.variance(seen + this.background, this.dispersion, seen / reporting) +
        1e-3 * Number(this.family.discrete)) /
      seen ** 2;
    let mode = reporting > 0 ? (sd * (Math.log(seen / reporting) - this.centre)) / (sd * sd + noise) : 0;
    let width = reporting > 0 ? Math.sqrt(noise / (sd * sd + noise)) : 1;
    let height = this.logIntegrand(mode);
    for (let round = 0; round < 60; round++) {
      const [left, right] = [this.logIntegrand(mode - width / 2), this.logIntegrand(mode + width / 2)];
      const curvature = Math.max(1, (4 * (2 * height - left - right)) / (width * width));
      let step = (right - left) / width / curvature;
      const before = width;
      width = Math.max(curvature ** -0.5, before / 8);
      if (!(Math.abs(step) > 0.3 * width || width < before / 2)) break;
      for (let tries = 0; tries < 30 && !(this.logIntegrand(mode + step) >= height); tries++) step /= 2;
      mode += step;
      height = this.logIntegrand(mode);
    }
    const spacing = Math.min(SPACING * width, WIDEST_LOG_SPACING / sd);
    let nodes = 0;
    do weights[nodes] = this.logIntegrand(mode - (nodes + 1) * spacing);
    while (weights[nodes++] > height - DEPTH && nodes < MAX_NODES / 2);
    for (let n = 0; n < nodes >> 1; n++)
      [weights[n], weights[nodes - 1 - n]] = [weights[nodes - 1 - n], weights[n]];
    this.firstNode = mode - nodes * spacing;
    weights[nodes++] = height;
    // To the right, the square of the count lifts the integrand of the posterior variance.
    for (let n = 1; nodes < MAX_NODES; n++) {
      weights[nodes] = this.logIntegrand(mode + n * spacing);
      if (!(weights[nodes++] + 2 * sd * n * spacing > height - DEPTH)) break;
    }
    this.spacing = spacing;
    this.nodes = nodes;
  }

  /** Given z, state i has mean m_i · g_i(z), with g_i = exp(b_i z - b_i^2 / 2) and b_i its log's slope on z. */
  private condition(moments: Float64Array): void {
    const { size, target, sd, weights, nodes, growth, slopes, shifts, means } = this;
    for (let i = 0; i < size; i++) means[i] = Math.max(moments[i], LEAST_MEAN);
    for (let i = 0; i < size; i++) {
      const together = moments[covarianceIndex(size, i, target)] / (means[i] * means[target]);
      const own = Math.sqrt(
        Math.log1p(Math.max(0, moments[covarianceIndex(size, i, i)]) / (means[i] * means[i])),
      );
      // Moments that no lognormal has would give a correlation beyond 1.
      const slope = sd > 0 ? Math.max(-own, Math.min(own, Math.log1p(Math.max(together, -0.99)) / sd)) : 0;
      // g - 1 is carried, not g, as it may be tiny.
      const ratio = Math.expm1(slope * this.spacing);
      let excess = Math.expm1(slope * (this.firstNode - slope / 2));
      let shift = 0;
      for (let n = 0; n < nodes; n++) {
        growth[i * MAX_NODES + n] = excess;
        shift += weights[n] * excess;
        excess =
          excess > -0.999
            ? excess + ratio * (1 + excess)
            : Math.expm1(slope * (this.firstNode + (n + 1) * this.spacing - slope / 2));
      }
      slopes[i] = slope;
      shifts[i] = Math.max(shift, 1e-12 - 1);
    }
    for (let i = 0, at = size; i < size; i++) {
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
