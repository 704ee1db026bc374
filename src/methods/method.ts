import type { RunContext } from "../common/task.ts";
import type { Series } from "../data/series.ts";
import type { ModelSpec } from "../model/model.ts";
import type { FitOptions } from "./options.ts";
import type { MethodResult } from "./result.ts";

export interface FitRequest {
  series: Series;
  /** The model after the options and defaults. Its beta may still be `{ varies: "auto" }`. */
  spec: ModelSpec;
  /** Checked, as the user gave them. */
  options: FitOptions;
  level: number;
  seed: number;
  /** The `laplace` fit, for methods that ask for it. */
  warmStart: MethodResult | null;
  /** True where only estimates, intervals and profiles are read, as in a study: other checks may be left out. */
  estimatesOnly?: boolean;
}

/** An estimator. It declares what it needs, so that a mismatch is refused before any work. */
export interface Method {
  /**
   * What it takes the process to be. `stochastic` methods estimate `sigma` and `iota` by default and refuse
   * families with no likelihood. `regression` methods read N, gamma, rho and the form of beta from the spec.
   */
  process: "stochastic" | "deterministic" | "regression";
  /** The options that it uses beyond the model's, `level` and `seed`. Any other is refused. */
  options: readonly (keyof FitOptions)[];
  /** Names that `--set` may give it besides the model's parameters, such as `alpha`. */
  settings?: readonly string[];
  /** Throws an `InputError` where the data or the model do not suit it. */
  check?(request: FitRequest): void;
  wantsWarmStart?(request: FitRequest): boolean;
  fit(request: FitRequest, context: RunContext): Promise<MethodResult>;
}
