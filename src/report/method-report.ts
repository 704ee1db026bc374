import type { FitResult } from "../methods/result.ts";
import type { OutputFile, Section } from "./toolkit/section.ts";

/** What a method adds, from its own `details`, to what every fit shows. */
export interface MethodReport {
  /** They follow the parameters and profiles. */
  sections?: Section[];
  /** A few lines for the terminal. */
  summary?: string[];
  /** Further files for `--out`, such as `draws.csv`; made only when they are wanted. */
  files?: () => OutputFile[];
}

/** Called for the terminal summary too, so heavy work belongs in the figures' recipes and in `files`. */
export type MethodReporter = (result: FitResult) => MethodReport;
