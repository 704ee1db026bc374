// The outer fit's criterion: the log likelihood of the counts at the inner fit's spline, as a function of the
// parameters alone (Ramsay and others 2007). The spline's response comes from the implicit function theorem.
import { FitError } from "../../common/errors.ts";
import { formatNumber } from "../../common/wording.ts";
import type { Likelihood, Score } from "../../engines/likelihood.ts";
import { describeValues } from "../../engines/ode/integrator.ts";
import type { Model } from "../../model/model.ts";
import { solveBanded } from "../../numerics/banded.ts";
import { dot, type Rows, zeros } from "../../numerics/linear.ts";
import { toUnconstrained } from "../../numerics/range.ts";
import type { SparseRows } from "../../numerics/sparse.ts";
import { Collocation } from "./collocation.ts";
import { type Count, differences, logDensityOf, slopesInMean, varianceOf } from "./counts.ts";
import { InnerFit, type Linearised, plusTimes } from "./inner.ts";
import type { CountShape, Reference } from "./reference.ts";

/** Parameters whose spline takes longer to reach from the last one are too far off to try. */
const STEPS_FROM_NEARBY = 12;
const STEPS_FROM_AFAR = 150;

/** The inner fit at some parameters, and how it responds to each estimated one. */
export interface Response {
  values: Float64Array;
  here: Linearised;
  /** A row for each parameter: the change in the spline's coefficients, and in the collocation's outputs. */
  ofPath: Rows;
  ofOutputs: Rows;
}

export class ProfiledLikelihood implements Likelihood {
  readonly collocation: Collocation;
  readonly inner: InnerFit;
  /** From which the next spline is predicted. */
  private anchor: Response | null = null;
  private last: { values: Float64Array; coefficients: Float64Array | null } | null = null;

  constructor(
    private readonly model: Model,
    private readonly reference: Reference,
    private readonly lambda: number,
  ) {
    this.collocation = new Collocation(model, reference);
    this.inner = new InnerFit(this.collocation, lambda);
  }

  logLik(values: Float64Array): number {
    const coefficients = this.splineAt(values);
    if (!coefficients) return -Infinity;
    this.collocation.evaluate(coefficients);
    let total = 0;
    for (const count of this.inner.counts) {
      const shape = this.collocation.shapeOf(count.index);
      total += this.termOf(count, shape);
    }
    return Number.isFinite(total) ? total : -Infinity;
  }

  score(values: Float64Array): Score | null {
    const logLik = this.logLik(values);
    const response = logLik > -Infinity ? this.respond(values) : null;
    if (!response) return null;
    const { collocation, inner } = this;
    const { here, ofOutputs } = response;
    const information = zeros(ofOutputs.length);
    const byMean = new Float64Array(collocation.outputs.length);
    const variances = new Float64Array(byMean.length - collocation.misfits).fill(Infinity);
    // A row for each count: the slope of its term through its dispersion and its reporting rate, at a fixed mean.
    const spread = collocation.newSlopes(true);
    for (const count of inner.counts) {
      const shape = collocation.shapeOf(count.index);
      byMean[collocation.misfits + count.index] = slopesInMean(count, shape.mean, shape)[0];
      variances[count.index] = varianceOf(count, shape.mean, shape);
      for (const part of count.family.endsWith("binomial")
        ? (["dispersion", "reporting"] as const)
        : (["dispersion"] as const)) {
        const [slope] = differences(
          (moved) => this.termOf(count, { ...shape, [part]: moved }),
          shape[part],
          shape[part],
        );
        collocation.addShapeSlopes(count.index, part, slope, spread);
      }
      spread.byPath.endRow();
      spread.byParameter?.endRow();
    }
    const eachCount = new Float64Array(byMean.length).fill(1, 0, inner.counts.length);
    const partial = (by: "byPath" | "byParameter"): Float64Array =>
      plusTimes(
        (inner.slopes[by] as SparseRows).transposeTimes(byMean),
        1,
        (spread[by] as SparseRows).transposeTimes(eachCount),
      );
    const adjoint = inner.solveExactly(here, partial("byPath"), 1e-8);
    const gradient = plusTimes(partial("byParameter"), -1, inner.changeAlong(here, adjoint, "byParameter"));

    const spreads = variances.map(Math.sqrt);
    const ofMeans = ofOutputs.map((row) => {
      const scaled = row.slice(collocation.misfits);
      for (let i = 0; i < scaled.length; i++) scaled[i] /= spreads[i];
      return scaled;
    });
    ofMeans.forEach((row, i) => {
      for (let j = 0; j <= i; j++) information[i][j] = information[j][i] = dot(row, ofMeans[j]);
    });
    const { starts, columns, values: slopes } = spread.byParameter as SparseRows;
    for (let row = 0; row < inner.counts.length; row++) {
      for (let a = starts[row]; a < starts[row + 1]; a++) {
        for (let b = starts[row]; b < starts[row + 1]; b++)
          information[columns[a]][columns[b]] += slopes[a] * slopes[b];
      }
    }
    return gradient.every(Number.isFinite) ? { logLik, gradient, information } : null;
  }

