// Reports that a fitted model cannot explain.
import type { Warning } from "../../common/warning.ts";
import { formatNumber, listInWords } from "../../common/wording.ts";
import { describeReport, type Series } from "../../data/series.ts";
import { normalQuantile } from "../../numerics/special.ts";
import type { FittedRow } from "../result.ts";

/** The chance of a warning about a series that the model describes well. */
const FALSE_ALARM = 0.001;
const MOST_NAMED = 3;
/** A count this many times those on both sides of it is a spike. */
const SPIKE = 10;

function isSpike(rows: readonly FittedRow[], i: number): boolean {
  const sides = [rows[i - 1], rows[i + 1]].flatMap((row) =>
    row?.column === rows[i].column ? (row.observed ?? []) : [],
  );
  return sides.length === 2 && (rows[i].observed ?? 0) > SPIKE * (Math.max(...sides) + 1);
}

/** `fitted` is by column and then by report, with residuals. */
export function unexplainedReports(series: Series, fitted: readonly FittedRow[]): Warning[] {
  const limit = -normalQuantile(FALSE_ALARM / (2 * fitted.length));
  const size = ({ residual }: FittedRow): number => Math.abs(residual ?? 0);
  const far = fitted.filter((row) => size(row) > limit).sort((a, b) => size(b) - size(a));
  if (far.length === 0) return [];
  const reports = new Map(series.rows.map((row) => [row.end, row]));
  const severalColumns = fitted.length > series.rows.length;
  const name = ({ time, column }: FittedRow): string =>
    `${describeReport(reports.get(time) ?? series.rows[0])}${severalColumns ? ` in "${column}"` : ""}`;
  const named = far
    .slice(0, MOST_NAMED)
    .map((row) => `${name(row)} (${row.observed} against a mean of ${formatNumber(row.mean)})`);
  const more = far.length > MOST_NAMED ? [`${far.length - MOST_NAMED} more`] : [];
  // A fit may bend to a spike, and so miss the reports around it instead.
  const spike = fitted.find((_, i) => isSpike(fitted, i));
  const cause = spike ? ` The cause may be the spike of ${spike.observed} in ${name(spike)}.` : "";
  const message = `The model cannot explain ${listInWords([...named, ...more])}.${cause} Check the data, or use a family with more dispersion, such as negbin, or another model: as it is, the intervals are too narrow.`;
  return [{ code: "unexplained-report", message }];
}
