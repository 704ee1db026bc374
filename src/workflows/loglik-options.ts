import type { OptionTable } from "../common/options.ts";
import { STEP_OPTIONS, type StepOptions } from "../engines/step-options.ts";
import { GENERAL_OPTIONS } from "../methods/options.ts";
import type { ModelOptions } from "../model/options.ts";
import { GIVEN_MODEL_OPTIONS } from "./simulate/options.ts";

interface FilterOptions extends StepOptions {
  /** Fixes every random result. Default 1. */
  seed?: number;
}

/** By default there are 5 replicates of 2,000 particles. */
export type LoglikOptions = Omit<ModelOptions, "estimate" | "dayOfWeek"> & FilterOptions;

export const FILTER_OPTIONS: OptionTable<FilterOptions> = {
  ...STEP_OPTIONS,
  particles: { ...STEP_OPTIONS.particles, help: "number of particles in each filter (default 2000)" },
  replicates: { ...STEP_OPTIONS.replicates, help: "number of independent filters (default 5)" },
  seed: GENERAL_OPTIONS.seed,
};

export const LOGLIK_OPTIONS: OptionTable<LoglikOptions> = { ...GIVEN_MODEL_OPTIONS, ...FILTER_OPTIONS };
