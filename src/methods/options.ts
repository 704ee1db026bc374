import type { OptionTable } from "../common/options.ts";
import { STEP_OPTIONS, type StepOptions } from "../engines/step-options.ts";
import { MODEL_OPTIONS, type ModelOptions } from "../model/options.ts";
import { PROFILING_OPTIONS, type ProfilingOptions } from "./profiling/options.ts";
import { REGRESSION_OPTIONS, type RegressionOptions } from "./shared/regression-options.ts";
import { SAMPLING_OPTIONS, type SamplingOptions } from "./shared/sampling-options.ts";
import { SPECTRAL_OPTIONS, type SpectralOptions } from "./spectral/options.ts";
import { TRAJECTORY_OPTIONS, type TrajectoryOptions } from "./trajectory/options.ts";

export const METHOD_NAMES = [
  "laplace",
  "trajectory",
  "tsir",
  "gradient",
  "profiling",
  "spectral",
  "if2",
  "pmcmc",
] as const;
export type MethodName = (typeof METHOD_NAMES)[number];

export const DEFAULT_LEVEL = 0.95;
export const DEFAULT_SEED = 1;

interface GeneralOptions {
  /** Default `laplace`. */
  method?: MethodName;
  /** Default `wald`, but `profile` for trajectory matching with few parameters. */
  intervals?: "wald" | "profile";
  /** The coverage of every interval. Default 0.95. */
  level?: number;
  /** The number of starting points. */
  starts?: number;
  /** Fixes every random result. Default 1. */
  seed?: number;
}

/** The options of a fit, as plain data. */
export interface FitOptions
  extends GeneralOptions,
    ModelOptions,
    StepOptions,
    SamplingOptions,
    TrajectoryOptions,
    RegressionOptions,
    ProfilingOptions,
    SpectralOptions {}

export const GENERAL_OPTIONS: OptionTable<GeneralOptions> = {
  method: { kind: "choice", choices: METHOD_NAMES, help: "how to estimate (default laplace)" },
  intervals: {
    kind: "choice",
    choices: ["wald", "profile"],
    help: "how to find the intervals of parameters",
  },
  level: { kind: "number", above: 0, below: 1, value: "P", help: "coverage of the intervals (default 0.95)" },
  starts: { kind: "integer", min: 1, max: 1000, value: "N", help: "number of starting points" },
  seed: { kind: "integer", min: 0, value: "N", help: "fixes every random result (default 1)" },
};

export const FIT_OPTIONS: OptionTable<FitOptions> = {
  ...MODEL_OPTIONS,
  ...GENERAL_OPTIONS,
  ...STEP_OPTIONS,
  ...SAMPLING_OPTIONS,
  ...TRAJECTORY_OPTIONS,
  ...REGRESSION_OPTIONS,
  ...PROFILING_OPTIONS,
  ...SPECTRAL_OPTIONS,
};
