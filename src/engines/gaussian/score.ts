// The gradient and information of the filter's likelihood, by differences carried forward a report at a time.
// One report depends on the moments, a few parameters and a few of a curve's coefficients. Differencing those
// and applying the chain rule costs about the same for a curve of 4 coefficients or of 100.
import { noiseParameters } from "../../model/inputs.ts";
import { type Rows, zeros } from "../../numerics/linear.ts";
import { unconstrainedSlope } from "../../numerics/range.ts";
import { clamp } from "../../numerics/summaries.ts";
import type { Score } from "../likelihood.ts";
import type { GaussianFilter } from "./filter.ts";
import { covarianceIndex, momentsLength, type Pass } from "./moments.ts";

const RELATIVE_STEP = 1e-7;
/** Noise often vanishes, and a step as short as the others would then show only rounding error. */
const NOISE_STEP = 2e-5;
/** What the chain rule itself costs, in passes over a report. */
const CHAIN_OVERHEAD = 2;

function isZero(row: Float64Array): boolean {
  for (let j = 0; j < row.length; j++) if (row[j] !== 0) return false;
  return true;
}

export class FilterScore {
  /** The estimated parameters, and each parameter's place among them. */
  private readonly free: number[];
  private readonly coordinates: number[];
  /** The coordinates that every report may depend on. */
  private readonly throughout: number[];
  private readonly steps: number[];
  private readonly length: number;
  /** A report's outputs: its moments, its log likelihood, then each column's location and dispersal. */
  private readonly base: Float64Array;
  private readonly moved: Float64Array;
  private readonly before: Float64Array;
  private readonly trial: Float64Array;
  private readonly scaleOf: Float64Array;
  /** The derivative of each output by each coordinate: of the last report, and of the one in hand. */
  private last: Rows;
  private next: Rows;

  constructor(private readonly filter: GaussianFilter) {
    const { parameters } = filter.model;
    this.free = parameters.flatMap(({ estimated }, i) => (estimated ? [i] : []));
    this.coordinates = parameters.map((_, i) => this.free.indexOf(i));
    this.throughout = this.free.flatMap((i, j) =>
      parameters[i].curve || parameters[i].initialOnly ? [] : [j],
    );
    const noises = noiseParameters(filter.model);
    this.steps = this.free.map((i) => (noises.includes(i) ? NOISE_STEP : RELATIVE_STEP));
    this.length = momentsLength(filter.dynamics.size);
    this.base = new Float64Array(this.length + 1 + 2 * filter.columns.length);
    this.moved = this.base.slice();
    this.before = new Float64Array(this.length);
    this.trial = this.before.slice();
    this.scaleOf = this.before.slice();
    this.last = zeros(this.base.length, this.free.length);
    this.next = zeros(this.base.length, this.free.length);
  }

  at(given: Float64Array): Score | null {
    const { filter, free, length, base, before } = this;
    const values = given.slice();
    if (!this.start(values)) return null;
    const score: Score = {
      logLik: 0,
      gradient: new Float64Array(free.length),
      information: zeros(free.length),
    };
    const carried = momentsLength(filter.dynamics.size - filter.dynamics.totals.length);
    for (let report = 0; report < filter.model.series.rows.length; report++) {
      this.trial.set(before);
      if (!this.evaluate(report, values, "fresh", base)) return null;
      const local = this.coefficientsOf(report);
      for (const row of this.next) row.fill(0);
      const chained = carried + this.throughout.length + local.length + CHAIN_OVERHEAD < free.length;
      if (!(chained ? this.byChainRule(report, values, local) : this.byDirections(report, values, local)))
        return null;
      this.accumulate(score, report);
      [this.last, this.next] = [this.next, this.last];
      for (let k = 0; k < length; k++) before[k] = base[k];
    }
    const { information, gradient } = score;
    for (let i = 0; i < free.length; i++) for (let j = 0; j < i; j++) information[j][i] = information[i][j];
    return gradient.every((slope, i) => Number.isFinite(slope + information[i][i])) ? score : null;
  }

  /** The change in a parameter's value for a unit step of its coordinate. */
  private slopeOf(j: number, values: Float64Array): number {
    return unconstrainedSlope(values[this.free[j]], this.filter.model.parameters[this.free[j]].range);
  }

  /** Moves a coordinate by about `step`, and returns the move that rounding leaves of it. */
  private nudge(j: number, values: Float64Array, step: number): number {
    const index = this.free[j];
    const value = values[index];
    const slope = this.slopeOf(j, values);
    // Near a bound the step is taken on the natural scale, away from the bound, or rounding would swallow it.
    const least = 1e-9 * Math.abs(value);
    const upper = this.filter.model.parameters[index].range[1];
    values[index] +=
      Math.abs(step * slope) > least ? step * slope : upper - value > 2 * least ? least : -least;
    return slope > 0 && values[index] !== value ? (values[index] - value) / slope : Infinity;
  }

  private start(values: Float64Array): boolean {
    const { dynamics } = this.filter;
    const moments = dynamics.start(values);
    if (!moments) return false;
    this.before.set(moments);
    for (let j = 0; j < this.free.length; j++) {
      const moved = values.slice();
      const step = this.nudge(j, moved, RELATIVE_STEP);
      const other = dynamics.start(moved) ?? moments;
      for (let k = 0; k < this.length; k++) this.last[k][j] = (other[k] - moments[k]) / step;
    }
    return true;
  }

