// A model that is checked and bound to a series: what every engine and method works from.
// It holds functions, so a task carries the `ModelSpec` and the series, and binds them again.
import type { Seasons } from "../data/clock.ts";
import type { Series } from "../data/series.ts";
import type { Range } from "../numerics/range.ts";
import type { Expr } from "./expression/tree.ts";
import type { FamilyName, ModelFile } from "./file.ts";

/** Plain data from which `bindModel` builds a model. */
export interface ModelSpec {
  file: ModelFile;
  /** Where the model starts; null for the start of the first report. */
  t0: number | null;
  /** The seasonal period; null for a year. */
  period: number | null;
  /** Parameters that the data cannot tell from a time-varying beta, with the values that they then take. */
  fixedIfBetaVaries?: Record<string, number>;
  /** Estimated parameters that may drift slowly, where the data ask for it. */
  mayDrift?: string[];
  /** Parameters whose range is not the user's, but keeps the stochastic model's rates within reach. */
  limited?: string[];
}

export interface Prior {
  text: string;
  /** Of the parameter on its natural scale. */
  logDensity(value: number): number;
  quantile(probability: number): number;
}

/** One number of the model. Engines take `values`: one for each parameter, on the natural scale. */
export interface Parameter {
  name: string;
  /** Its fixed value, or where its estimation starts. */
  value: number;
  estimated: boolean;
  /** True where nobody gave a start, so that `value` is only a placeholder. */
  needsStart: boolean;
  range: Range;
  prior: Prior | null;
  /** True where it affects only the initial state. */
  initialOnly: boolean;
  /** The curve of which it is a coefficient, or null. */
  curve: string | null;
}

/** Time, the season or a data column: known whatever the parameters. */
export interface Forcing {
  kind: "forcing";
  name: string;
  at(time: number): number;
}

/** The basis functions that are not zero at some time, counted from the curve's first coefficient. */
export interface BasisRow {
  indices: number[];
  weights: number[];
}

/** Smoothness as a log prior of -weight/2 · c' matrix c on a curve's coefficients. */
export interface Penalty {
  matrix: Float64Array[];
  /** As the model file gives it; null where it is still to be chosen. */
  weight: number | null;
}

/** A parameter that changes over time: `fromUnconstrained(basis(t) · coefficients, range)`. */
export interface Curve {
  kind: "curve";
  name: string;
  form: string;
  /** Its coefficients are `size` consecutive parameters, from this one. */
  first: number;
  size: number;
  range: Range;
  periodic: boolean;
  basis(time: number): BasisRow;
  penalty: Penalty | null;
}

/** A function of time, continuous from the right. Outside the data it repeats if periodic, else stays level. */
export type Input = Forcing | Curve;

export interface Flow {
  name: string;
  from: number | null;
  to: number | null;
  /** Per head of `from`; with no `from`, the total inflow. */
  rate: Expr;
  /** The intensity s of gamma white noise on the rate; null where there is none or it is fixed at 0. */
  noise: Expr | null;
}

/** The mean report is `reporting` times the true count, plus `background`. */
export interface Observation {
  column: string;
  kind: "incidence" | "prevalence";
  /** The flow whose total over the report is counted, or the compartment that is counted at its end. */
  index: number;
  /** These three take the state at the report's end, and the inputs at `observationTime`. */
  reporting: Expr;
  background: Expr;
  dispersion: Expr;
  family: FamilyName;
  /** One for each report; null where missing. */
  counts: (number | null)[];
}

/**
 * A renewal model has the one compartment S, and the flows `infection` (index 0, whose `rate` is not used),
 * `birth` and `death`. The force of infection is R · (sum_k g_k · i(t - k dt) / dt + imports / mean) / N.
 */
export interface Renewal {
  R: Expr;
  N: Expr;
  /** Infections at the start, which count as just made and are in no report. */
  seeds: Expr;
  imports: Expr;
  interval: { kind: "gamma"; mean: Expr; variance: Expr } | { kind: "table"; table: number[]; step: number };
  /** Infections are beta-binomial with shapes theta·p and theta·(1 - p); binomial where null. */
  theta: Expr | null;
}

export interface Model {
  spec: ModelSpec;
  series: Series;
  t0: number;
  seasons: Seasons | null;
  compartments: string[];
  /** Of parameters and the inputs at `t0`. Stochastic engines round them. */
  initial: Expr[];
  flows: Flow[];
  renewal: Renewal | null;
  observations: Observation[];
  parameters: Parameter[];
  inputs: Input[];
  /** Every parameter, curve and derived quantity by name: `beta`, `R0` and `Rt` where the model has them. */
  quantities: ReadonlyMap<string, Expr>;
  /** The times strictly between two others, in order, at which an input or a rate is known to jump. */
  jumpsBetween(from: number, to: number): number[];
}
