import { MS_PER_DAY } from "../clock.ts";

/** One row of a file, as trimmed text. */
export interface FileRecord {
  cells: string[];
  /** The line of the file, or the row of the sheet or array, from 1. */
  line: number;
}

/** A file's rows, whatever its format. */
export interface Records {
  /** Rows of blank cells are left out. Text is split only as far as it is read. */
  rows: IterableIterator<FileRecord>;
  /** Null where the format has cells of its own. A space stands for any run of white space. */
  separator: string | null;
  /** Set where the format says which the names of the columns are. */
  header?: string[];
}

function dateText(date: Date): string {
  if (Number.isNaN(date.getTime())) return "";
  // `new Date(2020, 0, 24)` is midnight where it was made, and means that day in any time zone.
  const local = date.getTime() - date.getTimezoneOffset() * 60_000;
  const instant = date.getTime() % MS_PER_DAY !== 0 && local % MS_PER_DAY === 0 ? local : date.getTime();
  return new Date(instant).toISOString().replace("T00:00:00.000Z", "");
}

/** A typed cell as text that reads back the same. */
export function cellText(value: unknown): string {
  if (value === null || value === undefined) return "";
  if (value instanceof Date) return dateText(value);
  if (typeof value === "object") return "[nested]";
  const text = String(value).trim();
  // A fourth decimal keeps the number 2.244 from ever being taken for 2244.
  return typeof value === "number" && /^-?\d{1,3}\.\d{3}$/.test(text) ? `${text}0` : text;
}

export function* recordsOf<Row>(
  rows: readonly Row[],
  cellsOf: (row: Row) => readonly unknown[],
): Generator<FileRecord> {
  for (const [index, row] of rows.entries()) {
    const cells = Array.from(cellsOf(row), cellText);
    if (cells.some(Boolean)) yield { cells, line: index + 1 };
  }
}
