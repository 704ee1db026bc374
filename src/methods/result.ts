import type { Warning } from "../common/warning.ts";
import type { TimeUnit } from "../data/clock.ts";
import type { Series } from "../data/series.ts";
import type { ModelSpec } from "../model/model.ts";
import type { FitOptions, MethodName } from "./options.ts";

/** A value with its interval. A bound that does not exist is null. */
export interface Interval {
  estimate: number;
  lower: number | null;
  upper: number | null;
}

export interface ParameterEstimate extends Interval {
  fixed: boolean;
}

export interface TimedEstimate extends Interval {
  time: number;
}

export interface TransmissionRow {
  /** The instant at which `beta` holds. */
  time: number;
  date: string | null;
  /** The continuous-time rate, per time unit. */
  beta: number;
  lower: number | null;
  upper: number | null;
  R0: number | null;
  Rt: number | null;
  R0Lower?: number | null;
  R0Upper?: number | null;
  RtLower?: number | null;
  RtUpper?: number | null;
}

export interface FittedRow {
  column: string;
  /** The end of the report. */
  time: number;
  observed: number | null;
  /** With its prediction interval. For a filter, given the earlier reports only. */
  mean: number;
  lower: number | null;
  upper: number | null;
  /** Near standard normal where the model holds. */
  residual?: number | null;
}

/** Beta at one point of the seasonal cycle, from 0 to 1. */
export interface SeasonalRow extends Interval {
  season: number;
}

export interface FormChoice {
  chosen: string;
  /** The forms that `auto` compared; empty where the form was given. */
  candidates: {
    /** Followed by any drift that it was given: `seasonal + trend`. */
    form: string;
    logMarginalLikelihood: number;
    df: number;
    /** True where the fit was given up as a lost cause, so that its figure is too low. */
    unfinished?: boolean;
  }[];
}

/** A profile or slice of the log likelihood. */
export interface Profile {
  name: string;
  points: { value: number; logLik: number }[];
  /** The log likelihood at which the interval ends. */
  cutOff: number;
  /** How each end was found: by crossing the cut-off, at the parameter's bound, or not at all. */
  lowerEnd: "crossed" | "bound" | "open";
  upperEnd: "crossed" | "bound" | "open";
}

/** What any method may add for the report. A method's own details extend these. */
export interface Details {
  form?: FormChoice;
  /** Where beta is periodic. */
  seasonalBeta?: SeasonalRow[];
  /** The number susceptible. */
  susceptibles?: TimedEstimate[];
  profiles?: Profile[];
  slices?: Profile[];
  [own: string]: unknown;
}

/** The fit as a model, from which forecasts, simulations and other methods can start. */
export interface FittedModel {
  /** With the estimates as its starts, and each curve's form, coefficients and penalty weight. */
  spec: ModelSpec;
  /** The estimated parameters of that model, coefficients included, in its order. */
  names: string[];
  /** Their covariance on the unconstrained scale; null where the method has none. */
  covariance: number[][] | null;
  /** Posterior draws of them on the unconstrained scale, where the method has any. */
  draws?: number[][];
}

/** What a method finds. */
export interface MethodResult {
  status: "converged" | "not-converged";
  /** Of the counts, constants included, no penalty; null where the method has none. */
  logLik: number | null;
  logLikKind: "gaussian-filter" | "deterministic" | "particle" | null;
  /** The effective number of parameters. */
  df: number | null;
  /** For stochastic models; null for others, and with a warning where the filter fails. */
  particleLogLik: { estimate: number; standardError: number | null } | null;
  /** Fixed and estimated, without the coefficients of curves. */
  parameters: Record<string, ParameterEstimate>;
  /** Single numbers that follow from the parameters, such as `R0`, `meanBeta` and `growthRate`. */
  derived: Record<string, Interval>;
  transmission: TransmissionRow[];
  /** The time-varying parameters other than beta. */
  varying: Record<string, TimedEstimate[]>;
  fitted: FittedRow[];
  warnings: Warning[];
  details: Details;
  /** Null for methods that do not fit a model file. */
  fittedModel: FittedModel | null;
}

/** A fit, as `result.json` holds it. */
export interface FitResult extends MethodResult {
  format: 1;
  method: MethodName;
  timeUnit: TimeUnit | null;
  /** Of every interval. */
  level: number;
  aic: number | null;
  /** The defaults that were applied, in plain words. */
  assumptions: string[];
  /** Enough to run it again. */
  provenance: { version: string; options: FitOptions; model: ModelSpec; data: Series; seed: number };
}
