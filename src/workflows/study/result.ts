import type { Warning } from "../../common/warning.ts";
import type { Profile } from "../../methods/result.ts";
import type { StudyFile } from "./file.ts";
import type { StudyOptions } from "./options.ts";

interface Cell {
  scenario: string;
  method: string;
}

/** How one method did on one quantity. A figure that too few runs gave is null. */
export interface StudyRow extends Cell {
  quantity: string;
  runs: number;
  /** The fits that gave an error or did not converge. */
  failures: number;
  /** Over every run that gave an estimate, converged or not, and over time. */
  bias: number | null;
  rmse: number | null;
  /** The share of intervals that hold the truth. A fit that gave an error counts as a miss. */
  coverage: number | null;
  /** The mean wall time of a fit. */
  seconds: number;
  /** Monte Carlo standard errors. */
  biasError: number | null;
  rmseError: number | null;
  coverageError: number | null;
  /** The largest RMSE of a single run. */
  worstRmse: number | null;
  /** Of the errors: `log` for a positive quantity. */
  scale: "log" | "natural";
}

/** One run's errors in one quantity, over time. */
export interface RunScore extends Cell {
  quantity: string;
  run: number;
  bias: number;
  rmse: number;
  coverage: number | null;
}

export interface StudyFailure extends Cell {
  run: number;
  code: string;
  message: string;
}

/** A quantity that changes over time: the means over the runs, and the range of the middle 90% of estimates. */
export interface StudyCurve extends Cell {
  quantity: string;
  points: { time: number; truth: number; estimate: number; lower: number; upper: number }[];
}

/** A claim of Park (2019), and what the study says of it. */
export interface Finding {
  claim: string;
  holds: boolean;
  evidence: string;
}

/** The three kinds of curve of one deterministic model. */
export interface KindsOfCurve {
  title: string;
  points: { time: number; incidence: number; prevalence: number; mortality: number }[];
}

export interface StudyResult {
  format: 1;
  study: string;
  description: string;
  /** Of every interval. */
  level: number;
  rows: StudyRow[];
  findings: Finding[];
  failures: StudyFailure[];
  warnings: Warning[];
  details: {
    runs: RunScore[];
    curves: StudyCurve[];
    /** Those of the first run, with the true value, where the method makes any. */
    profiles: (Cell & Profile & { truth: number })[];
    kindsOfCurve?: KindsOfCurve[];
  };
  /** Enough to run it again. */
  provenance: { version: string; study: StudyFile; options: StudyOptions; seed: number };
}
