// One series laid out as a grid: a row for each year and a column for each month or week, or the reverse.
import type { Log } from "../log.ts";
import { couldBeYear } from "../time/calendar.ts";
import { monthNamed } from "../time/spelling.ts";
import { isMissing, isNumber, parseNumber, withoutTimeWord } from "./cells.ts";
import { isTotalLabel, timeRoleOf } from "./names.ts";
import { allColumns, type Table } from "./table.ts";

const isYearText = (text: string): boolean => /^\d{4}$/.test(text) && couldBeYear(Number(text));
const isSeasonText = (text: string): boolean => /^\d{4}[-–/](\d\d|\d{4})$/.test(text);
const PARTS_BY_COUNT: ReadonlyMap<number, string> = new Map([
  [12, "month"],
  [26, "biweek"],
  [52, "week"],
  [53, "week"],
]);

/** What the headers after the first are, where they complete the time in the first column. */
function unitAcross(down: string | undefined, across: readonly string[]): string | null {
  if (down === "week" && across.every(isSeasonText)) return "season";
  if (down === "week" || down === "biweek" || down === "month")
    return across.every(isYearText) ? "year" : null;
  if (down !== "year") return null;
  if (across.every((name) => monthNamed(name) > 0)) return "month";
  const isNumbered = across.every((name, i) => parseNumber(withoutTimeWord(name)) === i + 1);
  return isNumbered ? (PARTS_BY_COUNT.get(across.length) ?? null) : null;
}

/** Such a grid with a row for each cell; any other table as it is. */
export function unfoldMatrix(table: Table, log: Log): Table {
  const { header, columns, unnamed } = table;
  const inner = allColumns(table).filter((c) => c > 0 && !unnamed.has(c) && !isTotalLabel(header[c]));
  const down = timeRoleOf(header[0])?.role;
  const unit =
    inner.length < 2
      ? null
      : unitAcross(
          down,
          inner.map((column) => header[column]),
        );
  if (!unit) return table;
  const rows = table.lines
    .map((_, row) => row)
    .filter((row) => inner.some((c) => isNumber(columns[c][row])) && !isTotalLabel(columns[0][row]));
  const cells =
    down === "year"
      ? rows.flatMap((row) => inner.map((column) => ({ row, column })))
      : inner.flatMap((column) => rows.map((row) => ({ row, column })));
  const isFilled = ({ row, column }: (typeof cells)[number]): boolean => !isMissing(columns[column][row]);
  // Most years have no week 53, and the first and the last may be incomplete.
  const kept = cells
    .slice(cells.findIndex(isFilled), cells.findLastIndex(isFilled) + 1)
    .filter(
      (cell) =>
        isFilled(cell) || ![header[cell.column], columns[0][cell.row]].map(withoutTimeWord).includes("53"),
    );
  log.note(`The table, with a column for each ${unit}, was read as one series.`);
  const across = kept.map(({ column }) => header[column]);
  return {
    ...table,
    header: [header[0], unit, "cases"],
    columns: [
      kept.map(({ row }) => columns[0][row]),
      across,
      kept.map(({ row, column }) => columns[column][row]),
    ],
    lines: kept.map(({ row }) => table.lines[row]),
    across,
    unnamed: new Set(),
    ragged: new Map(
      kept.flatMap(({ row }, i) =>
        (table.ragged.get(row) ?? 0) > header.length ? [[i, table.ragged.get(row) as number]] : [],
      ),
    ),
  };
}
