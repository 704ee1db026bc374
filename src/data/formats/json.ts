import { InputError } from "../../common/errors.ts";
import { tooManyRows } from "../limits.ts";
import { spellTime } from "../time/spelling.ts";
import type { TextSource } from "./decode.ts";
import { type Records, recordsOf } from "./records.ts";

type Fields = Record<string, unknown>;

const MOST_COLUMNS = 20_000;
const MOST_WRAPPERS = 4;

const isNested = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !(value instanceof Date);
const isRowList = (value: unknown): value is object[] =>
  Array.isArray(value) && value.length > 0 && value.every(isNested);

const isCount = (value: unknown): boolean => value === null || typeof value === "number";

/** pandas writes dates as milliseconds from 1970. */
const isDate = (key: unknown): boolean =>
  /^-?\d{11,13}$/.test(String(key)) || spellTime(String(key)) !== null;

function notRows(file: string | undefined): InputError {
  return new InputError({
    code: "not-a-table",
    problem: "The data do not hold one list of rows.",
    remedy: 'Give rows such as [{"date": "2020-01-24", "cases": 3}, …].',
    place: { file },
  });
}

/** Rows as objects keyed by column, as arrays with the header first, or as bare counts. */
export function readRows(rows: readonly unknown[], file: string | undefined): Records {
  if (rows.length > 0 && rows.every(isCount))
    return { rows: recordsOf(rows, (count) => [count ?? "NA"]), separator: null, header: ["cases"] };
  if (!rows.every(isNested)) throw notRows(file);
  if (rows.every(Array.isArray)) return { rows: recordsOf(rows, (row) => row), separator: null };
  const keys = new Set<string>();
  for (const row of rows) for (const key of Object.keys(row)) keys.add(key);
  if (keys.size > MOST_COLUMNS) throw notRows(file);
  const header = [...keys];
  const cellsOf = (row: object): unknown[] =>
    header.map((key) => (Object.hasOwn(row, key) ? (row as Fields)[key] : null));
  return { rows: recordsOf(rows, cellsOf), separator: null, header };
}

/** `{ date: […], cases: […] }`, or pandas' `{ date: { 0: …, 1: … }, … }`, as rows; otherwise null. */
function rowsOfColumns(document: object): object[] | null {
  const columns = Object.entries(document).filter(([, value]) => isNested(value));
  const keys = Object.keys(columns[0]?.[1] ?? {});
  const isColumn = (values: Fields): boolean =>
    Object.keys(values).length === keys.length &&
    keys.every((key) => Object.hasOwn(values, key) && !isNested(values[key]));
  if (columns.length < 2 || !columns.every(([, values]) => isColumn(values))) return null;
  const isDated = keys.every(isDate);
  return keys.map((key) => ({
    ...(isDated && { date: key }),
    ...Object.fromEntries(columns.map(([name, values]) => [name, values[key]])),
  }));
}

/** `{ "2020-01-24": { cases: … }, … }` or `{ 0: { date: …, cases: … }, … }` as rows; otherwise null. */
function rowsOfIndex(entries: readonly [string, unknown][]): object[] | null {
  const isRow = (value: unknown): value is object =>
    isNested(value) &&
    Object.entries(value).every(([name, cell]) => !isNested(cell) && /\p{L}/u.test(name) && !isDate(name));
  const rows = entries.map(([, value]) => value);
  if (rows.length < 2 || !rows.every(isRow)) return null;
  if (entries.every(([key]) => isDate(key))) return rows.map((row, i) => ({ date: entries[i][0], ...row }));
  return entries.every(([key]) => /^\d+$/.test(key))
    ? rows.map((row, i) => ({ "": entries[i][0], ...row }))
    : null;
}

/** The one table in a document, perhaps inside wrappers such as `{ "records": […] }`. */
function findRows(document: unknown, depth: number): readonly unknown[] | null {
  if (!isNested(document) || depth > MOST_WRAPPERS) return null;
  if (Array.isArray(document)) {
    return (
      (document.length === 1 && findRows(document[0], depth + 1)) ||
      (isRowList(document) || (depth === 0 && document.every(isCount)) ? document : null)
    );
  }
  const entries = Object.entries(document);
  if (entries.length > 0 && entries.every(([key, value]) => isCount(value) && isDate(key)))
    return entries.map(([date, cases]) => ({ date, cases }));
  const { columns, index, data, rows, records } = document as Fields;
  if (Array.isArray(columns) && isRowList(data) && data.every(Array.isArray)) {
    if (!Array.isArray(index) || !index.every(isDate)) return [columns, ...data];
    return [["date", ...columns], ...data.map((row, i) => [index[i], ...row])];
  }
  const named = [data, rows, records].find(isRowList) ?? rowsOfIndex(entries);
  if (named) return named;
  const inside = entries
    .filter(([key]) => key !== "warnings")
    .map(([, value]) => findRows(value, depth + 1))
    .filter((found) => found !== null);
  return inside.length === 1 ? inside[0] : rowsOfColumns(document);
}

const STRING_OR_SLIP = /"[^"\\]*(?:\\.[^"\\]*)*"|\bNaN\b|,(?=\s{0,80}[\]}])|^(?:\/\/|```).*/gm;

/** Python writes NaN; people leave comments, Markdown fences and last commas. */
const withoutSlips = (text: string): string =>
  text.replace(STRING_OR_SLIP, (found) => (found[0] === '"' ? found : found === "NaN" ? "null" : ""));

function parse(given: string, file: string | undefined): unknown {
  try {
    return JSON.parse(given);
  } catch {
    return parseLoosely(withoutSlips(given), file);
  }
}

function parseLoosely(text: string, file: string | undefined): unknown {
  try {
    const isOneRowALine = /^\s*\{.*\}[ \t]*[\r\n]+\s*\{/.test(text.slice(0, 100_000));
    return JSON.parse(isOneRowALine ? `[${text.trim().replace(/\}[ \t]*(?=[\r\n]+\s*\{)/g, "},")}]` : text);
  } catch (error) {
    const position = /position (\d+)/.exec(String(error))?.[1];
    throw new InputError({
      code: "bad-json",
      problem: "The file starts like JSON, but is not valid JSON.",
      remedy: "Check that it is complete, and look for a stray comma or quotation mark.",
      place: { file, line: position ? text.slice(0, Number(position)).split("\n").length : undefined },
    });
  }
}

export function looksLikeJson(head: string): boolean {
  return /^\s*(\{\s*["}]|\[\s*[[\]{]|\[\s*[\d"][^\]]*,)/.test(head.replace(/^(?:\/\/|```).*/gm, ""));
}

export function readJson(source: TextSource, file: string | undefined, mostRows: number): Records {
  const pieces: string[] = [];
  let [rowBreaks, longestList, list] = [0, 0, 0];
  for (const piece of source()) {
    pieces.push(piece);
    // Counted first, as parsing takes several times the memory of the text.
    rowBreaks += piece.match(/\}[\s,]{0,80}\{|\]\s{0,80},\s{0,80}\[/g)?.length ?? 0;
    for (const [i, stretch] of piece.split(/[[\]{}]/).entries()) {
      if (i > 0) list = 0;
      for (let at = stretch.indexOf(","); at >= 0; at = stretch.indexOf(",", at + 1)) list++;
      longestList = Math.max(longestList, list);
    }
    if (Math.max(rowBreaks, longestList) > mostRows) throw tooManyRows(file);
  }
  const rows = findRows(parse(pieces.join(""), file), 0);
  if (!rows) throw notRows(file);
  return readRows(rows, file);
}
