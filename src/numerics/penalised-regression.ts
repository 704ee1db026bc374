// Generalised regression with a difference penalty (Eilers and Marx 1996), at given tuning values.
import { type Banded, bandedCholesky, bandedGram, solveBanded } from "./banded.ts";
import { dot } from "./linear.ts";
import { type RegressionFamily, UnitTerms } from "./regression-families.ts";
import { SparseRows } from "./sparse.ts";

/** Squared differences of the first `size` coefficients. */
export interface Roughness {
  size: number;
  order: 1 | 2;
  cyclic: boolean;
}

export interface Regression {
  family: RegressionFamily;
  response: Float64Array;
  /** Precisions, relative to the scale. Default 1. */
  weights?: Float64Array;
  /** Gives each observation's predictor, and writes a row of its derivatives by the coefficients. */
  predict(coefficients: Float64Array, derivatives: SparseRows): Float64Array;
  /** True where the predictor is linear in the coefficients. */
  linear: boolean;
  roughness: Roughness | null;
  /** A normal prior on one coefficient, for one that the data may send to infinity. */
  anchor?: { index: number; centre: number; precision: number };
  /** How many independent observations these are worth, where they are correlated. Default: their number. */
  sampleSize?: number;
}

export interface Tuning {
  /** The weight of the roughness, on the scale of the deviance. */
  weight: number;
  /** Of the negative binomial. */
  size: number;
}

export interface RegressionFit extends Tuning {
  coefficients: Float64Array;
  predictor: Float64Array;
  deviance: number;
  /** The deviance plus the weighted roughness: what is minimised. */
  objective: number;
  /** A row for each observation, then one for each penalised difference and any anchor. */
  derivatives: SparseRows;
  /** For each of those rows, the slope and the curvature of minus half the objective. */
  slopes: Float64Array;
  curvatures: Float64Array;
  /** The Cholesky factor of half the objective's Hessian. */
  factor: Banded;
  converged: boolean;
}

/** `values` has each observation's predictor, then each quantity whose square is penalised. */
type Trial = Pick<RegressionFit, "coefficients" | "deviance" | "objective" | "slopes" | "curvatures"> & {
  values: Float64Array;
};

const MOST_STEPS = 100;
const MOST_HALVINGS = 30;
/** A step that promises less than this share of the objective is not worth taking. */
const TOLERANCE = 3e-8;

function differenceCount(roughness: Roughness | null): number {
  return roughness === null ? 0 : roughness.size - (roughness.cyclic ? 0 : roughness.order);
}

/** Gives a trial's `values`, and writes their derivatives. */
function linearise(
  regression: Regression,
  coefficients: Float64Array,
  derivatives: SparseRows,
): Float64Array {
  const { response, roughness, anchor } = regression;
  derivatives.clear();
  const predictor = regression.predict(coefficients, derivatives);
  if (derivatives.height === response.length) return predictor;
  const values = new Float64Array(derivatives.height);
  values.set(predictor);
  const stencil = roughness?.order === 1 ? [-1, 1] : [1, -2, 1];
  for (let row = 0; roughness && row < differenceCount(roughness); row++) {
    for (let k = 0; k < stencil.length; k++) {
      const column = (row + k) % roughness.size;
      derivatives.add(column, stencil[k]);
      values[response.length + row] += stencil[k] * coefficients[column];
    }
    derivatives.endRow();
  }
  if (anchor) {
    derivatives.add(anchor.index, 1);
    derivatives.endRow();
    values[values.length - 1] = coefficients[anchor.index] - anchor.centre;
  }
  return values;
}

function score(
  regression: Regression,
  tuning: Tuning,
  coefficients: Float64Array,
  values: Float64Array,
): Trial {
  const { response, weights, anchor } = regression;
  const slopes = new Float64Array(values.length);
  const curvatures = new Float64Array(values.length);
  const terms = new UnitTerms(regression.family, tuning.size);
  let deviance = 0;
  for (let i = 0; i < response.length; i++) {
    const weight = weights ? weights[i] : 1;
    terms.set(response[i], values[i]);
    deviance += weight * terms.deviance;
    slopes[i] = weight * terms.slope;
    curvatures[i] = weight * terms.curvature;
  }
  let objective = deviance;
  for (let i = response.length; i < values.length; i++) {
    curvatures[i] = anchor && i === values.length - 1 ? anchor.precision : tuning.weight;
    slopes[i] = -curvatures[i] * values[i];
    objective -= slopes[i] * values[i];
  }
  return { coefficients, values, deviance, objective, slopes, curvatures };
}

function shifted(from: Float64Array, step: Float64Array, share: number): Float64Array {
  const to = new Float64Array(from.length);
  for (let i = 0; i < to.length; i++) to[i] = from[i] + share * step[i];
  return to;
}

/** Gauss-Newton steps with halving. Null where the data do not determine every coefficient. */
export function fitRegression(
  regression: Regression,
  tuning: Tuning,
  start: Float64Array,
): RegressionFit | null {
  const { response, roughness, anchor, linear, family } = regression;
  const derivatives = new SparseRows(
    response.length + differenceCount(roughness) + (anchor ? 1 : 0),
    start.length,
  );
  const finish = (trial: Trial, factor: Banded, converged: boolean): RegressionFit => {
    const { coefficients, deviance, objective, slopes, curvatures } = trial;
    const predictor = trial.values.subarray(0, response.length);
    const { weight, size } = tuning;
    return {
      coefficients,
      predictor,
      deviance,
      objective,
      derivatives,
      slopes,
      curvatures,
      weight,
      size,
      factor,
      converged,
    };
  };
  let current = score(regression, tuning, start, linearise(regression, start, derivatives));
  for (let round = 0; Number.isFinite(current.objective); round++) {
    const factor = bandedCholesky(bandedGram(derivatives, current.curvatures));
    if (!factor) return null;
    const gradient = derivatives.transposeTimes(current.slopes);
    const step = solveBanded(factor, gradient);
    const promised = dot(step, gradient);
    const converged = promised <= TOLERANCE * current.objective + 1e-20;
    if (converged || round === MOST_STEPS) return finish(current, factor, converged);

    const from = current;
    const change = linear ? derivatives.times(step) : null;
    const moved = (share: number): Trial => {
      const coefficients = shifted(from.coefficients, step, share);
      const values = change
        ? shifted(from.values, change, share)
        : linearise(regression, coefficients, derivatives);
      return score(regression, tuning, coefficients, values);
    };
    current = moved(1);
    if (linear && family === "normal") return finish(current, factor, true);
    for (let halvings = 1; !(current.objective < from.objective); halvings++) {
      // Rounding error in the objective hides so small a gain.
      if (halvings > MOST_HALVINGS) return finish(moved(0), factor, promised < 1e-3);
      current = moved(2 ** -halvings);
    }
  }
  return null;
}
