import type { OptionTable } from "../../common/options.ts";

export interface ProfilingOptions {
  lambda?: number;
}

export const PROFILING_OPTIONS: OptionTable<ProfilingOptions> = {
  lambda: { kind: "number", above: 0, help: "weight of the equations against the data" },
};
