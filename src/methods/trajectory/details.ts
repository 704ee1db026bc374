import type { Details, TimedEstimate } from "../result.ts";
import type { BandName } from "./options.ts";

export interface TrajectoryRow extends TimedEstimate {
  column: string;
}

/** Where one start ended. */
export interface StartRow {
  /** Null where the model could not be run from it. */
  logLik: number | null;
  reachedBest: boolean;
  parameters: Record<string, number>;
}

export interface TrajectoryDetails extends Details {
  /** How the intervals of the parameters were found. */
  intervals: "wald" | "profile";
  /** The mean of each report, with its band. */
  trajectory: { bands: BandName; effectiveDraws: number | null; rows: TrajectoryRow[] };
  /** Empty where the chosen form of beta began at another form's fit. */
  starts: StartRow[];
}
