import type { FitResult } from "../../methods/result.ts";
import type { MethodReport } from "../method-report.ts";

// PLACEHOLDER
export function if2Report(_result: FitResult): MethodReport {
  return {};
}
