// The model as users write it. docs/models.md explains each key.

export const FAMILY_NAMES = [
  "poisson",
  "negbin",
  "negbin1",
  "quasipoisson",
  "binomial",
  "betabinomial",
  "normal",
  "lognormal",
] as const;
export type FamilyName = (typeof FAMILY_NAMES)[number];

/** A number, or an expression such as `beta * I / N`. */
export type Formula = number | string;

/** An end is null where there is none. */
export type RangeEntry = [lower: Formula | null, upper: Formula | null];

export interface EstimatedEntry {
  /** Found from the data where absent. */
  start?: Formula;
  /** Default: positive. */
  range?: RangeEntry;
  /** For example `lognormal(0, 1)`. */
  prior?: string;
}

export interface VaryingEntry {
  /** A form such as `seasonal`, `breaks:10,20` or `auto`. */
  varies: string;
  /** The level from which the whole curve starts. */
  start?: Formula;
  range?: RangeEntry;
  /** The number of coefficients of a spline, a walk or seasonal steps. */
  knots?: number;
  /** For `term`: the school holidays, each as its first and last day (`MM-DD`), or as two seasons. */
  holidays?: [from: Formula, to: Formula][];
  /** The times between which a non-periodic curve varies; it is level outside them. Default: the data's. */
  span?: [from: number, to: number];
  /** The curve itself, on the unconstrained scale, as a fit writes it. Overrides `start`. */
  coefficients?: number[];
  /** The weight of the smoothness penalty, as a fit writes it. */
  weight?: number;
  /** For `jumps`: the relative variance of the step into each coefficient, as a fit writes them. */
  variances?: number[];
}

export type ParameterEntry = Formula | EstimatedEntry | VaryingEntry;

export interface FlowEntry {
  from?: string;
  to?: string;
  /** Per head of `from`; with no `from`, the total inflow. */
  rate: Formula;
  noise?: Formula;
}

export interface ObserveEntry {
  incidence?: string;
  prevalence?: string;
  reporting?: Formula;
  background?: Formula;
  family?: FamilyName;
  size?: Formula;
  phi?: Formula;
  theta?: Formula;
  sd?: Formula;
}

export interface RenewalEntry {
  R: Formula;
  /** A gamma distribution, or the probabilities of intervals of 1, 2, 3, … times `step` (default 1). */
  interval: { mean: Formula; variance: Formula } | { table: number[]; step?: number } | number[];
  births?: Formula;
  deaths?: Formula;
  /** Infectives from elsewhere who add to the force of infection. */
  imports?: Formula;
  theta?: Formula;
}

export interface ModelFile {
  format?: 1;
  name?: string;
  initial?: Record<string, Formula>;
  flows?: Record<string, FlowEntry>;
  renewal?: RenewalEntry;
  parameters?: Record<string, ParameterEntry>;
  derived?: Record<string, Formula>;
  observe: Record<string, ObserveEntry>;
}

export function isVarying(entry: ParameterEntry | undefined): entry is VaryingEntry {
  return typeof entry === "object" && "varies" in entry;
}

export function isEstimated(entry: ParameterEntry | undefined): entry is EstimatedEntry {
  return typeof entry === "object" && !("varies" in entry);
}

export const DISPERSION_KEYS = ["size", "phi", "theta", "sd"] as const;
export type DispersionKey = (typeof DISPERSION_KEYS)[number];

export const DISPERSION_KEY: Readonly<Record<FamilyName, DispersionKey | null>> = {
  poisson: null,
  negbin: "size",
  negbin1: "phi",
  quasipoisson: "phi",
  binomial: null,
  betabinomial: "theta",
  normal: "sd",
  lognormal: "sd",
};

/** A parameter's entry. Users choose the names, so inherited properties such as `constructor` must not answer. */
export function entryOf({ parameters = {} }: ModelFile, name: string): ParameterEntry | undefined {
  return Object.hasOwn(parameters, name) ? parameters[name] : undefined;
}
