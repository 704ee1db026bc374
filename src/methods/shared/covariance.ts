// The uncertainty of an optimum, from the curvature of the penalised likelihood.
import { variablesIn } from "../../model/expression/tree.ts";
import { countsOf, curvesOf } from "../../model/inputs.ts";
import { cholesky, dot, invertCholesky, type Rows, zeros } from "../../numerics/linear.ts";
import { criticalValue } from "../../numerics/special.ts";
import { freelyWeighted, plausibleWeights } from "./evidence.ts";
import type { Optimum } from "./optimum.ts";
import { addMatrices, estimatedIn, penaltyMatrix, toValues, type Weights } from "./posterior.ts";

/** A direction in which the likelihood is flat gets this standard deviation, in place of an infinite one. */
const FLAT_SD = 1e3;
/** A parameter that moves this far alone, on the unconstrained scale, before the likelihood notices is on a bound. */
const BOUND_SD = 3;
const FEWEST_DEGREES = 2;
/** With fewer, the expected information can be far from the likelihood's own curvature. */
const FEW_COUNTS = 100;

/** The coordinates whose estimate has run to an end of its range, or that the likelihood ignores altogether. */
export function onBound({ model, score }: Optimum): number[] {
  return estimatedIn(model).flatMap((index, j) => {
    const { range, curve } = model.parameters[index];
    const hasBound = !curve && range.some(Number.isFinite);
    return hasBound && score.information[j][j] < BOUND_SD ** -2 ? [j] : [];
  });
}

/** The inverse of the penalised information, with the `held` coordinates taken as known. */
function inverse({ model, score, point }: Optimum, weights: Weights, held: readonly number[]): Rows {
  const matrix = addMatrices(score.information, penaltyMatrix(model, weights));
  for (const j of held) for (let i = 0; i < matrix.length; i++) matrix[i][j] = matrix[j][i] = Number(i === j);
  for (let share = 1e-14; share < 1; share *= 100) {
    const flat = (i: number): number => (FLAT_SD * Math.max(1, Math.abs(point[i]))) ** -2;
    const factor = cholesky(matrix.map((row, i) => row.with(i, row[i] * (1 + share) + flat(i))));
    if (!factor) continue;
    const covariance = invertCholesky(factor);
    for (const j of held) covariance[j][j] = 0;
    return covariance;
  }
  return zeros(matrix.length).map((row, i) => row.with(i, FLAT_SD ** 2));
}

/** The number of parameters, with a penalised curve counting only as far as it is free to follow the data. */
export function effectiveParameters(optimum: Optimum): number {
  const penalty = penaltyMatrix(optimum.model, optimum.weights);
  const covariance = inverse(optimum, optimum.weights, []);
  return penalty.reduce((count, row, i) => count - dot(row, covariance[i]), penalty.length);
}

/**
 * The covariance of the estimates on the unconstrained scale. It averages over the plausible penalty weights,
 * so that intervals allow for the choice of smoothness. Parameters on a bound are held there, with variance 0.
 */
export function covarianceOf(optimum: Optimum, held: readonly number[] = onBound(optimum)): Rows {
  const curves = freelyWeighted(optimum.model);
  if (curves.length === 0) return inverse(optimum, optimum.weights, held);
  const covariance = zeros(optimum.point.length);
  for (const { name } of curves) {
    const { choices } = plausibleWeights(optimum, optimum.weights, name);
    for (const { weights, probability, move } of choices) {
      const within = inverse(optimum, weights, held);
      const shift = move.map((step, i) => (held.includes(i) ? 0 : step - choices[0].move[i]));
      covariance.forEach((row, i) => {
        for (let j = 0; j < row.length; j++)
          row[j] += (probability / curves.length) * (within[i][j] + shift[i] * shift[j]);
      });
    }
  }
  return covariance;
}

/** The optimum with minus the Hessian, by differences of gradients, as its information; unchanged if that is no maximum. */
export function withObservedInformation(optimum: Optimum): Optimum {
  const { model, likelihood, point, score, weights } = optimum;
  const penalty = penaltyMatrix(model, weights);
  const held = onBound(optimum);
  const columns: Rows = [];
  for (let j = 0; j < point.length; j++) {
    const step = 0.02 * Math.min(0.1, (score.information[j][j] + penalty[j][j]) ** -0.5);
    const moved = held.includes(j)
      ? score
      : likelihood.score(toValues(model, point.with(j, point[j] + step)));
    if (!moved) return optimum;
    columns.push(moved.gradient.map((slope, i) => (score.gradient[i] - slope) / step));
  }
  const information = columns.map((column, j) =>
    column.map((value, i) => {
      if (held.includes(i) || held.includes(j)) return i === j ? score.information[j][j] + 1e-12 : 0;
      return (value + columns[i][j]) / 2;
    }),
  );
  return cholesky(addMatrices(information, penalty))
    ? { ...optimum, score: { ...score, information } }
    : optimum;
}

/** The observed information for a short series with no curves, and else the expected one, which comes free. */
export function withBestInformation(optimum: Optimum): Optimum {
  const { model } = optimum;
  return curvesOf(model).length === 0 && countsOf(model).length < FEW_COUNTS
    ? withObservedInformation(optimum)
    : optimum;
}

/**
 * Where the noise is estimated from few counts, it is too small and itself uncertain. As in linear regression,
 * the variance gains the factor n / (n - df), and Student's quantile stands for the normal one.
 */
export function withFewCounts(
  covariance: Rows,
  { model, weights }: Optimum,
  df: number,
  level: number,
): Rows {
  const noises = variablesIn(
    model.observations.map(({ dispersion }) => dispersion),
    "parameter",
  )
    .map((i) => model.parameters[i])
    .filter(({ estimated }) => estimated);
  if (noises.length === 0) return covariance;
  const n = countsOf(model).length;
  const degrees = Math.max(FEWEST_DEGREES, n - df + noises.length);
  const z = criticalValue(level);
  // Fisher's expansion of Student's quantile, over the normal one.
  const student = 1 + (z ** 2 + 1) / (4 * degrees) + (5 * z ** 4 + 16 * z ** 2 + 3) / (96 * degrees ** 2);
  const isUnbiased = noises.some(({ name }) => weights.has(name));
  const factor = student ** 2 * (isUnbiased ? 1 : Math.max(1, n / degrees));
  return covariance.map((row) => row.map((value) => value * factor));
}
