// Generalised regression with a difference penalty (Eilers and Marx 1996), at given tuning values.
import { type Banded, bandedCholesky, bandedGram, solveBanded } from "./banded.ts";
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
  /** A row for each observation, then one for each penalised difference. */
  derivatives: SparseRows;
  /** For each of those rows, the slope and the curvature of minus half the objective. */
  slopes: Float64Array;
  curvatures: Float64Array;
  /** The Cholesky factor of half the objective's Hessian. */
  factor: Banded;
  converged: boolean;
}

type Trial = Omit<RegressionFit, "factor" | "converged" | keyof Tuning>;

const MOST_STEPS = 100;
const MOST_HALVINGS = 30;
/** A step that promises less than this share of the objective is not worth taking. */
const TOLERANCE = 1e-9;

function differenceCount(roughness: Roughness | null): number {
  return roughness === null ? 0 : roughness.size - (roughness.cyclic ? 0 : roughness.order);
}

function evaluate(
  regression: Regression,
  tuning: Tuning,
  coefficients: Float64Array,
  derivatives: SparseRows,
): Trial {
  const { response, weights, roughness } = regression;
  derivatives.clear();
  const predictor = regression.predict(coefficients, derivatives);
  const slopes = new Float64Array(derivatives.height);
  const curvatures = new Float64Array(derivatives.height);
  const terms = new UnitTerms(regression.family, tuning.size);
  let deviance = 0;
  for (let i = 0; i < response.length; i++) {
    const weight = weights ? weights[i] : 1;
    terms.set(response[i], predictor[i]);
    deviance += weight * terms.deviance;
    slopes[i] = weight * terms.slope;
    curvatures[i] = weight * terms.curvature;
  }
  let objective = deviance;
  const stencil = roughness?.order === 1 ? [-1, 1] : [1, -2, 1];
  for (let row = 0; roughness && row < differenceCount(roughness); row++) {
    let difference = 0;
    for (let k = 0; k < stencil.length; k++) {
      const column = (row + k) % roughness.size;
      derivatives.add(column, stencil[k]);
      difference += stencil[k] * coefficients[column];
    }
    derivatives.endRow();
    objective += tuning.weight * difference * difference;
    slopes[response.length + row] = -tuning.weight * difference;
    curvatures[response.length + row] = tuning.weight;
  }
  return { coefficients, predictor, deviance, objective, derivatives, slopes, curvatures };
}

/** Gauss-Newton steps with halving. Null where the data do not determine every coefficient. */
export function fitRegression(
  regression: Regression,
  tuning: Tuning,
  start: Float64Array,
): RegressionFit | null {
  const derivatives = new SparseRows(
    regression.response.length + differenceCount(regression.roughness),
    start.length,
  );
  const { weight, size } = tuning;
  let current = evaluate(regression, tuning, start, derivatives);
  for (let round = 0; Number.isFinite(current.objective); round++) {
    const factor = bandedCholesky(bandedGram(derivatives, current.curvatures));
    if (!factor) return null;
    const gradient = derivatives.transposeTimes(current.slopes);
    const step = solveBanded(factor, gradient);
    let promised = 0;
    for (let j = 0; j < step.length; j++) promised += step[j] * gradient[j];
    const converged = promised <= TOLERANCE * current.objective + 1e-20;
    if (converged || round === MOST_STEPS) return { ...current, weight, size, factor, converged };

    const from = current;
    const moved = (share: number): Trial =>
      evaluate(
        regression,
        tuning,
        from.coefficients.map((value, j) => value + share * step[j]),
        derivatives,
      );
    current = moved(1);
    if (regression.linear && regression.family === "normal")
      return { ...current, weight, size, factor, converged: true };
    for (let halvings = 1; !(current.objective < from.objective); halvings++) {
      // Rounding error in the objective hides so small a gain.
      if (halvings > MOST_HALVINGS) return { ...moved(0), weight, size, factor, converged: promised < 1e-3 };
      current = moved(2 ** -halvings);
    }
  }
  return null;
}
