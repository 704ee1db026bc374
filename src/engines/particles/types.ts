import type { FitError } from "../../common/errors.ts";
import type { Warning } from "../../common/warning.ts";
import type { Report } from "../../data/series.ts";
import type { Expr } from "../../model/expression/tree.ts";
import type { Model } from "../../model/model.ts";

export interface SwarmSettings {
  particles: number;
  /** The longest step: each interval is cut into equal steps. Default: `defaultStep` at the model's starts. */
  dt?: number;
  /** Default true. */
  stepCorrection?: boolean;
  /** The parameters, by index, of which each particle has its own value. Curve coefficients may be among them. */
  perParticle?: readonly number[];
  /** The flows whose totals are kept. Default `observed`, which is quicker. */
  totals?: "observed" | "all";
  /**
   * What a negative or non-finite rate, or an impossible initial state, does: `fail` (default) throws a
   * `FitError`; `drop` marks that particle in `dropped` and gives it no weight.
   */
  onBadRate?: "fail" | "drop";
}

export interface Weighing {
  /** Of the report, given the earlier ones. 0 where every count is missing; -Infinity where no particle fits. */
  logLik: number;
  effectiveSize: number;
}

/**
 * Copies of the stepped process, stored by column. Every column is a live view with an entry for each
 * particle; it may be kept, and written to. Making a swarm takes a few milliseconds, restarting one almost nothing.
 */
export interface Swarm {
  readonly model: Model;
  readonly size: number;
  readonly dt: number;
  /** Where the particles are. Set it after writing states, to go on from another time. */
  time: number;
  /** Such as that steps were subdivided. */
  readonly warnings: Warning[];
  /** Normalised. Equal after `start` and `resample`. */
  readonly weights: Float64Array;
  /** 1 for a particle that `onBadRate: "drop"` has dropped, else 0. */
  readonly dropped: Float64Array;

  /** Takes every parameter on its natural scale, and fills each per-particle column with its value. */
  setValues(values: ArrayLike<number>): void;
  /** Goes to the model's initial state at t0. The same seed gives the same uniforms, whatever the values. */
  start(seed: number): void;
  /** Steps forward to a time. Flow totals then cover this call alone. */
  advanceTo(time: number): void;
  /** Steps to the report's start, if need be, and then over it. The report may lie beyond the data. */
  advanceOver(report: Pick<Report, "start" | "end">): void;
  /** Multiplies the weights by the density of all counts of the report with this index, skipping missing ones. */
  weigh(reportIndex: number): Weighing;
  /** What to tell the user after `weigh` gave -Infinity: the report, the count, the state and the parameters. */
  explainFailure(reportIndex: number): FitError;
  /** Systematic resampling of states, totals and per-particle parameters. Gives each new particle's ancestor. */
  resample(): Int32Array;

  state(compartment: number): Float64Array;
  total(flow: number): Float64Array;
  /** The column of a parameter in `perParticle`, on its natural scale. */
  parameter(index: number): Float64Array;
  /** What an observation counts: a flow's total or a compartment. */
  trueCounts(observation: number): Float64Array;
  /** An expression at each particle's state and parameters, with the inputs at a time. The next call overwrites it. */
  evaluate(expr: Expr, time: number): Float64Array;
}

export interface FilterHooks {
  /** Before the swarm is advanced over a report. */
  beforeReport?(reportIndex: number): void;
  /** After it has advanced, before the report is seen: the one-step prediction. */
  predicted?(reportIndex: number): void;
  /** After resampling: the filtered swarm. `ancestors` is overwritten at the next report. */
  filtered?(reportIndex: number, ancestors: Int32Array): void;
}

export interface FilterResult {
  /** -Infinity where there is a failure. */
  logLik: number;
  /** One for each report, up to any failure. */
  conditionalLogLik: number[];
  effectiveSize: number[];
  /** `filter-failed` where no particle could have given a count; `bad-rate` and the like where the model broke. */
  failure: FitError | null;
}

export interface ParticleLogLik {
  /** The log of the mean likelihood. */
  estimate: number;
  /** Null for a single replicate. */
  standardError: number | null;
  /** `logLik` is null for a filter that lost every particle; its likelihood counts as 0. */
  replicates: { logLik: number | null; seconds: number }[];
  /** Means over the filters that finished, for each report. */
  conditionalLogLik: number[];
  effectiveSize: number[];
  particles: number;
  dt: number;
  warnings: Warning[];
}
