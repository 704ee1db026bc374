import type { Details } from "../result.ts";

export interface LambdaTrial {
  lambda: number;
  /** The mean squared error of predictions from the smoothed states, in units of the counts' variance. */
  forwardError: number;
  /** The mean of beta over the reports; null where the model has no such quantity. */
  meanBeta: number | null;
}

export interface ProfilingDetails extends Details {
  lambda: number;
  /** In order of lambda; empty where lambda was given. */
  lambdaSearch: LambdaTrial[];
  /** The number of reports that each prediction runs ahead. */
  horizon: number;
  /** The freedom of the smoothed path beyond the parameters', as a number of parameters: 0 for an exact solution. */
  pathDf: number;
}
