import type { Details } from "../result.ts";

export interface SpectrumRow {
  column: string;
  /** The middle of the band, in cycles per time unit. */
  frequency: number;
  /** The natural log of the power of the transformed counts. */
  observed: number;
  /** The same in simulations of the fit: their median, and the interval that holds the result's `level` of them. */
  simulated: number;
  lower: number;
  upper: number;
}

export interface SpectralDetails extends Details {
  spectrum: SpectrumRow[];
  /** Between the data and the simulations' centre, in squared standard deviations summed over what is matched. */
  distance: number;
  /** The share of series simulated from the fit, the data counted among them, that are matched no better than the data. */
  pValue: number;
  /** The distances behind the p-value: after refitting, unless `refits` is 0. */
  simulatedDistances: number[];
  refits: number;
  /** The simulations behind each comparison, and their time step. */
  simulations: number;
  dt: number;
  /** The parameters, and the curves' shapes, that are the start's and not the spectrum's. */
  held: string[];
}
