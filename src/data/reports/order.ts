import { InputError } from "../../common/errors.ts";
import { listInWords } from "../../common/wording.ts";
import { AmbiguityError } from "../ambiguity.ts";
import { type Log, quote } from "../log.ts";
import { isNumber } from "../table/cells.ts";
import { namesCounts, namesPlace } from "../table/names.ts";
import { allColumns, mostly, placeOf, sampleOf, type Table } from "../table/table.ts";
import { type Timeline, timeText } from "../time/timeline.ts";

const distinctIn = (table: Table, column: number, rows: readonly number[]): string[] => [
  ...new Set(rows.map((row) => table.columns[column][row])),
];

/** The error for rows of several series, which the given columns tell apart. */
export function severalSeries(table: Table, row: number, cause: string, columns: number[]): InputError {
  const choices = columns.map((column) => table.header[column]);
  const value = table.columns[columns[0]][row].slice(0, 60);
  const word = (text: string): string =>
    /^[\w./=-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
  const details = {
    code: "several-series",
    problem: `${cause} The rows differ in ${listInWords(choices.map(quote))}.`,
    remedy: `Choose one series, as with --where ${word(`${choices[0]}=${value}`)}, or take each in turn with --by ${word(choices[0])}.`,
    place: placeOf(table, row),
  };
  return new AmbiguityError(details, { option: "by", choices });
}

/** The columns that differ among rows of one time, and are labels rather than measurements. */
function labelsAmong(table: Table, rows: number[], clash: number[], taken: readonly number[]): number[] {
  const isLabel = (column: number): boolean => {
    const values = distinctIn(table, column, rows).length;
    if (!mostly(sampleOf(table, column, rows), isNumber) || namesPlace(table.header[column])) return true;
    return !namesCounts(table.header[column]) && values < rows.length && values <= 2 * clash.length;
  };
  const spread = new Map(
    allColumns(table).map((column) => [column, distinctIn(table, column, clash).length]),
  );
  const rank = (column: number): number =>
    (spread.get(column) ?? 0) + (namesPlace(table.header[column]) ? 0.5 : 0);
  return allColumns(table)
    .filter((column) => !taken.includes(column) && rank(column) >= 2 && isLabel(column))
    .sort((a, b) => rank(b) - rank(a));
}

/** The rows in order of time. `taken` are the columns of time and of values. */
export function orderRows(
  table: Table,
  timeline: Timeline,
  rows: number[],
  taken: readonly number[],
  log: Log,
): number[] {
  const { marks, lastDays } = timeline;
  const compare = (a: number, b: number): number =>
    marks[a] - marks[b] || (lastDays ? lastDays[a] - lastDays[b] : 0);
  const sorted = rows.toSorted(compare);
  const repeat = sorted.findIndex((row, i) => i > 0 && compare(row, sorted[i - 1]) === 0);
  if (repeat >= 0) {
    const row = sorted[repeat];
    const cause = `The time ${timeText(table, timeline, row)} is also on line ${table.lines[sorted[repeat - 1]]}.`;
    const clash = sorted.filter((other) => compare(other, row) === 0);
    const labels = labelsAmong(table, rows, clash, taken);
    const hasIds = table.header.some(
      (name, column) => /(^|[^a-z])id$/i.test(name) && distinctIn(table, column, rows).length === rows.length,
    );
    if (labels.length > 0 && !hasIds) throw severalSeries(table, row, cause, labels);
    throw new InputError({
      code: "repeated-time",
      problem: `${cause} ${hasIds ? "Each row has an id, as cases do." : "No column tells the rows apart for --where or --by."}`,
      remedy:
        "Remove or correct one of them, check --time, or give --line-list to add up the rows of each day.",
      place: placeOf(table, row),
    });
  }
  const stray = rows.findIndex((row, i) => i > 0 && compare(row, rows[i - 1]) < 0);
  if (stray >= 0) {
    const isReversed = rows.every((row, i) => row === sorted[rows.length - 1 - i]);
    const state = isReversed ? "newest first" : `out of order, first at line ${table.lines[rows[stray]]}`;
    log.warn("rows-sorted", `The rows were ${state}, and were sorted by time.`);
  }
  return sorted;
}

/** Rows of several places may never share a time, and still be no one series. */
export function checkOnePlace(table: Table, rows: number[], isSparse: boolean, log: Log): void {
  const mixed = allColumns(table).filter(
    (column) => namesPlace(table.header[column]) && distinctIn(table, column, rows).length > 1,
  );
  if (mixed.length === 0) return;
  if (isSparse) throw severalSeries(table, rows[0], "The file holds several series.", mixed);
  const [column] = mixed;
  if (mostly(sampleOf(table, column, rows), isNumber)) return;
  const values = listInWords(distinctIn(table, column, rows).map(quote), "and", 3);
  log.warn(
    "mixed-rows",
    `Rows with ${values} in ${quote(table.header[column])} were read as one series. Give --where or --by to part them.`,
  );
}
