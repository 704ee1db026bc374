import type { RegressionFamily } from "../../numerics/regression-families.ts";
import type { Details, Interval } from "../result.ts";
import type { ReconstructionDetails } from "../shared/reconstruction/findings.ts";
import type { ProcessName } from "../shared/regression-options.ts";

/** Reported cases: the mean and the central range of the simulations. */
export interface SimulatedRow extends Interval {
  time: number;
}

export interface TsirSimulation {
  process: ProcessName;
  /** The state at the first simulated report. */
  initial: { time: number; susceptibles: number; infections: number; fitted: boolean };
  /** When the forward simulation was restarted from the data. */
  restarts: number[];
  forward: SimulatedRow[];
  stepAhead: SimulatedRow[];
  /** The squared correlation of each with the counts; null where either never changes. */
  forwardR2: number | null;
  stepAheadR2: number | null;
}

/** Growth rates of a small disturbance, per generation. */
export interface LyapunovExponents {
  /** On the attractor of the fitted map at the mean birth rate; null where it has none. */
  global: number | null;
  /** Along the reconstructed series. */
  alongData: number | null;
  window: number;
  /** Over the `window` generations from each report. */
  local: { time: number; exponent: number }[];
}

export interface TsirDetails extends Details {
  /** The length of a generation. */
  step: number;
  /** On the scale i' = beta·S·i^alpha / N. In season order where beta is periodic; else one value, or one a report. */
  rawBeta: number[];
  rawBetaIntervals: Interval[];
  regression: {
    family: RegressionFamily;
    links: number;
    deviance: number;
    /** Of the regression's own response; null for `quasipoisson`. */
    logLik: number | null;
    aic: number | null;
  };
  reconstruction: ReconstructionDetails;
  /** The share of susceptibles infected in a generation, against the infectives. Beta is converted at `meanIncidence`. */
  infection: {
    meanIncidence: number;
    observed: { incidence: number; probability: number }[];
    curves: { incidence: number; powerLaw: number; hazard: number }[];
  };
  simulation: TsirSimulation;
  /**
   * The alpha, at this sbar, whose deterministic forward simulation is nearest the counts. `atLimit` is true
   * where that is the lowest tried: a low alpha damps the epidemics, which helps where none is timed well.
   */
  forwardAlpha: { alpha: number; rmse: number; regressionRmse: number; atLimit: boolean } | null;
  lyapunov: LyapunovExponents;
}
