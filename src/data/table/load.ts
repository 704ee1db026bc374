import { InputError } from "../../common/errors.ts";
import { counted } from "../../common/wording.ts";
import { openRecords } from "../formats/open.ts";
import type { FileRecord, Records } from "../formats/records.ts";
import { MAX_ROWS, tooManyRows } from "../limits.ts";
import { type Log, quote } from "../log.ts";
import type { DataInput, ReadContext, ReadOptions } from "../options.ts";
import { isNumber, readingsOf } from "./cells.ts";
import { findHeader, hasRowNames, isComment } from "./header.ts";
import { unfoldMatrix } from "./matrix.ts";
import { provenMarks } from "./numbers.ts";
import { rowMatcher } from "./select.ts";
import { columnNamed, requireColumn, type Table } from "./table.ts";

const HEAD_RECORDS = 300;
const HEAD_CELLS = 20_000;
/** In a file longer than this, equal cells share one string. */
const SHARE_FROM_ROW = 50_000;
const MOST_SHARED = 200_000;

export function noRows(file: string | undefined, problem = "The file has no rows of data."): InputError {
  const remedy = "Give a table with a header, and a row for each report.";
  return new InputError({ code: "no-rows", problem, remedy, place: { file } });
}

function readHead(rows: Records["rows"]): FileRecord[] {
  const head: FileRecord[] = [];
  for (let cells = 0; head.length < HEAD_RECORDS && (cells < HEAD_CELLS || head.length < 10); ) {
    const next = rows.next();
    if (next.done) break;
    head.push(next.value);
    cells += next.value.cells.length;
  }
  return head;
}

/** The header's cells, and the records of the head that are data. */
function splitHead(
  head: FileRecord[],
  isLineList: boolean,
  log: Log,
): { names: string[]; body: FileRecord[] } {
  const place = findHeader(head, isLineList);
  const body = head.slice(place.body);
  const skipped = head.slice(0, place.body).filter((_, i) => i !== place.header);
  if (skipped.length > 0) {
    const first = `line ${skipped[0].line}: ${quote(skipped[0].cells.filter(Boolean).join(" "))}`;
    log.warn("title-skipped", `Skipped ${counted(skipped.length, "line")} above the data, from ${first}.`);
  }
  if (place.header === null) {
    log.warn("no-header", 'The file has no header; its columns are called "column 1", "column 2" and so on.');
    return { names: body[0].cells.map(() => ""), body };
  }
  const names = head[place.header].cells.map((cell, i) => (i === 0 ? cell.replace(/^#+\s*/, "") : cell));
  return { names, body };
}

function emptyTable(names: readonly string[], separator: string | null, file: string | undefined): Table {
  const seen = new Map<string, number>();
  const header = names.map((given, column) => {
    const name = given.replace(/[\s\p{Cc}]+/gu, " ").trim() || `column ${column + 1}`;
    seen.set(name, (seen.get(name) ?? 0) + 1);
    return seen.get(name) === 1 ? name : `${name} (${seen.get(name)})`;
  });
  const unnamed = new Set(names.flatMap((name, column) => (name === "" ? [column] : [])));
  const columns = names.map((): string[] => []);
  return { file, header, unnamed, columns, lines: [], ragged: new Map(), separator, decimalMark: null };
}

function fill(table: Table, parts: Iterable<FileRecord>[], options: ReadOptions, log: Log): void {
  const { columns, lines, header, unnamed } = table;
  const named = header.findLastIndex((_, column) => !unnamed.has(column)) + 1 || header.length;
  const matchOf = rowMatcher(table, options.where);
  const mostRows = options.lineList ? Infinity : MAX_ROWS;
  const by = options.by === undefined ? -1 : requireColumn(table, String(options.by), "--by");
  const sizes = new Map<string, number>();
  const shared = new Map<string, string>();
  const share = (cell: string): string => {
    const known = shared.get(cell);
    if (known === undefined && shared.size < MOST_SHARED) shared.set(cell, cell);
    return known ?? cell;
  };
  let comments = 0;
  for (const part of parts) {
    for (const record of part) {
      const { cells, line } = record;
      if (isComment(record) && table.separator !== null) {
        comments++;
        continue;
      }
      const match = matchOf(cells);
      if (match !== null) {
        const series = by < 0 ? match : `${match}\n${cells[by]}`;
        const size = (sizes.get(series) ?? 0) + 1;
        if (size > mostRows) throw tooManyRows(table.file);
        sizes.set(series, size);
      }
      const isLong = cells.length > header.length && cells.slice(named).some(Boolean);
      if (table.separator !== null && (isLong || cells.length < named))
        table.ragged.set(lines.length, cells.length);
      const isLarge = lines.push(line) > SHARE_FROM_ROW;
      for (let i = 0; i < columns.length; i++)
        columns[i].push(isLarge ? share(cells[i] ?? "") : (cells[i] ?? ""));
    }
  }
  if (comments > 0) log.warn("comments-skipped", `Skipped ${counted(comments, "line")} starting with #.`);
}

/** Reads a file of any format into a table, from its header down. */
export async function loadTable(
  input: DataInput,
  options: ReadOptions & ReadContext,
  log: Log,
): Promise<Table> {
  const file = options.fileName;
  const isOneSeries =
    !options.lineList && options.by === undefined && Object.keys(options.where ?? {}).length === 0;
  const records = await openRecords(input, options, isOneSeries ? MAX_ROWS : Infinity, log);
  const head = readHead(records.rows);
  if (head.length === 0) throw noRows(file, "The file is empty.");
  const { names, body } = records.header
    ? { names: records.header, body: head }
    : splitHead(head, options.lineList === true, log);
  if (hasRowNames(names, body, records.separator)) names.unshift("");
  const table = emptyTable(names, records.separator, file);
  fill(table, [body, records.rows], options, log);
  if (table.lines.length === 0) {
    const isPath = head.length === 1 && /\.(csv|tsv|txt|xlsx|json)$/i.test(names.join(""));
    throw isPath ? noRows(file, "This is a file's name, not its contents.") : noRows(file);
  }
  const numbers = body.flatMap(({ cells }) => cells.filter((cell) => /[.,]/.test(cell) && isNumber(cell)));
  const marks = provenMarks(numbers.map(readingsOf));
  if (marks.size === 1) [table.decimalMark] = marks;
  if (table.decimalMark === ",") log.note("Numbers have decimal commas.");
  return columnNamed(table.header, String(options.cases ?? "")) < 0 ? unfoldMatrix(table, log) : table;
}
