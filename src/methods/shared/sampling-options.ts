import type { OptionTable } from "../../common/options.ts";

export interface SamplingOptions {
  warmStart?: boolean;
}

export const SAMPLING_OPTIONS: OptionTable<SamplingOptions> = {
  warmStart: { kind: "on-off", help: "begin at the laplace fit (default on)" },
};
