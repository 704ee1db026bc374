import type { Mixing } from "../../numerics/mixing.ts";
import type { ParticleDetails } from "../shared/particle-fit/details.ts";

export interface PriorRow {
  /** A parameter, or the level of a curve. */
  name: string;
  prior: string;
  source: "model" | "default";
}

export interface PmcmcDetails extends ParticleDetails {
  chains: number;
  /** The steps of each chain that were thrown away, and those that followed. */
  warmUp: number;
  iterations: number;
  particles: number;
  /** The standard deviation of one filter's log likelihood over the posterior; null where filters fail. */
  filterSd: number | null;
  /** For each chain, after warm-up. */
  acceptance: number[];
  priors: PriorRow[];
  /** For each estimated parameter, coefficients included. */
  mixing: (Mixing & { name: string })[];
  /** The estimates are the posterior mean, unless that lies off a bent ridge: then they are a central draw. */
  estimate: "mean" | "draw";
  /** `fittedModel.draws` has every `thin`-th step, chain after chain; `logLik` is each one's filter estimate. */
  draws: { thin: number; logLik: number[] };
}
