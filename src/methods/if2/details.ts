import type { ParticleDetails } from "../shared/particle-fit/details.ts";

/** One run of iterated filtering. */
export interface Run {
  /** Of plain filters at its end point; null where all of them failed. */
  logLik: number | null;
  standardError: number | null;
  /** With the smoothness penalty: what the runs are ranked by. */
  penalisedLogLik: number | null;
  /** Whether its end point went into the estimate. */
  used: boolean;
  /** `values` are those of `traced`; `logLik` is of the perturbed model. Long runs are thinned. */
  trace: { iteration: number; logLik: number | null; values: number[] }[];
}

export interface If2Details extends ParticleDetails {
  iterations: number;
  particles: number;
  /** The particle log likelihood of the laplace fit; null after a cold start, or where the filter fails there. */
  warmStartLogLik: { estimate: number; standardError: number | null } | null;
  /** The estimated parameters, and the level of each curve. */
  traced: string[];
  runs: Run[];
  /** The noisy points behind each of `profiles`. */
  profilePoints?: { name: string; points: { value: number; logLik: number }[] }[];
}