  explainFailure(values: Float64Array): never {
    throw new FitError({
      code: "no-smooth-path",
      problem: `No path balances the counts and the equations at lambda = ${formatNumber(this.lambda)}, with ${describeValues(this.model, values)}.`,
      remedy: "Give a smaller --lambda or better starts with --start, or a family that allows these counts.",
    });
  }

  /** Leaves the collocation's outputs, and the inner fit's slopes, at these parameters. */
  respond(values: Float64Array): Response | null {
    const { inner } = this;
    const coefficients = this.splineAt(values);
    const here = coefficients && inner.linearise(coefficients, true);
    if (!here) return null;
    const { byPath } = inner.slopes;
    const byParameter = inner.slopes.byParameter as SparseRows;
    const ofPath: Rows = [];
    const ofOutputs = byParameter.denseColumns();
    const pull = new Float64Array(byPath.height);
    for (const direct of ofOutputs) {
      for (let i = 0; i < pull.length; i++) pull[i] = -here.weights[i] * direct[i];
      const change = solveBanded(here.factor, byPath.transposeTimes(pull));
      ofPath.push(change);
      byPath.times(change, direct);
    }
    this.anchor = { values: values.slice(), here, ofPath, ofOutputs };
    return this.anchor;
  }

  /**
   * A spline that follows the counts hides part of their spread. The second term gives back each count's
   * leverage, as dividing by the residual degrees of freedom does; it vanishes as lambda grows.
   */
  private termOf(count: Count, shape: CountShape): number {
    const before = this.reference.counts?.[count.index];
    const widening = before
      ? varianceOf(count, before.mean, shape) / varianceOf(count, before.mean, before)
      : 1;
    return logDensityOf(count, shape.mean, shape) + 0.5 * (before?.leverage ?? 0) * Math.log(widening);
  }

  private splineAt(values: Float64Array): Float64Array | null {
    const { inner, anchor, last } = this;
    this.collocation.setValues(values);
    if (last?.values.every((value, i) => value === values[i])) return last.coefficients;
    let start = anchor?.here.coefficients ?? this.collocation.start.coefficients;
    if (anchor) {
      const predicted = start.slice();
      let k = 0;
      this.model.parameters.forEach(({ estimated, range }, i) => {
        if (!estimated) return;
        const change = toUnconstrained(values[i], range) - toUnconstrained(anchor.values[i], range);
        const response = anchor.ofPath[k++];
        for (let c = 0; c < predicted.length; c++) predicted[c] += change * response[c];
      });
      if (inner.criterion(predicted) < inner.criterion(start)) start = predicted;
    }
    const { coefficients, converged } = inner.solve(start, anchor ? STEPS_FROM_NEARBY : STEPS_FROM_AFAR);
    this.last = { values: values.slice(), coefficients: converged ? coefficients : null };
    return this.last.coefficients;
  }
}
