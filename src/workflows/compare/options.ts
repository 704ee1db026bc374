import type { OptionTable } from "../../common/options.ts";
import { FIT_OPTIONS, type FitOptions, type MethodName } from "../../methods/options.ts";
import type { FamilyName } from "../../model/file.ts";

/** The methods that are compared where nothing is listed: those that take seconds. */
export const DEFAULT_METHODS: readonly MethodName[] = [
  "laplace",
  "trajectory",
  "tsir",
  "gradient",
  "profiling",
];

/** What may differ between the fits. Every combination is fitted. */
export interface Alternatives {
  /** Default: `laplace` where another list has several entries; else the five methods that take seconds. */
  methods?: MethodName[];
  /** What the counts are, such as `["incidence", "prevalence"]`. */
  observe?: string | string[];
  /** Forms of beta, such as `["constant", "seasonal"]`. */
  beta?: string | string[];
  family?: FamilyName | FamilyName[];
}

/** Any other option of a fit goes to the methods that use it. */
export interface CompareOptions extends Alternatives, Omit<FitOptions, keyof Alternatives> {}

export const ALTERNATIVE_OPTIONS: OptionTable<Alternatives> = {
  methods: {
    kind: "list",
    value: "A,B",
    help: `methods (default: laplace where another list has several entries, else ${DEFAULT_METHODS.join(",")})`,
  },
  observe: { kind: "list", value: "A,B", help: "what the counts are: incidence, prevalence, mortality" },
  beta: { kind: "list", value: "A,B", help: "forms of beta, as for fit: constant,sinusoid,seasonal" },
  family: { kind: "list", value: "A,B", help: "distributions of the reports, as for fit: poisson,negbin" },
};

export const COMPARE_OPTIONS: OptionTable<CompareOptions> = { ...FIT_OPTIONS, ...ALTERNATIVE_OPTIONS };
