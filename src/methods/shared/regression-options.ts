import type { OptionTable } from "../../common/options.ts";
import type { DataInput, NamedFile } from "../../data/options.ts";
import type { SmootherName } from "../../numerics/trend-smoothers.ts";

export const SMOOTHER_NAMES: readonly SmootherName[] = ["lm", "spline", "lowess", "loess", "gaussian"];
const PROCESS_NAMES = ["deterministic", "poisson", "negbin"] as const;
const GRADIENT_FORMS = ["log-link", "susceptibles", "by-season"] as const;
const COUPLING_KINDS = ["plain", "gravity"] as const;

export type CouplingKind = (typeof COUPLING_KINDS)[number];
export type ProcessName = (typeof PROCESS_NAMES)[number];
export type GradientForm = (typeof GRADIENT_FORMS)[number];

/** The options of `tsir` and `gradient`. */
export interface RegressionOptions {
  /** The curve through cumulative births and cumulative cases. Default `spline`. */
  reconstruction?: SmootherName;
  /** Which of the two is regressed on the other. Default `births-on-cases`. */
  regress?: "births-on-cases" | "cases-on-births";
  /** How long after birth people become susceptible. Default: at once. */
  birthDelay?: string | number;
  /** Susceptibles vary about a share of the changing population, not about one number. */
  adjustPopulation?: boolean;
  /** `tsir`. Default `model`: a count likelihood where there are zeros. */
  zeros?: "add-one" | "drop" | "model";
  /** `tsir`: a column of infectives from elsewhere, who add to each report's own. */
  imports?: string;
  /** `tsir`, for several places: each imports infectives in proportion to the incidence in the others. */
  coupling?: CouplingKind;
  /** For `gravity` coupling: a table of places with `lon` and `lat`, or `x` and `y` in km. Default: those columns of the data. */
  locations?: DataInput | NamedFile;
  /** `tsir`: how simulations draw each generation. Default `deterministic`. */
  process?: ProcessName;
  /** `tsir`: start the forward simulation from the state that fits best, not from the first report. */
  fitInitial?: boolean;
  /** `tsir`: after a fade-out, restart the forward simulation at the first report of this many cases. */
  restart?: number;
  /** `tsir`: the generations that each local Lyapunov exponent spans. Default 6. */
  lyapunovWindow?: number;
  /** `gradient`: how the gradient is regressed on the susceptibles. Default `log-link`. */
  gradientForm?: GradientForm;
  /** `gradient`: the generations between the smoother's knots. Default 6. */
  knotSpacing?: number;
}

export const RECONSTRUCTION_OPTION_NAMES = [
  "reconstruction",
  "regress",
  "birthDelay",
  "adjustPopulation",
] as const;

export const REGRESSION_OPTIONS: OptionTable<RegressionOptions> = {
  reconstruction: {
    kind: "choice",
    choices: SMOOTHER_NAMES,
    help: "tsir, gradient: the curve through cumulative births and cases (default spline)",
  },
  regress: {
    kind: "choice",
    choices: ["births-on-cases", "cases-on-births"],
    help: "tsir, gradient: which way round to fit that curve (default births-on-cases)",
  },
  birthDelay: { kind: "text", value: "D", help: "tsir, gradient: time from birth to becoming susceptible" },
  adjustPopulation: {
    kind: "switch",
    help: "tsir, gradient: let the mean number susceptible follow the population",
  },
  zeros: {
    kind: "choice",
    choices: ["add-one", "drop", "model"],
    help: "tsir: what to do with zero counts (default model: a count likelihood)",
  },
  imports: { kind: "text", value: "COL", help: "tsir: a column of infectives from elsewhere" },
  coupling: {
    kind: "choice",
    choices: COUPLING_KINDS,
    help: "tsir, with --by: estimate the spread between places, alike for all or by size and distance",
  },
  locations: {
    kind: "source",
    value: "FILE",
    help: "for --coupling gravity: each place's lon and lat, or x and y in km",
  },
  process: {
    kind: "choice",
    choices: PROCESS_NAMES,
    help: "tsir: how simulations draw each generation (default deterministic)",
  },
  fitInitial: { kind: "switch", help: "tsir: fit the state from which the forward simulation starts" },
  restart: {
    kind: "integer",
    min: 1,
    value: "N",
    help: "tsir: after a fade-out, restart the forward simulation at the first report of N cases",
  },
  lyapunovWindow: {
    kind: "integer",
    min: 1,
    max: 1000,
    value: "N",
    help: "tsir: generations in each local Lyapunov exponent (default 6)",
  },
  gradientForm: {
    kind: "choice",
    choices: GRADIENT_FORMS,
    help: "gradient: how to regress on the susceptibles (default log-link)",
  },
  knotSpacing: {
    kind: "number",
    above: 0,
    value: "G",
    help: "gradient: generations between the smoother's knots (default 6)",
  },
};
