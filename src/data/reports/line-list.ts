import { InputError } from "../../common/errors.ts";
import { counted } from "../../common/wording.ts";
import { DAYS_IN, dayOfDecimalYear } from "../clock.ts";
import { MAX_REPORTS, tooManyReports } from "../limits.ts";
import { type Log, quote } from "../log.ts";
import type { ReadOptions } from "../options.ts";
import { isMissing } from "../table/cells.ts";
import { readNumbers } from "../table/numbers.ts";
import { placeOf, type Table } from "../table/table.ts";
import { weekStart } from "../time/calendar.ts";
import { badTime, chooseWeeks, hasTime, leastOf, type Timeline, timeText } from "../time/timeline.ts";
import { aggregateLength } from "./aggregate.ts";
import type { Draft } from "./draft.ts";

function warnOfUndated(table: Table, timeline: Timeline, rows: number[], undated: number[], log: Log): void {
  // In a file of one column, a case without a date is an empty line.
  const empty =
    table.header.length > 1 ? 0 : table.lines[rows[rows.length - 1]] - table.lines[rows[0]] + 1 - rows.length;
  if (undated.length + empty === 0) return;
  const unread = undated.filter((row) => timeline.columns.every((c) => !isMissing(table.columns[c][row])));
  const example =
    unread.length === 0
      ? ""
      : ` In ${unread.length} of them it cannot be read, such as ${timeText(table, timeline, unread[0])} on line ${table.lines[unread[0]]}.`;
  const where = quote(timeline.columns.map((column) => table.header[column]).join(", "));
  log.warn(
    "undated-cases",
    `Left out ${undated.length + empty} of ${counted(rows.length + empty, "row")}, for want of a date in ${where}.${example}`,
  );
}

/** Counts the rows of each day, or longer report. With `weights`, a column says how many cases each row is. */
export function countCases(
  table: Table,
  timeline: Timeline,
  rows: number[],
  weights: number | null,
  options: ReadOptions,
  log: Log,
): Draft {
  const dated = rows.filter((row) => hasTime(timeline, row));
  if (dated.length === 0) throw badTime(table, timeline, rows[0]);
  warnOfUndated(
    table,
    timeline,
    rows,
    rows.filter((row) => !hasTime(timeline, row)),
    log,
  );
  const isDecimal = timeline.scale.kind === "part" && timeline.step === undefined;
  const scale = isDecimal ? ({ kind: "day" } as const) : timeline.scale;
  const isPlain = scale.kind === "plain";
  const marks = dated.map((row) => {
    const mark = timeline.marks[row];
    if (isPlain) return Math.ceil(mark) - 1;
    return isDecimal
      ? Math.floor(dayOfDecimalYear(mark) + (366 * (timeline.rounding ?? 0)) / 2)
      : Math.floor(mark);
  });
  let [first, step] = [leastOf(marks), timeline.step ?? 1];
  if (options.aggregate && (isPlain || scale.kind === "day")) {
    const length = aggregateLength(scale, options);
    if (length < step) {
      const problem = `The cases are not dated finely enough for --aggregate ${options.aggregate}.`;
      throw new InputError({
        code: "bad-aggregate",
        problem,
        remedy: "Leave it out.",
        place: { file: table.file },
      });
    }
    if (!isPlain && step === 1 && length >= DAYS_IN.week)
      first = weekStart(first, chooseWeeks(options, false, log));
    step = length;
  }
  const indices = marks.map((mark) => Math.floor((mark - first) / step));
  const last = indices.reduce((a, b) => Math.max(a, b));
  if (last >= MAX_REPORTS) {
    const [from, to] = [0, last].map((index) => dated[indices.indexOf(index)]);
    const cause = `From ${timeText(table, timeline, from)} on line ${table.lines[from]} to ${timeText(table, timeline, to)} there are`;
    throw tooManyReports(cause, "Check these two times for a typing error.", placeOf(table, to));
  }
  const sizes = weights === null ? null : readNumbers(table, weights, dated, "count", log);
  const counts: (number | null)[] = Array.from({ length: last + 1 }, () => 0);
  const lastRows: number[] = [];
  indices.forEach((index, i) => {
    const [sum, size] = [counts[index], sizes ? sizes[i] : 1];
    counts[index] = sum === null || size === null ? null : sum + size;
    lastRows[index] = dated[i];
  });
  log.note(weights === null ? "Each row is one case." : "The rows of each report were added up.");
  return {
    scale,
    edges: Array.from({ length: last + 2 }, (_, i) => first + i * step),
    shift: 0,
    rows: counts.map((_, i) => lastRows[i] ?? null),
    counts: [counts],
    births: null,
    population: null,
    covariates: [],
  };
}
