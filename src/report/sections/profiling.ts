import type { FitResult } from "../../methods/result.ts";
import type { MethodReport } from "../method-report.ts";

// PLACEHOLDER
export function profilingReport(_result: FitResult): MethodReport {
  return {};
}
