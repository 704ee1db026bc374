import type { FitResult } from "../../methods/result.ts";
import type { MethodReport } from "../method-report.ts";

export function laplaceReport({ details }: FitResult): MethodReport {
  const [best] = details.form?.candidates ?? [];
  const additions = String(best?.form ?? "")
    .split(" + ")
    .slice(1);
  const summary = additions.map((addition) =>
    addition === "trend"
      ? "The level of beta also drifts over the years, by the factor betaTrend."
      : "Reporting drifts over the years; the table gives its mean.",
  );
  return { summary };
}
