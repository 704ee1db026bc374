import type { OptionTable } from "../../common/options.ts";

/** Settings of the methods that fit by particle filter. */
export interface SamplingOptions {
  /** For `if2`, the filters of each start; for `pmcmc`, the steps that each chain keeps. */
  iterations?: number;
  /** The number of Markov chains. Default 4. */
  chains?: number;
  /** Begins at the `laplace` fit. Default true. */
  warmStart?: boolean;
}

export const SAMPLING_OPTIONS: OptionTable<SamplingOptions> = {
  iterations: {
    kind: "integer",
    min: 1,
    max: 1_000_000,
    value: "N",
    help: "iterations of each start (if2), or of each chain after warm-up (pmcmc)",
  },
  chains: { kind: "integer", min: 1, max: 64, value: "N", help: "number of Markov chains (default 4)" },
  warmStart: { kind: "on-off", help: "begin at the laplace fit (default on)" },
};
