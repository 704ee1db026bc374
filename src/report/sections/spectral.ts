import type { FitResult } from "../../methods/result.ts";
import type { MethodReport } from "../method-report.ts";

// PLACEHOLDER
export function spectralReport(_result: FitResult): MethodReport {
  return {};
}
