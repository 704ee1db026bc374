import type { FitResult } from "../../methods/result.ts";
import type { MethodReport } from "../method-report.ts";

// PLACEHOLDER
export function laplaceReport(_result: FitResult): MethodReport {
  return {};
}
