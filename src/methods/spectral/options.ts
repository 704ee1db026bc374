import type { OptionTable } from "../../common/options.ts";

export interface SpectralOptions {
  bootstrap?: number;
}

export const SPECTRAL_OPTIONS: OptionTable<SpectralOptions> = {
  bootstrap: { kind: "integer", min: 0, value: "N", help: "bootstrap refits behind the intervals" },
};
