// The fields of `details` that the methods which fit by particle filter share.
import type { Details, TimedEstimate } from "../../result.ts";

export interface FilterRow {
  /** The end of the report. */
  time: number;
  effectiveSize: number;
  /** Of the report, given the earlier ones. */
  logLik: number;
  /** The same under the first of the `benchmarks`. */
  benchmarkLogLik: number | null;
}

/** Runs of the fitted model from its start, which see no data. */
export interface Simulations {
  column: string;
  rows: { time: number; median: number; lower: number; upper: number; runs: number[] }[];
}

/** A negative binomial autoregression of the same counts. */
export interface Benchmark {
  name: string;
  logLik: number;
  df: number;
  aic: number;
}

export interface ParticleDetails extends Details {
  /** At the estimates. */
  filter: { particles: number; replicates: number; dt: number; reports: FilterRow[] };
  /** Each compartment in the middle of each report, given all the data. */
  states: { name: string; course: TimedEstimate[] }[];
  simulations: Simulations[];
  /** Empty where the reports are not counts. */
  benchmarks: Benchmark[];
}
