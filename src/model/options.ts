import type { OptionTable } from "../common/options.ts";
import { FAMILY_NAMES, type FamilyName, type Formula, type ModelFile } from "./file.ts";

export const BUILT_IN_NAMES = ["sir", "seir", "sirs", "sibr", "renewal"] as const;

/** Which model to use, and what to change in it. */
export interface ModelOptions {
  /** A built-in's name, a model, or the text of a model file. Default `sir`. */
  model?: string | ModelFile;
  /** `incidence`, `prevalence` or `mortality`, or with a name: `incidence:onset`, `prevalence:I`. */
  observe?: string;
  family?: FamilyName;
  /** The form of beta over time. */
  beta?: string;
  /** School holidays for the form `term`, each as `MM-DD..MM-DD`. */
  holidays?: string[];
  /** Whether reporting differs by day of the week. Default: where daily counts show it. */
  dayOfWeek?: boolean;
  /** Parameters to fix. */
  set?: Record<string, Formula>;
  /** Parameters to estimate from the given starts. */
  start?: Record<string, Formula>;
  /** Parameters to estimate as well, self-started. */
  estimate?: string[];
  /** `14d`, `2w`, or a number in the time unit. */
  infectiousPeriod?: string | number;
  latentPeriod?: string | number;
  /** For `renewal`: the probabilities of a generation interval of 1, 2, 3, … time units. */
  generationInterval?: (string | number)[];
  /** When the model starts. Default: at the start of the first report. */
  t0?: string | number;
  /** The seasonal period. Default: a year, where the time unit is known. */
  period?: string | number;
}

export const MODEL_OPTIONS: OptionTable<ModelOptions> = {
  model: {
    kind: "source",
    value: "NAME|FILE",
    help: `${BUILT_IN_NAMES.join(", ")}, or a model file (default sir)`,
  },
  observe: {
    kind: "text",
    value: "KIND",
    help: "what the counts are: incidence (default), prevalence or mortality; or incidence:FLOW, prevalence:COMPARTMENT",
  },
  family: { kind: "choice", choices: FAMILY_NAMES, help: "distribution of the reports (default negbin)" },
  beta: {
    kind: "text",
    value: "FORM",
    help: "auto, constant, sinusoid, seasonal, steps, term, seasonal-jumps, smooth, walk, jumps, breaks:T1,T2 or covariate:COL",
  },
  holidays: {
    kind: "list",
    value: "MM-DD..MM-DD,…",
    help: "school holidays for --beta term (default: England's)",
  },
  dayOfWeek: {
    kind: "on-off",
    help: "let reporting differ by day of the week (default: where the data show it)",
  },
  set: { kind: "assignments", value: "NAME=EXPR", help: "fix a parameter" },
  start: { kind: "assignments", value: "NAME=EXPR", help: "estimate a parameter from this start" },
  estimate: { kind: "list", value: "A,B", help: "estimate these parameters too, self-started" },
  infectiousPeriod: {
    kind: "text",
    value: "D",
    help: "mean infectious period: 14d, 2w, or a number in the time unit",
  },
  latentPeriod: { kind: "text", value: "D", help: "mean latent period, for seir" },
  generationInterval: {
    kind: "list",
    value: "P1,P2,…",
    help: "for renewal: probabilities of a generation interval of 1, 2, … time units",
  },
  t0: { kind: "text", value: "T", help: "when the model starts (default: the start of the first report)" },
  period: {
    kind: "text",
    value: "P",
    help: "seasonal period (default: a year, where the time unit is known)",
  },
};
