import { InputError } from "../../common/errors.ts";
import { counted } from "../../common/wording.ts";
import { type Log, quote } from "../log.ts";
import { isMissing, isNumber, isValue } from "./cells.ts";
import { isTotalLabel } from "./names.ts";
import { allRows, cellsOf, placeOf, type Table } from "./table.ts";

/** A last row labelled "Total" may have a sum where its time should be. */
function isLoneTotal(table: Table, row: number): boolean {
  const cells = table.columns[0];
  return row > 1 && isTotalLabel(cells[row]) && cells.indexOf(cells[row]) === row;
}

/** A mistyped time beside a count is no footnote: it must be an error. */
function isFootnote(cells: readonly string[], timeCells: readonly string[]): boolean {
  if (!timeCells.some((cell) => /\d/.test(cell))) return true;
  const isProse = (cell: string): boolean =>
    /^[*†‡([]|: | = |\p{L}{2,} \S+ \p{L}{2,}/u.test(cell.slice(0, 200));
  const filled = cells.filter(Boolean);
  return isProse(filled[0]) || (!filled.some(isValue) && /\p{L}{3}/u.test(filled[0]));
}

/** The rows that are data: without totals, repeated headers, and the notes below the last row with a time. */
export function bodyRows(
  table: Table,
  timeColumns: readonly number[],
  hasTime: (row: number) => boolean,
  isLineList: boolean,
  log: Log,
): number[] {
  const rows = allRows(table);
  const last = rows.findLastIndex(hasTime);
  const skipped: number[] = [];
  const kept = rows.filter((row) => {
    if (hasTime(row) && !(row === last && !isLineList && isLoneTotal(table, row))) return true;
    const cells = cellsOf(table, row);
    const timeCells = timeColumns.map((column) => cells[column]);
    const filled = cells.filter((cell) => !isMissing(cell));
    const isHeader =
      timeColumns.length > 0 && timeColumns.every((column) => cells[column] === table.header[column]);
    // A line list's rows without a date are cases, to be counted as left out.
    const isCase = isLineList && (filled.length !== 1 || isNumber(filled[0]) || !filled[0].includes(" "));
    const isTotal = [cells[0], ...timeCells].some(isTotalLabel) || (row > last && cells.some(isTotalLabel));
    const isRemark = filled.length === 1 && /^\D+ \D+$/.test(filled[0].slice(0, 200));
    const isNote =
      filled.length === 0 || isRemark || (row > last && last >= 0 && isFootnote(cells, timeCells));
    if (!(isHeader || isTotal || (isNote && !isCase))) return true;
    skipped.push(row);
    return false;
  });
  if (skipped.length > 0) {
    const text = quote(cellsOf(table, skipped[0]).filter(Boolean).join(" "));
    const what = `${counted(skipped.length, "line")} of totals or notes`;
    log.warn("footer-skipped", `Skipped ${what}, from line ${table.lines[skipped[0]]}: ${text}.`);
  }
  return kept;
}

/** A cell too many, or one too few between spaces, puts values in the wrong columns. */
export function checkWidths(table: Table, rows: readonly number[], log: Log): void {
  const ragged = table.ragged.size === 0 ? [] : rows.filter((row) => table.ragged.has(row));
  const width = table.header.length;
  const isShifted = (row: number): boolean =>
    (table.ragged.get(row) ?? 0) > width || (table.separator === " " && width > 2);
  const shifted = ragged.find(isShifted);
  if (shifted !== undefined) {
    throw new InputError({
      code: "ragged-row",
      problem: `The row has ${counted(table.ragged.get(shifted) ?? 0, "cell")}, but the header has ${width}.`,
      remedy:
        'Put quotation marks around cells that hold the separator, as in "1,234", and write NA in empty ones.',
      place: placeOf(table, shifted),
    });
  }
  if (ragged.length === 0) return;
  const which = `${counted(ragged.length, "row")}, from line ${table.lines[ragged[0]]}`;
  log.warn(
    "short-rows",
    `There are fewer cells than headers in ${which}. The last columns were read as missing.`,
  );
}
