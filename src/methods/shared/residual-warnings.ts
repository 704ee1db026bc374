// What the residuals of a fit say against it.
import type { Warning } from "../../common/warning.ts";
import { formatNumber, listInWords } from "../../common/wording.ts";
import { describeReport, type Series } from "../../data/series.ts";
import { gammainc, normalQuantile } from "../../numerics/special.ts";
import { mean } from "../../numerics/summaries.ts";
import type { FittedRow } from "../result.ts";

/** The chance that a right model draws either warning. */
const FALSE_ALARM = 0.001;
const MOST_LAGS = 6;

/** Names the counts that lie far outside what the model expects. */
export function unexplainedReports(fitted: readonly FittedRow[], series: Series): Warning[] {
  const limit = -normalQuantile(FALSE_ALARM / (2 * fitted.length));
  const size = ({ residual }: FittedRow): number => Math.abs(residual ?? 0);
  const surprise = ({ observed, mean: expected }: FittedRow): number =>
    Math.abs((observed ?? 0) - expected) / Math.sqrt(1 + expected);
  const far = fitted
    .filter((row) => size(row) > limit)
    .sort((a, b) => size(b) - size(a) || surprise(b) - surprise(a));
  if (far.length === 0) return [];
  const reportAt = new Map(series.rows.map((report) => [report.end, report]));
  const named = far.map((row) => {
    const report = reportAt.get(row.time);
    return `${row.observed} in ${report ? describeReport(report) : row.column} (about ${formatNumber(row.mean, 2)} expected)`;
  });
  const message = `The model cannot explain the count${far.length > 1 ? "s" : ""} ${listInWords(named, "and", 3)}. Check for a backlog or a typing error; a count marked NA is left out.`;
  return [{ code: "unexplained-report", message }];
}

/** Ljung and Box's (1978) test of each column's residuals, with missing ones as 0. */
export function patternedResiduals(fitted: readonly FittedRow[]): Warning[] {
  return [...new Set(fitted.map(({ column }) => column))].flatMap((column) => {
    const all = fitted.filter((row) => row.column === column).map(({ residual }) => residual ?? null);
    const seen = all.filter((residual) => residual !== null);
    const [n, centre] = [seen.length, mean(seen)];
    const centred = all.map((residual) => (residual ?? centre) - centre);
    const product = (lag: number): number =>
      centred.reduce((total, value, i) => total + value * (centred[i - lag] ?? 0), 0);
    const lags = Array.from({ length: Math.min(MOST_LAGS, Math.floor(n / 5)) }, (_, i) => i + 1);
    const correlations = lags.map((lag) => product(lag) / product(0));
    const statistic = correlations.reduce((total, r, i) => total + (n * (n + 2) * r * r) / (n - lags[i]), 0);
    if (!(statistic > 0 && gammainc(statistic / 2, lags.length / 2, true, true) < FALSE_ALARM)) return [];
    const strongest = correlations.reduce(
      (best, r, i) => (Math.abs(r) > Math.abs(correlations[best]) ? i : best),
      0,
    );
    const message = `The errors in "${column}" follow a pattern (correlation ${formatNumber(correlations[strongest], 2)} at ${lags[strongest]} report${strongest > 0 ? "s" : ""} apart). The model misses something in the data, so its intervals may be too narrow.`;
    return [{ code: "patterned-residuals", message }];
  });
}
