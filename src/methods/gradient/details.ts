import type { Details } from "../result.ts";
import type { ReconstructionDetails } from "../shared/reconstruction/findings.ts";
import type { GradientForm } from "../shared/regression-options.ts";

/** At the middle of a report. Gradients are per time unit. */
export interface GradientRow {
  time: number;
  /** Of the log of the smoothed counts. */
  smoothed: number;
  /** Of log prevalence, as it follows from the smoothed counts: what is matched. */
  gradient: number;
  standardError: number;
  /** The fitted beta·S/N - gamma - mu. */
  fitted: number;
  susceptibleShare: number;
  /** False where the count is missing, or too small to have a gradient. */
  matched: boolean;
}

export interface GradientDetails extends Details {
  gradientForm: GradientForm;
  knots: number;
  /** The bootstrap draws behind the intervals. */
  draws: number;
  gradients: GradientRow[];
  reconstruction: ReconstructionDetails;
}
