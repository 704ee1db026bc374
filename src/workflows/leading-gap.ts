import { describeReport, isRecurrent, type Series } from "../data/series.ts";
import { BUILT_IN_NAMES, type ModelOptions } from "../model/options.ts";

/**
 * A recurrent series from its first count, where the initial state is left to the data. They say nothing of a
 * state that lies long before them, and a search for it finds false optima.
 */
export function withoutLeadingGap(
  series: Series,
  { model = "sir", t0, set = {}, start = {} }: ModelOptions,
): Series {
  const first = series.rows.findIndex(({ cases }) => cases !== null);
  const isStateGiven = t0 !== undefined || ["s0", "I0", "E0"].some((name) => name in set || name in start);
  const isBuiltIn = BUILT_IN_NAMES.some((name) => name === model);
  if (first < 1 || isStateGiven || !isBuiltIn || !isRecurrent(series)) return series;
  const message = `There is no count before ${describeReport(series.rows[first])}, so the model starts there and the ${first === 1 ? "earlier report is" : `${first} earlier reports are`} left out. Give --t0 to start earlier.`;
  return {
    ...series,
    rows: series.rows.slice(first),
    columns: series.columns.map((column) => ({ ...column, values: column.values.slice(first) })),
    warnings: [...series.warnings, { code: "late-start", message }],
  };
}
