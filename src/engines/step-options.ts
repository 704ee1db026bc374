import type { OptionTable } from "../common/options.ts";

/** Settings of the stepped process and its particle filter. */
export interface StepOptions {
  particles?: number;
  /** The time step. Default: a tenth of the shortest mean stay or of a report, whichever is less. */
  dt?: number;
  /** Keeps the mean stay in a compartment the same whatever `dt`. Default true. */
  stepCorrection?: boolean;
  /** The number of independent filters behind a likelihood. */
  replicates?: number;
}

export const STEP_OPTIONS: OptionTable<StepOptions> = {
  particles: { kind: "integer", min: 1, value: "N", help: "number of particles" },
  dt: {
    kind: "number",
    above: 0,
    value: "T",
    help: "time step (default: a tenth of the shortest stay or of a report)",
  },
  stepCorrection: { kind: "on-off", help: "keep mean stays the same whatever the time step (default on)" },
  replicates: {
    kind: "integer",
    min: 1,
    max: 10_000,
    value: "N",
    help: "independent filters behind a likelihood",
  },
};
