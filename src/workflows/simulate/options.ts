import type { OptionTable } from "../../common/options.ts";
import { TIME_UNITS, type TimeUnit } from "../../data/clock.ts";
import type { Series } from "../../data/series.ts";
import { STEP_OPTIONS, type StepOptions } from "../../engines/step-options.ts";
import { MODEL_OPTIONS, type ModelOptions } from "../../model/options.ts";

const ENGINES = ["ode", "steps", "gillespie"] as const;
export type Engine = (typeof ENGINES)[number];

/** The reports to simulate: those of `data`, or equal ones up to `until`. */
export interface ScheduleOptions {
  /** Gives the times, births, population and covariates. Its counts are not used. */
  data?: Series;
  /** When the last report ends: a number in the time unit, or `20y`, `30w`, `100d`. */
  until?: string | number;
  /** The length of a report. Default 1. */
  every?: string | number;
  /** Without `data`: the number of people. */
  population?: string | number;
  /** Without `data`: the births in each report. */
  births?: string | number;
  /** Without `data`: the unit of time and of rates. */
  timeUnit?: TimeUnit;
}

interface EngineOptions extends Pick<StepOptions, "dt" | "stepCorrection"> {
  /** Default `steps`. */
  engine?: Engine;
  /** Default 1. */
  runs?: number;
  /** Default 1. */
  seed?: number;
}

export type SimulateOptions = Omit<ModelOptions, "estimate" | "dayOfWeek"> & ScheduleOptions & EngineOptions;

export const SCHEDULE_OPTIONS: OptionTable<ScheduleOptions> = {
  until: { kind: "text", value: "T", help: "when the last report ends, such as 20 or 10y" },
  every: { kind: "text", value: "T", help: "length of a report (default 1)" },
  data: { kind: "source", value: "FILE", help: "take the times, births and covariates from a data file" },
  population: { kind: "text", value: "N", help: "number of people" },
  births: { kind: "text", value: "N", help: "births in each report" },
  timeUnit: { kind: "choice", choices: TIME_UNITS, help: "unit of time and of rates" },
};

export const ENGINE_OPTIONS: OptionTable<EngineOptions> = {
  engine: { kind: "choice", choices: ENGINES, help: "how to simulate (default steps)" },
  runs: { kind: "integer", min: 1, max: 1_000_000, value: "N", help: "number of simulations (default 1)" },
  dt: STEP_OPTIONS.dt,
  stepCorrection: STEP_OPTIONS.stepCorrection,
  seed: { kind: "integer", min: 0, value: "N", help: "fixes every random result (default 1)" },
};

const { estimate: _estimate, dayOfWeek: _dayOfWeek, ...GIVEN_MODEL_OPTIONS } = MODEL_OPTIONS;

export { GIVEN_MODEL_OPTIONS };

export const SIMULATE_OPTIONS: OptionTable<SimulateOptions> = {
  ...GIVEN_MODEL_OPTIONS,
  ...SCHEDULE_OPTIONS,
  ...ENGINE_OPTIONS,
};
