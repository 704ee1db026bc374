import { flowSizes } from "../../engines/ode/equations.ts";
import { add, call, constant, type Expr, ZERO } from "../../model/expression/tree.ts";
import { observationTime } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { SparseRows } from "../../numerics/sparse.ts";
import { lastAtMost } from "../../numerics/summaries.ts";
import { AlongPath, type Slopes } from "./along-path.ts";
import { inLogStates, logSlopes } from "./log-states.ts";
import { activityOf, type CountShape, knotsFor, type Reference } from "./reference.ts";
import { basisSlopesAt, DEGREE, GAUSS_POINTS, GAUSS_WEIGHTS, onKnots, type Spline } from "./spline.ts";

const POINTS = GAUSS_POINTS.length;
const BASIS_SLOPES = GAUSS_POINTS.map(basisSlopesAt);
/** The terms of a report, in the order that they are compiled. */
const [REPORTING, BACKGROUND, DISPERSION, PREVALENCE] = [0, 1, 2, 3];
/** With an offset a count can dip below zero; it is turned upward over about this many people. */
const ROUNDED_OVER = 1e-3;
/** The initial state is the model's: its variance is this small on the log scale. */
const START_VARIANCE = 1e-8;

/**
 * All that a spline is judged by, as one list of outputs: its distance from the initial state, its misfit to
 * each equation at each Gauss point, and then the mean of each count.
 */
export class Collocation {
  /** The reference path on this model's knots. */
  readonly start: Spline;
  /** The number of outputs that come before the counts. */
  readonly misfits: number;
  readonly outputs: Float64Array;
  /** The variance of each misfit at lambda = 1, and the part of it that is the chance of single events. */
  readonly allowed: Float64Array;
  readonly chance: Float64Array;
  /** Of the Gauss points. */
  readonly times: number[] = [];
  private readonly initial: AlongPath;
  private readonly points: AlongPath;
  private readonly reports: AlongPath[];
  /** The piece at which each report starts, and then the number of pieces. */
  private readonly firstPieces: number[];
  /** The time that each Gauss point stands for. */
  private readonly spans: number[] = [];
  private readonly rounding: number;

  constructor(
    readonly model: Model,
    readonly reference: Reference,
  ) {
    const { offsets } = reference;
    const { rows } = model.series;
    const activityAt = activityOf(reference);
    const knots = knotsFor(model, activityAt, reference.counts === null);
    const size = offsets.length;
    this.start = onKnots(reference.path, knots);
    this.misfits = this.start.coefficients.length;
    this.outputs = new Float64Array(this.misfits + rows.length * model.observations.length);
    this.allowed = new Float64Array(this.misfits).fill(START_VARIANCE, 0, size);
    this.chance = new Float64Array(this.misfits);
    const { times } = this;
    for (let piece = 0; piece < knots.length - 1; piece++) {
      const length = knots[piece + 1] - knots[piece];
      for (let g = 0; g < POINTS; g++) {
        const time = knots[piece] + GAUSS_POINTS[g] * length;
        const { chance, allowed } = activityAt(time);
        const first = times.push(time) * size;
        const span = GAUSS_WEIGHTS[g] * length;
        this.spans.push(span);
        for (let j = 0; j < size; j++) {
          this.chance[first + j] = chance[j] / span;
          this.allowed[first + j] = allowed[j] / span;
        }
      }
    }
    const ends = rows.map(({ end }) => end);
    const slack = 1e-6 * (rows[0].end - rows[0].start);
    this.firstPieces = [rows[0].start + slack, ...ends].map((time) => Math.max(0, lastAtMost(knots, time)));
    this.rounding = offsets.some((offset) => offset > 0) ? ROUNDED_OVER : 0;

    const logged = (expr: Expr): Expr => inLogStates(expr, offsets);
    const sizes = flowSizes(model);
    const counted = model.observations.map(({ kind, index }) =>
      kind === "incidence" ? logged(sizes[index]) : ZERO,
    );
    const gaps = model.initial.map((expr, index) =>
      call("-", { kind: "state", index }, call("log", add(expr, constant(offsets[index])))),
    );
    this.initial = new AlongPath(model, gaps, this.start, [model.t0]);
    this.points = new AlongPath(model, [...logSlopes(model, offsets), ...counted], this.start, times);
    this.reports = model.observations.map((observation) => {
      const { kind, index, reporting, background, dispersion } = observation;
      const prevalence: Expr = kind === "prevalence" ? { kind: "state", index } : ZERO;
      const readAt = rows.map((report) => observationTime(observation, report));
      return new AlongPath(
        model,
        [reporting, background, dispersion, prevalence].map(logged),
        this.start,
        readAt,
        ends,
      );
    });
  }

