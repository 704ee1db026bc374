import type { OptionTable } from "../../common/options.ts";

export interface ProfilingOptions {
  /** The weight of the equations against the data. Default: the one that predicts best. */
  lambda?: number;
}

export const PROFILING_OPTIONS: OptionTable<ProfilingOptions> = {
  lambda: {
    kind: "number",
    above: 0,
    value: "W",
    help: "profiling: weight of the equations against the data (default: the one that predicts best)",
  },
};
