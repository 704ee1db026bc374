// A file as a table with a time for each row, and the parts of it that are series.
import { counted } from "../common/wording.ts";
import { MAX_REPORTS, tooManyRows } from "./limits.ts";
import { type Log, quote } from "./log.ts";
import type { DataInput, ReadContext, ReadOptions } from "./options.ts";
import { bodyRows, checkWidths } from "./table/body.ts";
import { isNumber } from "./table/cells.ts";
import { type Layout, recogniseLayout } from "./table/layouts.ts";
import { loadTable, noRows } from "./table/load.ts";
import { groupRows, selectRows } from "./table/select.ts";
import { allRows, requireColumn, type Table } from "./table/table.ts";
import { tableOfRow, type WideLayout, wideLayoutOf } from "./table/wide.ts";
import { readTimeline } from "./time/find-time.ts";
import { badTime, doubtCalendar, hasTime, type Timeline } from "./time/timeline.ts";

export type Options = ReadOptions & ReadContext;

export interface Dataset {
  table: Table;
  layout: Layout | null;
  wide: WideLayout | null;
  /** Of the table's rows or, in a wide file, of the times across its header. */
  timeline: Timeline;
  /** The rows that are data. */
  rows: number[];
  /** The user's options, over the layout's defaults. */
  options: Options;
}

/** The rows of one series. */
export interface Part {
  /** Null where the file is not divided. */
  name: string | null;
  /** The conditions that pick it from the file. */
  where: ReadOptions["where"];
  table: Table;
  timeline: Timeline;
  rows: number[];
}

export function datasetOf(table: Table, given: Options, log: Log): Dataset {
  const layout = recogniseLayout(table.header);
  if (layout) log.note(`Layout: ${layout.name}.`);
  const options = { ...layout?.defaults, ...given };
  const wide = given.time === undefined && !given.lineList ? wideLayoutOf(table) : null;
  const timeline = wide
    ? readTimeline(
        tableOfRow(table, wide, 0),
        { ...options, time: undefined, cases: "cases", by: undefined },
        log,
      )
    : readTimeline(table, options, log);
  doubtCalendar(timeline, log);
  if (wide) log.note("Time runs across the header, and each row is a series.");
  const isData = (row: number): boolean =>
    wide ? wide.times.some((column) => isNumber(table.columns[column][row])) : hasTime(timeline, row);
  const rows = bodyRows(table, wide ? [] : timeline.columns, isData, options.lineList === true, log);
  if (rows.length === 0) throw noRows(table.file);
  return { table, layout, wide, timeline, rows, options };
}

export async function openDataset(input: DataInput, options: Options, log: Log): Promise<Dataset> {
  return datasetOf(await loadTable(input, options, log), options, log);
}

function wideParts(
  { table, timeline }: Dataset,
  wide: WideLayout,
  rows: number[],
  by: number | null,
): Part[] {
  const isOnePerRow = by !== null && groupRows(table, rows, by).size === rows.length;
  const labels = isOnePerRow ? [by] : wide.labels;
  return rows.map((row) => {
    const cells = labels.map((column) => table.columns[column][row]);
    const own = tableOfRow(table, wide, row);
    return {
      name: cells.filter(Boolean).join(", ") || (rows.length > 1 ? `line ${table.lines[row]}` : null),
      where: Object.fromEntries(labels.map((column, i) => [table.header[column], cells[i]])),
      table: own,
      timeline,
      rows: allRows(own),
    };
  });
}

/** A part for each value of `by`, or for each row of a wide file; otherwise one. */
export function partsOf(
  dataset: Dataset,
  { where, by }: Pick<ReadOptions, "where" | "by">,
  log: Log,
): Part[] {
  const { table, timeline, wide } = dataset;
  const rows = selectRows(table, dataset.rows, where);
  checkWidths(table, rows, log);
  if (by === undefined && !wide && !dataset.options.lineList && rows.length > MAX_REPORTS)
    throw tooManyRows(table.file);
  const chosen = Object.entries(where ?? {});
  if (chosen.length > 0) {
    const conditions = chosen
      .map(([name, value]) => `${quote(name)} is ${quote(String(value))}`)
      .join(" and ");
    log.note(`Rows: the ${counted(rows.length, "row")} of ${dataset.rows.length} in which ${conditions}.`);
  }
  const column = by === undefined ? null : requireColumn(table, String(by), "--by");
  if (wide) {
    return wideParts(dataset, wide, rows, column).map((part) => ({
      ...part,
      where: rows.length === 1 ? where : { ...where, ...part.where },
    }));
  }
  if (column === null) {
    const name = chosen
      .map(([, value]) => value)
      .filter((value) => value !== "")
      .join(", ");
    return [{ name: name || null, where, table, timeline, rows }];
  }
  return Array.from(groupRows(table, rows, column), ([name, own]) => ({
    name,
    where: { ...where, [table.header[column]]: table.columns[column][own[0]] },
    table,
    timeline,
    rows: own,
  }));
}

export function requireTimes({ table, timeline, rows }: Part): void {
  const row = rows.find((row) => !hasTime(timeline, row));
  if (row !== undefined) throw badTime(table, timeline, row);
}
