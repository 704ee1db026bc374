import type { OptionTable } from "../../common/options.ts";

export const DEFAULT_REFITS = 99;

export interface SpectralOptions {
  /** The refits of the parametric bootstrap. Default 99; with 0 there are no intervals. */
  bootstrap?: number;
}

export const SPECTRAL_OPTIONS: OptionTable<SpectralOptions> = {
  bootstrap: {
    kind: "integer",
    min: 0,
    max: 10_000,
    value: "N",
    help: `spectral: refits behind the intervals and the p-value (default ${DEFAULT_REFITS})`,
  },
};
