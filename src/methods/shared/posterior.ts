// A likelihood with its smoothness penalties, over the estimated parameters on their unconstrained scale.
import type { Likelihood, Score } from "../../engines/likelihood.ts";
import { curvesOf } from "../../model/inputs.ts";
import type { Curve, Model } from "../../model/model.ts";
import { dot, multiply, quadraticForm, type Rows, zeros } from "../../numerics/linear.ts";
import { fromUnconstrained, toUnconstrained } from "../../numerics/range.ts";
import type { Objective, Slope } from "../../numerics/scoring.ts";

/**
 * By name: for a curve, the weight of its penalty; for a noise parameter, the slope of a term in its coordinate
 * that stands for the curves being integrated out (see `withTilts`).
 */
export type Weights = ReadonlyMap<string, number>;

export function tiltsOf(model: Model, weights: Weights): Float64Array {
  return Float64Array.from(estimatedIn(model), (i) => weights.get(model.parameters[i].name) ?? 0);
}

/** The indices of the estimated parameters: coordinate j of a point is parameter `estimatedIn(model)[j]`. */
export function estimatedIn(model: Model): number[] {
  return model.parameters.flatMap(({ estimated }, i) => (estimated ? [i] : []));
}

export function toPoint(model: Model, values: ArrayLike<number>): Float64Array {
  return Float64Array.from(estimatedIn(model), (i) => toUnconstrained(values[i], model.parameters[i].range));
}

export function toValues(model: Model, point: ArrayLike<number>): Float64Array {
  const values = new Float64Array(model.parameters.length);
  let j = 0;
  model.parameters.forEach(({ estimated, value, range }, i) => {
    values[i] = estimated ? fromUnconstrained(point[j++], range) : value;
  });
  return values;
}

/** The coordinate of a curve's first coefficient. */
export function offsetOf(model: Model, curve: Curve): number {
  return estimatedIn(model).indexOf(curve.first);
}

/** A penalty on differences leaves trends and levels free; this is the prior sd of any one such pattern. */
const PATTERN_SD = 1;

/**
 * Q, where the log prior of a point x is -x'Qx/2: each curve's penalty, and a weak pull of its coefficients
 * towards their mean, so that a curve stays within reason where the data say nothing. Other parameters are free.
 */
export function penaltyMatrix(model: Model, weights: Weights): Rows {
  const matrix = zeros(estimatedIn(model).length);
  for (const curve of curvesOf(model)) {
    const { size, penalty } = curve;
    const offset = offsetOf(model, curve);
    const weight = weights.get(curve.name) ?? penalty?.weight ?? 0;
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) {
        const pull = (Number(i === j) - 1 / size) / (size * PATTERN_SD ** 2);
        matrix[offset + i][offset + j] = pull + (penalty ? weight * penalty.matrix[i][j] : 0);
      }
    }
  }
  return matrix;
}

export interface PosteriorSlope extends Slope {
  /** Of the likelihood alone. */
  score: Score;
}

export function addMatrices(a: Rows, b: Rows): Rows {
  return a.map((row, i) => row.map((value, j) => value + b[i][j]));
}

/** The penalised log likelihood, for `climb`. It remembers its last score, so that a change of weights is free. */
export function penalised(
  model: Model,
  likelihood: Likelihood,
  weights: Weights,
  known?: { point: Float64Array; score: Score },
): Objective<PosteriorSlope> {
  const matrix = penaltyMatrix(model, weights);
  const tilts = tiltsOf(model, weights);
  return {
    value: (point) =>
      likelihood.logLik(toValues(model, point)) - quadraticForm(matrix, point) / 2 + dot(tilts, point),
    slope(point) {
      const score = point === known?.point ? known.score : likelihood.score(toValues(model, point));
      if (!score) return null;
      const pull = multiply(matrix, point);
      return {
        value: score.logLik - dot(point, pull) / 2 + dot(tilts, point),
        gradient: score.gradient.map((slope, i) => slope - pull[i] + tilts[i]),
        information: addMatrices(score.information, matrix),
        score,
      };
    },
  };
}
