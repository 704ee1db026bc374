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
/** Residuals with less variance than this are too small for their pattern to do harm. */
const SLIGHT = 0.1;
/** A count this many times its neighbours is suspect where the fit is poor; the second, whatever the fit. */
const SPIKE = 10;
const WILD_SPIKE = 100;

/** The counts that are over `times` those on both sides of them, the largest first. */
function spikesIn(fitted: readonly FittedRow[], times: number): FittedRow[] {
  const seen = fitted.filter(({ observed }) => observed !== null);
  const heightOf = (row: FittedRow): number => Math.abs(row.observed ?? 0);
  const isSpike = (row: FittedRow, i: number): boolean =>
    [seen[i - 1], seen[i + 1]].every(
      (side) => side?.column === row.column && heightOf(row) > times * (heightOf(side) + 1),
    );
  return seen.filter(isSpike).sort((a, b) => heightOf(b) - heightOf(a));
}

/** Names the counts that lie far outside what the model expects. `fitted` is by column and then by report. */
export function unexplainedReports(fitted: readonly FittedRow[], series: Series): Warning[] {
  const limit = -normalQuantile(FALSE_ALARM / (2 * fitted.length));
  const size = ({ residual }: FittedRow): number => Math.abs(residual ?? 0);
  const surprise = ({ observed, mean: expected }: FittedRow): number =>
    Math.abs((observed ?? 0) - expected) / Math.sqrt(1 + Math.abs(expected));
  const far = fitted
    .filter((row) => size(row) > limit)
    .sort((a, b) => size(b) - size(a) || surprise(b) - surprise(a));
  // A fit may bend to a spike, and so miss the reports around it instead, or put it down to wild noise.
  const spikes = spikesIn(fitted, far.length > 0 ? SPIKE : WILD_SPIKE).filter((row) => !far.includes(row));
  if (far.length + spikes.length === 0) return [];
  const reportAt = new Map(series.rows.map((report) => [report.end, report]));
  const name = ({ observed, time, column }: FittedRow): string => {
    const report = reportAt.get(time);
    const place = report ? describeReport(report) : `the report at time ${formatNumber(time, 6)}`;
    return `${observed} in ${place}${fitted.length > series.rows.length ? ` of "${column}"` : ""}`;
  };
  const counts = (named: string[]): string =>
    `the count${named.length > 1 ? "s" : ""} ${listInWords(named, "and", 3)}`;
  const missed = counts(far.map((row) => `${name(row)} (about ${formatNumber(row.mean, 2)} expected)`));
  const spiked = `${counts(spikes.map(name))}, over ${SPIKE} times the counts on both sides`;
  const problem =
    spikes.length === 0 ? missed : far.length === 0 ? spiked : `${spiked}. The fit also misses ${missed}`;
  const message = `The model cannot explain ${problem}. Check for a backlog or a typing error (a count marked NA is left out). If the counts are right, the model or its dispersion is wrong, and the intervals are too narrow.`;
  return [{ code: "unexplained-report", message }];
}

/** Ljung and Box's (1978) test of each column's residuals, with missing ones as 0. `remedy` ends the message. */
export function patternedResiduals(fitted: readonly FittedRow[], remedy?: string): Warning[] {
  return [...new Set(fitted.map(({ column }) => column))].flatMap((column) => {
    const all = fitted.filter((row) => row.column === column).map(({ residual }) => residual ?? null);
    const seen = all.filter((residual) => residual !== null);
    const [n, centre] = [seen.length, mean(seen)];
    const centred = all.map((residual) => (residual ?? centre) - centre);
    const product = (lag: number): number =>
      centred.reduce((total, value, i) => total + value * (centred[i - lag] ?? 0), 0);
    if (!(product(0) > SLIGHT * n)) return [];
    const lags = Array.from({ length: Math.min(MOST_LAGS, Math.floor(n / 5)) }, (_, i) => i + 1);
    const correlations = lags.map((lag) => product(lag) / product(0));
    const statistic = correlations.reduce((total, r, i) => total + (n * (n + 2) * r * r) / (n - lags[i]), 0);
    if (!(statistic > 0 && gammainc(statistic / 2, lags.length / 2, true) < FALSE_ALARM)) return [];
    const strongest = correlations.reduce(
      (best, r, i) => (Math.abs(r) > Math.abs(correlations[best]) ? i : best),
      0,
    );
    const message = `The errors in "${column}" follow a pattern (correlation ${formatNumber(correlations[strongest], 2)} at ${lags[strongest]} report${strongest > 0 ? "s" : ""} apart). The model misses something in the data, so its intervals may be too narrow.${remedy ? ` ${remedy}` : ""}`;
    return [{ code: "patterned-residuals", message }];
  });
}
