import type { Rows } from "../numerics/linear.ts";

/** A log likelihood with its slope and curvature in the estimated parameters, on their unconstrained scale. */
export interface Score {
  logLik: number;
  gradient: Float64Array;
  /** Fisher's information, or another positive semi-definite stand-in for minus the Hessian. */
  information: Rows;
}

/**
 * What an optimiser sees of an engine. `values` has every parameter of the model on the natural scale;
 * a score has an entry for each estimated one, in the model's order.
 */
export interface Likelihood {
  /** -Infinity where the model cannot be run; never NaN. */
  logLik(values: Float64Array): number;
  /** Null where the log likelihood is not finite. */
  score(values: Float64Array): Score | null;
  /** Throws an error that names the report, the flow and the parameters at which the model cannot be run. */
  explainFailure(values: Float64Array): never;
}
