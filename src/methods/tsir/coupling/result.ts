import type { Interval, ParameterEstimate } from "../../result.ts";
import type { CouplingKind } from "../../shared/regression-options.ts";

/**
 * Place j imports, in each generation, `strength` times the infections in the other places. With gravity, those of
 * place k are weighted by (N_j / 100,000)^sizeExponent · (d_jk / 100 km)^-distanceExponent.
 */
export interface Coupling {
  kind: CouplingKind;
  level: number;
  /** `strength`, and with gravity `sizeExponent` and `distanceExponent`. */
  parameters: Record<string, ParameterEstimate>;
  /** Of the places' regressions together, with coupling and without it. */
  logLik: number;
  uncoupledLogLik: number;
  /** The places whose regressions inform it. */
  places: CoupledPlace[];
}

export interface CoupledPlace {
  name: string;
  /** Its mean. */
  population: number;
  /** The mean number of infectives in a generation who come from the other places. */
  imports: number;
  /** How often cases follow a report of none. These say most about coupling. */
  returns: number;
  /** From this place's regression alone, at the common exponents. */
  strength: Interval;
}
