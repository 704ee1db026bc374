// The directions in which parameters are perturbed. In them the penalised likelihood is about a unit sphere, so one
// size of perturbation suits every model, and the smoothness penalty is a sum of squares.
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { curvesOf } from "../../../model/inputs.ts";
import type { Model } from "../../../model/model.ts";
import { cholesky, dot, invertCholesky, multiply, type Rows, zeros } from "../../../numerics/linear.ts";
import { addMatrices, estimatedIn, penaltyMatrix } from "../posterior.ts";
import { principalSteps } from "../uncertainty.ts";

export interface Directions {
  /** Each is a move of the point by about one standard error. */
  steps: Rows;
  /** The share of the curvature along each that is the penalty's. */
  stiffness: number[];
}

/** No direction is longer than about this on the unconstrained scale, however little the data say. */
const LONGEST = 1;
/** Where the penalty has more than this share, the data have no say, and the start is already the optimum. */
const MOST_STIFFNESS = 0.98;

/** An information that gives each parameter, and the level of each curve, the same standard error. */
export function evenInformation(model: Model, point: ArrayLike<number>, sd: number): Rows {
  const sizes = new Map(curvesOf(model).map(({ name, size }) => [name, size]));
  const matrix = zeros(point.length);
  estimatedIn(model).forEach((index, j) => {
    const { curve, range } = model.parameters[index];
    const unit = curve !== null || range.some(Number.isFinite) ? 1 : Math.max(1, Math.abs(point[j]));
    matrix[j][j] = 1 / (sizes.get(curve ?? "") ?? 1) / (sd * unit) ** 2;
  });
  return matrix;
}

/** Null where the information is not positive. `held` coordinates do not move. */
export function directionsOf(
  model: Model,
  point: ArrayLike<number>,
  information: Rows,
  held: readonly number[] = [],
): Directions | null {
  const penalty = penaltyMatrix(model, new Map());
  const precision = addMatrices(addMatrices(information, penalty), evenInformation(model, point, LONGEST));
  for (const j of held)
    for (let i = 0; i < precision.length; i++) precision[i][j] = precision[j][i] = Number(i === j);
  const factor = cholesky(precision);
  if (!factor) return null;
  const covariance = invertCholesky(factor);
  for (const j of held) covariance[j][j] = 0;
  const whitened = principalSteps(covariance);
  if (curvesOf(model).length === 0) return { steps: whitened, stiffness: whitened.map(() => 0) };

  const pulls = whitened.map((step) => multiply(penalty, step));
  const shares = whitened.map((step, a) =>
    pulls.map((pull, b) => (dot(step, pull) + dot(whitened[b], pulls[a])) / 2),
  );
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(new Matrix(shares), {
    assumeSymmetric: true,
  });
  const informed = [...realEigenvalues.keys()].filter((k) => realEigenvalues[k] < MOST_STIFFNESS);
  const byCoordinate = Array.from(point, (_, j) => whitened.map((step) => step[j]));
  return {
    steps: informed.map((k) => multiply(byCoordinate, eigenvectorMatrix.getColumn(k))),
    stiffness: informed.map((k) => Math.max(0, realEigenvalues[k])),
  };
}
