// Files with time across the header and a series in each row.
import { isNumber } from "./cells.ts";
import { timesAcross } from "./header.ts";
import { namesPlace, namesPopulation, timeRoleOf } from "./names.ts";
import { allColumns, mostly, sampleOf, type Table } from "./table.ts";

export interface WideLayout {
  /** The columns that are times. */
  times: number[];
  /** The columns of text that name the rows. */
  labels: number[];
}

export function wideLayoutOf(table: Table): WideLayout | null {
  const times = timesAcross(table.header);
  const isTime = new Set(times);
  const others = allColumns(table).filter((column) => !isTime.has(column));
  // Columns 1, 2, 3 beside a column of time are runs or age groups.
  const hasOwnTime = others.some(
    (column) => timeRoleOf(table.header[column])?.exact && new Set(sampleOf(table, column)).size > 1,
  );
  if (times.length === 0 || hasOwnTime) return null;
  const texts = others.filter((column) => {
    const sample = sampleOf(table, column);
    return sample.length > 0 && (!mostly(sample, isNumber) || namesPlace(table.header[column]));
  });
  const places = texts.filter((column) => namesPlace(table.header[column]));
  const namesRows = (columns: number[]): boolean =>
    new Set(table.lines.map((_, row) => columns.map((column) => table.columns[column][row]).join("\n")))
      .size === table.lines.length;
  return { times, labels: places.length > 0 && namesRows(places) ? places : texts };
}

/** One row as a table of its own, with a row for each time. */
export function tableOfRow(table: Table, { times }: WideLayout, row: number): Table {
  const across = times.map((column) => table.header[column]);
  const population = table.header.findIndex(namesPopulation);
  const areYears = across.every((name) => /^x?(1[5-9]|20)\d\d$/i.test(name));
  const columns = [
    areYears ? across.map((name) => name.slice(-4)) : across,
    times.map((column) => table.columns[column][row]),
  ];
  const header = [areYears ? "year" : timeRoleOf(table.header[0])?.exact ? table.header[0] : "time", "cases"];
  if (population >= 0) {
    header.push(table.header[population]);
    columns.push(times.map(() => table.columns[population][row]));
  }
  const lines = times.map(() => table.lines[row]);
  return { ...table, header, columns, lines, across, unnamed: new Set(), ragged: new Map() };
}
