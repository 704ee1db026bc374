// The posterior of a report's true count, by the trapezoid rule about its mode, against the family's own density.
// So zeros and small counts need no offset.
import { FAMILIES, type Family } from "../../model/families.ts";
import type { FamilyName } from "../../model/file.ts";
import { LOG_TWO_PI } from "../../numerics/special.ts";
import { type ReportDensity, reportDensityOf } from "./report-density.ts";

/** Node spacing: in posterior standard deviations (error 2e-6), and at most on the log of the count. */
const SPACING = 1.2;
const WIDEST_LOG_SPACING = 0.8;
/** Nodes end where the log of the integrand has fallen by this much. */
const DEPTH = 10;
export const MAX_NODES = 400;
/** On the log of the count: a change that counts as linear, and the step by which slopes are found. */
const LINEAR_WITHIN = 1e-4;
const SLOPE_STEP = 1e-7;

/** What is known before the report: the log of its true count is centre + sd · z, with z standard normal. */
class CountPrior {
  centre = 0;
  sd = 0;
  reporting = 0;
  background = 0;
  dispersion = 0;
}

export class Quadrature {
  readonly prior = new CountPrior();
  /** The posterior probability of each node, which lies at z = firstNode + n · spacing. */
  readonly weights = new Float64Array(MAX_NODES);
  firstNode = 0;
  spacing = 0;
  nodes = 0;

  private readonly family: Family;
  private readonly density: ReportDensity;
  private y = 0;
  /** The count, the dispersion, and the part of the density that depends on nothing else. */
  private readonly remembered = Float64Array.of(Number.NaN, Number.NaN, 0);
  // What the fresh pass found, and each node's slope in the log of the count, once a later pass asks for it.
  private readonly fresh = new CountPrior();
  private readonly freshWeights = new Float64Array(MAX_NODES);
  private readonly freshLogs = new Float64Array(MAX_NODES);
  private readonly pulls = new Float64Array(MAX_NODES);
  private freshLogLik = 0;
  private hasPulls = false;

  constructor(name: FamilyName) {
    this.family = FAMILIES[name];
    this.density = reportDensityOf(name);
  }

  /** Places the nodes, weighs them, and gives the log likelihood of the count. */
  weighAfresh(y: number): number {
    const { prior, fresh, weights, freshLogs, freshWeights } = this;
    this.y = y;
    this.placeNodes();
    for (let n = 0; n < this.nodes; n++) freshLogs[n] = weights[n];
    this.freshLogLik = this.normalise();
    for (let n = 0; n < this.nodes; n++) freshWeights[n] = weights[n];
    fresh.centre = prior.centre;
    fresh.sd = prior.sd;
    fresh.reporting = prior.reporting;
    fresh.background = prior.background;
    fresh.dispersion = prior.dispersion;
    this.hasPulls = false;
    return this.freshLogLik;
  }

  /** The same on the last nodes, for a prior that has moved a little. */
  weighAgain(): number {
    const { prior, fresh, weights, freshWeights, pulls, nodes, firstNode, spacing } = this;
    const shift = prior.centre - fresh.centre;
    const stretch = prior.sd - fresh.sd;
    const isSameLaw =
      prior.reporting === fresh.reporting &&
      prior.background === fresh.background &&
      prior.dispersion === fresh.dispersion;
    if (!(isSameLaw && Math.abs(shift) + Math.abs(stretch) < LINEAR_WITHIN)) {
      for (let n = 0; n < nodes; n++) weights[n] = this.logIntegrand(prior, firstNode + n * spacing, 0);
      return this.normalise();
    }
    if (!this.hasPulls) this.findPulls();
    let gain = 0;
    for (let n = 0; n < nodes; n++) {
      weights[n] = pulls[n] * (shift + stretch * (firstNode + n * spacing));
      gain += freshWeights[n] * weights[n];
    }
    for (let n = 0; n < nodes; n++) weights[n] = freshWeights[n] * (1 + weights[n] - gain);
    return this.freshLogLik + gain;
  }

