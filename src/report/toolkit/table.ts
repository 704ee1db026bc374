import { formatNumber } from "../../common/wording.ts";
import type { Cell, Table } from "./section.ts";
import { NO_LIMIT, printable } from "./text.ts";

type Cells = Pick<Table, "header" | "rows">;

export function formatCell(cell: Cell): string {
  if (cell === null) return "-";
  return typeof cell === "number" ? formatNumber(cell) : cell;
}

/** Which columns hold numbers, already formatted or not, and so are set flush right. */
export function numericColumns({ header, rows }: Cells): boolean[] {
  const isNumeric = (cell: Cell): boolean =>
    typeof cell !== "string" || cell === NO_LIMIT || /^(?:[+-]?\d[\d.,]*(?:e[+-]?\d+)?%?)?$/.test(cell);
  return header.map(
    (_, j) => rows.every((row) => isNumeric(row[j] ?? null)) && rows.some((row) => (row[j] ?? "") !== ""),
  );
}

/** A cell up to this long, such as an interval, is kept on one line. */
const SHORT_CELL = 20;

/** The class by which a page's style sets a cell. */
export function cellClass(text: string, isNumeric: boolean): string {
  if (isNumeric) return "number";
  return text.length <= SHORT_CELL ? "short" : "long";
}

const WIDE = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\uff01-\uff60]/gu;

/** The cells of a terminal that a text takes up. */
function displayWidth(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  return [...text.replace(/[\p{Mn}\p{Cf}]/gu, "").replace(WIDE, "  ")].length;
}

/** The lines of an aligned table for a terminal. A header of empty strings is left out. */
export function textTable(table: Cells): string[] {
  const { header, rows } = table;
  const texts = (header.some(Boolean) ? [header, ...rows] : rows).map((row) =>
    header.map((_, j) => printable(formatCell(row[j] ?? null)).replaceAll("\n", " ")),
  );
  const widths = header.map((_, j) => texts.reduce((most, row) => Math.max(most, displayWidth(row[j])), 0));
  const numeric = numericColumns(table);
  const pad = (text: string, j: number): string => {
    const space = " ".repeat(widths[j] - displayWidth(text));
    return numeric[j] ? space + text : text + space;
  };
  return texts.map((row) => row.map(pad).join("  ").trimEnd());
}
