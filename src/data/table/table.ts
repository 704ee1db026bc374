import { InputError, type Place } from "../../common/errors.ts";
import { suggestName } from "../../common/wording.ts";
import { quote } from "../log.ts";
import { type DecimalMark, isMissing } from "./cells.ts";
import { keyOf } from "./names.ts";

/** A file's cells as text, by column. Rows are numbered from 0, in the file's order. */
export interface Table {
  file: string | undefined;
  /** Distinct and never blank. */
  header: string[];
  /** The columns whose names the reader made up. */
  unnamed: Set<number>;
  columns: string[][];
  /** Each row's line in the file. */
  lines: number[];
  /** The number of cells in each row that does not match the header. */
  ragged: Map<number, number>;
  separator: string | null;
  /** The decimal mark, where the file's numbers prove one and only one. */
  decimalMark: DecimalMark | null;
  /** Where the table is one row of a wide file: the header that each of its rows came from. */
  across?: string[];
}

const SAMPLE_SIZE = 200;

export function placeOf(table: Table, row: number, column?: number): Place {
  return {
    file: table.file,
    line: table.lines[row],
    column: column === undefined ? column : (table.across?.[row] ?? table.header[column]),
  };
}

export const allRows = (table: Table): number[] => table.lines.map((_, row) => row);
export const allColumns = (table: Table): number[] => table.header.map((_, column) => column);
export const cellsOf = (table: Table, row: number): string[] => table.columns.map((cells) => cells[row]);

/** The column of that name, if need be in another case or without accents; -1 where there is none. */
export function columnNamed(header: readonly string[], name: string): number {
  const exact = header.indexOf(name.trim());
  const key = keyOf(name);
  return exact >= 0 || key === "" ? exact : header.findIndex((known) => keyOf(known) === key);
}

/** The column that an option names. */
export function requireColumn(
  { header, file }: Pick<Table, "header" | "file">,
  name: string,
  flag: string,
): number {
  const column = columnNamed(header, name);
  if (column >= 0) return column;
  const problem = `${flag} names the column ${quote(name)}, which the file does not have.`;
  throw new InputError({
    code: "unknown-column",
    problem,
    remedy: suggestName(name, header),
    place: { file },
  });
}

/** Cells that are not missing, from all along a column. */
export function sampleOf(table: Table, column: number, rows?: readonly number[]): string[] {
  const cells = table.columns[column];
  const length = rows?.length ?? cells.length;
  const stride = Math.ceil(length / SAMPLE_SIZE);
  const sample: string[] = [];
  for (let i = 0; i < length; i++) {
    const cell = cells[rows ? rows[i] : i];
    if (cell === "" || isMissing(cell)) continue;
    sample.push(cell);
    i += stride - 1;
  }
  return sample;
}

/** True where at least half of the cells pass: a stray one must be an error later, not hide its column. */
export function mostly(sample: readonly string[], test: (cell: string) => unknown): boolean {
  return sample.length > 0 && sample.filter(test).length >= sample.length / 2;
}