  private findPulls(): void {
    const { fresh, freshLogs, pulls } = this;
    for (let n = 0; n < this.nodes; n++) {
      const moved = this.logIntegrand(fresh, this.firstNode + n * this.spacing, SLOPE_STEP);
      pulls[n] = this.freshWeights[n] > 0 ? (moved - freshLogs[n]) / SLOPE_STEP : 0;
    }
    this.hasPulls = true;
  }

  /** Turns the logs of the integrand in `weights` into probabilities, and gives the log of the integral. */
  private normalise(): number {
    const { weights, nodes, remembered, y } = this;
    const { dispersion } = this.prior;
    let peak = -Infinity;
    for (let n = 0; n < nodes; n++) peak = Math.max(peak, weights[n]);
    let total = 0;
    for (let n = 0; n < nodes; n++) {
      weights[n] = Math.exp(weights[n] - peak);
      total += weights[n];
    }
    for (let n = 0; n < nodes; n++) weights[n] /= total;
    if (remembered[0] !== y || remembered[1] !== dispersion) {
      remembered[0] = y;
      remembered[1] = dispersion;
      remembered[2] = this.density.constant(y, dispersion);
    }
    return remembered[2] + peak + Math.log(total * this.spacing) - LOG_TWO_PI / 2;
  }

  private logIntegrand(prior: CountPrior, z: number, shift: number): number {
    const count = Math.exp(prior.centre + prior.sd * z + shift);
    return (
      this.density.varying(this.y, prior.reporting * count + prior.background, prior.dispersion, count) -
      (z * z) / 2
    );
  }

  /** Finds the mode by Newton's method on differences, from where a normal log count would put it. */
  private placeNodes(): void {
    const { prior, weights, family } = this;
    const { centre, sd, reporting, background, dispersion } = prior;
    const seen =
      Math.max(this.y - background, 0) +
      (family.discrete ? 0.5 : 1e-3 * (reporting * Math.exp(centre + (sd * sd) / 2) + background));
    const noise =
      (family.variance(seen + background, dispersion, seen / reporting) + 1e-3 * Number(family.discrete)) /
      seen ** 2;
    let mode = reporting > 0 ? (sd * (Math.log(seen / reporting) - centre)) / (sd * sd + noise) : 0;
    let width = reporting > 0 ? Math.sqrt(noise / (sd * sd + noise)) : 1;
    let height = this.logIntegrand(prior, mode, 0);
    for (let round = 0; round < 60; round++) {
      const left = this.logIntegrand(prior, mode - width / 2, 0);
      const right = this.logIntegrand(prior, mode + width / 2, 0);
      const curvature = Math.max(1, (4 * (2 * height - left - right)) / (width * width));
      let step = (right - left) / width / curvature;
      const before = width;
      width = Math.max(1 / Math.sqrt(curvature), before / 8);
      if (!(Math.abs(step) > 0.3 * width || width < before / 2)) break;
      for (let tries = 0; tries < 30 && !(this.logIntegrand(prior, mode + step, 0) >= height); tries++)
        step /= 2;
      mode += step;
      height = this.logIntegrand(prior, mode, 0);
    }
    const spacing = Math.min(SPACING * width, WIDEST_LOG_SPACING / sd);
    let nodes = 0;
    do weights[nodes] = this.logIntegrand(prior, mode - (nodes + 1) * spacing, 0);
    while (weights[nodes++] > height - DEPTH && nodes < MAX_NODES / 2);
    for (let n = 0; n < nodes >> 1; n++) {
      const far = weights[nodes - 1 - n];
      weights[nodes - 1 - n] = weights[n];
      weights[n] = far;
    }
    this.firstNode = mode - nodes * spacing;
    weights[nodes++] = height;
    // To the right, the square of the count lifts the integrand of the posterior variance.
    for (let n = 1; nodes < MAX_NODES; n++) {
      weights[nodes] = this.logIntegrand(prior, mode + n * spacing, 0);
      if (!(weights[nodes++] + 2 * sd * n * spacing > height - DEPTH)) break;
    }
    this.spacing = spacing;
    this.nodes = nodes;
  }
}