  newSlopes(withParameters: boolean): Slopes {
    const height = this.outputs.length;
    const estimated = this.model.parameters.filter((parameter) => parameter.estimated).length;
    return {
      byPath: new SparseRows(height, this.misfits),
      byParameter: withParameters ? new SparseRows(height, estimated) : null,
    };
  }

  setValues(values: Float64Array): void {
    for (const part of [this.initial, this.points, ...this.reports]) part.setValues(values);
  }

  /** Fills `outputs`, and `slopes` with a row for each. */
  evaluate(coefficients: Float64Array, slopes: Slopes | null = null): void {
    const { outputs, points, initial } = this;
    const { knots, size } = this.start;
    for (const part of [initial, points, ...this.reports]) part.evaluate(coefficients, slopes !== null);
    slopes?.byPath.clear();
    slopes?.byParameter?.clear();
    let row = 0;
    const write = (value: number): void => {
      outputs[row++] = value;
      slopes?.byPath.endRow();
      slopes?.byParameter?.endRow();
    };
    for (let j = 0; j < size; j++) {
      if (slopes) initial.addSlopes(0, j, 1, slopes);
      write(initial.value(0, j));
    }
    for (let point = 0; point < POINTS * (knots.length - 1); point++) {
      const piece = Math.floor(point / POINTS);
      const length = knots[piece + 1] - knots[piece];
      const basis = BASIS_SLOPES[point % POINTS];
      for (let j = 0; j < size; j++) {
        const first = DEGREE * piece * size + j;
        let rise = 0;
        for (let a = 0; a <= DEGREE; a++) {
          rise += basis[a] * (coefficients[first + a * size] - coefficients[first]);
          slopes?.byPath.add(first + a * size, basis[a] / length);
        }
        if (slopes) points.addSlopes(point, j, -1, slopes);
        write(rise / length - points.value(point, j));
      }
    }
    for (let column = 0; column < this.reports.length; column++) {
      for (let report = 0; report < this.model.series.rows.length; report++)
        write(this.meanOf(column, report, slopes));
    }
  }

  /** A count's distribution, as last evaluated. */
  shapeOf(index: number): CountShape {
    const reports = this.model.series.rows.length;
    const terms = this.reports[Math.floor(index / reports)];
    const report = index % reports;
    return {
      mean: this.outputs[this.misfits + index],
      reporting: terms.value(report, REPORTING),
      dispersion: terms.value(report, DISPERSION),
    };
  }

  /** Adds a multiple of the derivatives of a count's reporting rate or dispersion to the current rows. */
  addShapeSlopes(index: number, part: "reporting" | "dispersion", factor: number, slopes: Slopes): void {
    const reports = this.model.series.rows.length;
    this.reports[Math.floor(index / reports)].addSlopes(
      index % reports,
      part === "reporting" ? REPORTING : DISPERSION,
      factor,
      slopes,
    );
  }

  private meanOf(column: number, report: number, slopes: Slopes | null): number {
    const { points, firstPieces, spans } = this;
    const { size } = this.start;
    const terms = this.reports[column];
    const incidence = this.model.observations[column].kind === "incidence";
    const from = POINTS * firstPieces[report];
    const to = incidence ? POINTS * firstPieces[report + 1] : from;
    let raw = terms.value(report, PREVALENCE);
    for (let point = from; point < to; point++) raw += spans[point] * points.value(point, size + column);
    const root = Math.sqrt(raw * raw + this.rounding ** 2);
    const count =
      this.rounding === 0 ? raw : raw > 0 ? (raw + root) / 2 : this.rounding ** 2 / (2 * (root - raw));
    const reporting = terms.value(report, REPORTING);
    if (slopes) {
      const factor = this.rounding === 0 ? reporting : (reporting * count) / root;
      for (let point = from; point < to; point++)
        points.addSlopes(point, size + column, factor * spans[point], slopes);
      terms.addSlopes(report, PREVALENCE, factor, slopes);
      terms.addSlopes(report, REPORTING, count, slopes);
      terms.addSlopes(report, BACKGROUND, 1, slopes);
    }
    return reporting * count + terms.value(report, BACKGROUND);
  }
}