  private coefficientsOf(report: number): number[] {
    const found: number[] = [];
    const note = (index: number): void => {
      if (!found.includes(this.coordinates[index])) found.push(this.coordinates[index]);
    };
    this.filter.dynamics.visitCoefficients(report, note);
    for (const { grids } of this.filter.columns) grids[report].coefficients.forEach(note);
    return found;
  }

  /** Steps from `trial`, and gathers the outputs. */
  private evaluate(report: number, values: Float64Array, pass: Pass, outputs: Float64Array): boolean {
    const { filter, trial, length } = this;
    const logLik = filter.step(trial, report, values, pass);
    for (let k = 0; k < length; k++) outputs[k] = trial[k];
    outputs[length] = logLik;
    for (let c = 0; c < filter.columns.length; c++) {
      outputs[length + 1 + 2 * c] = filter.columns[c].update.location;
      outputs[length + 2 + 2 * c] = filter.columns[c].update.dispersal;
    }
    return logLik > -Infinity;
  }

  /** The size against which a change in each moment is small. */
  private scales(): Float64Array {
    const { size } = this.filter.dynamics;
    const { before, scaleOf: scales } = this;
    for (let i = 0; i < size; i++) {
      scales[i] = Math.max(before[i], 1e-9);
      const own = covarianceIndex(size, i, i);
      scales[own] = before[own] + scales[i];
      for (let j = 0; j < i; j++)
        scales[own - i + j] = Math.sqrt(scales[own] * scales[covarianceIndex(size, j, j)]);
    }
    return scales;
  }

  /** Adds to `next` the effect of one coordinate, with the moments where `trial` has them. */
  private differenceIn(
    j: number,
    step: number,
    report: number,
    values: Float64Array,
    pass: Pass,
    value: number,
  ): boolean {
    const { base, moved, next } = this;
    const succeeded = this.evaluate(report, values, pass, moved);
    values[this.free[j]] = value;
    for (let o = 0; o < base.length; o++) next[o][j] += (moved[o] - base[o]) / step;
    return succeeded;
  }

  private byChainRule(report: number, values: Float64Array, local: readonly number[]): boolean {
    const { before, trial, base, moved, last, next } = this;
    const scales = this.scales();
    for (let k = 0; k < this.length; k++) {
      const carried = last[k];
      if (isZero(carried)) continue;
      for (let i = 0; i < trial.length; i++) trial[i] = before[i];
      trial[k] += RELATIVE_STEP * scales[k];
      const step = trial[k] - before[k];
      if (!this.evaluate(report, values, "same-curves", moved)) return false;
      for (let o = 0; o < base.length; o++) {
        const slope = (moved[o] - base[o]) / step;
        const row = next[o];
        if (slope !== 0) for (let j = 0; j < row.length; j++) row[j] += slope * carried[j];
      }
    }
    const direct = (j: number, pass: Pass): boolean => {
      const value = values[this.free[j]];
      trial.set(before);
      return this.differenceIn(j, this.nudge(j, values, this.steps[j]), report, values, pass, value);
    };
    return (
      this.throughout.every((j) => direct(j, "same-curves")) && local.every((j) => direct(j, "other-curves"))
    );
  }

  /** Moves each parameter together with the moments that it has moved so far: cheaper where parameters are few. */
  private byDirections(report: number, values: Float64Array, local: readonly number[]): boolean {
    const { before, trial, last, length } = this;
    const scales = this.scales();
    const along = (j: number, pass: Pass): boolean => {
      let largest = 0;
      for (let k = 0; k < length; k++) {
        const slope = Math.abs(last[k][j]);
        if (slope > largest * scales[k]) largest = slope / scales[k];
      }
      // A coefficient whose time has not yet come.
      if (largest === 0 && pass === "same-curves" && !this.throughout.includes(j)) return true;
      const value = values[this.free[j]];
      const step = this.nudge(j, values, this.steps[j] / clamp(largest, 1, 100));
      for (let k = 0; k < length; k++) trial[k] = before[k] + (step < Infinity ? step * last[k][j] : 0);
      return this.differenceIn(j, step, report, values, pass, value);
    };
    return (
      this.free.every((_, j) => local.includes(j) || along(j, "same-curves")) &&
      local.every((j) => along(j, "other-curves"))
    );
  }

  /** A normal's information: (d location)^2 / spread + (d spread / spread)^2 / 2. */
  private accumulate(score: Score, report: number): void {
    const { next, length } = this;
    score.logLik += this.base[length];
    for (let j = 0; j < this.free.length; j++) score.gradient[j] += next[length][j];
    this.filter.columns.forEach(({ observation, update }, c) => {
      if (observation.counts[report] === null) return;
      const [location, dispersal] = [next[length + 1 + 2 * c], next[length + 2 + 2 * c]];
      for (let i = 0; i < location.length; i++) {
        const a = location[i] / update.spread;
        const b = dispersal[i] / (2 * update.spread ** 2);
        const row = score.information[i];
        if (a !== 0 || b !== 0) for (let j = 0; j <= i; j++) row[j] += a * location[j] + b * dispersal[j];
      }
    });
  }
}
