import type { FitResult } from "../../methods/result.ts";
import type { MethodReport } from "../method-report.ts";

// PLACEHOLDER
export function pmcmcReport(_result: FitResult): MethodReport {
  return {};
}
