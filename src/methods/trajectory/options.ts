import type { OptionTable } from "../../common/options.ts";

export interface TrajectoryOptions {
  bands?: "delta" | "normal" | "weighted";
}

export const TRAJECTORY_OPTIONS: OptionTable<TrajectoryOptions> = {
  bands: {
    kind: "choice",
    choices: ["delta", "normal", "weighted"],
    help: "how to find the band of the trajectory",
  },
};
