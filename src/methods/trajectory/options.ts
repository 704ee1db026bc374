import type { OptionTable } from "../../common/options.ts";

const BAND_NAMES = ["delta", "normal", "weighted"] as const;
export type BandName = (typeof BAND_NAMES)[number];

export interface TrajectoryOptions {
  /**
   * The band of the mean trajectory: by the delta method (default), from normal draws of the parameters, or from
   * those draws weighted by their likelihood.
   */
  bands?: BandName;
}

export const TRAJECTORY_OPTIONS: OptionTable<TrajectoryOptions> = {
  bands: {
    kind: "choice",
    choices: BAND_NAMES,
    help: "band of the trajectory: delta method (default), normal draws, or draws weighted by likelihood",
  },
};
