import type { FileRecord } from "../formats/records.ts";
import { spellTime } from "../time/spelling.ts";
import { isMissing, isNumber, isSpreadsheetError, isValue, parseNumber, withoutTimeWord } from "./cells.ts";
import { isKnownName, timeRoleOf } from "./names.ts";

/** Positions among a file's first records. */
export interface HeaderPlace {
  /** Null where the file has no header. */
  header: number | null;
  /** The first record of the data. */
  body: number;
}

/** `#N/A` and the case number `#12` start with the same sign. */
export function isComment({ cells: [first] }: FileRecord): boolean {
  return first.startsWith("#") && !isSpreadsheetError(first) && !/^#\d+$/.test(first);
}

/** The columns whose headers are times, where the file has a series in each row; otherwise none. */
export function timesAcross(header: readonly string[]): number[] {
  const dated = header.flatMap((cell, column) => (spellTime(cell) ? [column] : []));
  if (dated.length >= 2) return dated;
  const numbers = header.map((cell) => parseNumber(withoutTimeWord(cell)));
  const numbered = numbers.flatMap((number, column) => (Number.isNaN(number) ? [] : [column]));
  const steps = new Set(numbered.slice(1).map((column, i) => numbers[column] - numbers[numbered[i]]));
  return numbered.length >= 3 && steps.size === 1 && [...steps][0] > 0 ? numbered : [];
}

function isWideHeader({ cells }: FileRecord, next: FileRecord | undefined, datesOnly: boolean): boolean {
  const columns = timesAcross(cells);
  if (!next || columns.length === 0 || (datesOnly && !spellTime(cells[columns[0]]))) return false;
  const below = columns.map((column) => next.cells[column] ?? "");
  return below.some(isNumber) && below.every((cell) => isNumber(cell) || isMissing(cell));
}

/** Where the data begin: the first row that has values where the later rows have them, and no text there. */
function firstDataRow(records: readonly FileRecord[], values: readonly boolean[][]): number {
  const withValues = values.filter((row) => row.includes(true));
  const typical = withValues.slice(Math.floor(withValues.length / 3));
  const holdsValues = (column: number): boolean =>
    typical.filter((row) => row[column]).length > typical.length / 2;
  const width = typical.reduce((widest, row) => Math.max(widest, row.length), 0);
  const columns = Array.from({ length: width }, (_, column) => column).filter(holdsValues);
  const fits = (i: number): boolean =>
    values[i].includes(true) &&
    columns.every((column) => values[i][column] || isMissing(records[i].cells[column] ?? "")) &&
    (columns.length === 0 || columns.some((column) => values[i][column]));
  const first = records.findIndex((_, i) => fits(i) && (values[i + 1]?.includes(true) ?? true));
  return first >= 0 ? first : values.findIndex((row) => row.includes(true));
}

/** Tells the header from the titles above it and the units below it. */
export function findHeader(records: readonly FileRecord[], isLineList: boolean): HeaderPlace {
  const wide = records.findIndex(
    (record, i) => !isComment(record) && isWideHeader(record, records[i + 1], true),
  );
  if (wide >= 0 && wide < 30) return { header: wide, body: wide + 1 };

  const values = records.map((record) =>
    record.cells.map((cell) => !isComment(record) && isValue(withoutTimeWord(cell))),
  );
  const data = firstDataRow(records, values);
  if (data < 0) return { header: 0, body: 1 };
  const width = records[data].cells.findLastIndex(Boolean) + 1;
  let best: { index: number; score: number } | null = null;
  for (const [index, record] of records.slice(0, data).entries()) {
    const names = record.cells.filter((cell) => cell !== "" && !/^[([]/.test(cell));
    const known = names.filter(isKnownName).length;
    const isPlausible = values[index].includes(true)
      ? known > 0 && names.length >= width
      : names.length >= width / 2;
    if (
      !isPlausible ||
      (isComment(record) && (known === 0 || record.cells.length !== records[data].cells.length))
    ) {
      continue;
    }
    const penalty = Number(isComment(record)) + Math.max(0, names.length - records[data].cells.length);
    const score = 2 * known + Math.min(names.length, width) - penalty - Number(values[index].includes(true));
    // Of equals the one nearest the data is the header, unless it is a row of units: "days" under "time".
    const isUnits = known > 0 && best?.index === index - 1;
    if (!best || score > best.score || (score === best.score && !isUnits)) best = { index, score };
  }
  if (!best) {
    const isWide = !isValue(records[data].cells[0]) && isWideHeader(records[data], records[data + 1], false);
    return isWide ? { header: data, body: data + 1 } : { header: null, body: data };
  }
  let body = best.index + 1;
  while (!isLineList && body < data && !values[body].includes(true)) body++;
  return { header: best.index, body };
}

/**
 * R's write.table gives no header to its row names. Rows are also a cell too long where the last column lacks
 * its header, or 1,234 its quotation marks, so the times must show that it is the first cell that has none.
 */
export function hasRowNames(
  names: readonly string[],
  body: readonly FileRecord[],
  separator: string | null,
): boolean {
  const isOneLonger = ({ cells }: FileRecord): boolean => cells.length === names.length + 1;
  if (separator === null || body.length < 2 || !body.every(isOneLonger)) return false;
  const cellsIn = (column: number): string[] => body.map(({ cells }) => cells[column]);
  if (!cellsIn(names.length).some(Boolean) || new Set(cellsIn(0)).size < body.length) return false;
  const areDates = (column: number): boolean => cellsIn(column).every(spellTime);
  const time = names.findIndex((name) => timeRoleOf(name)?.exact);
  if (separator === "," && (time !== 0 || !areDates(1))) return false;
  if (time >= 0 && areDates(time + 1)) return !areDates(time);
  if (areDates(0)) return names.every((name) => isKnownName(name) && !timeRoleOf(name));
  const numbers = cellsIn(0).map(Number);
  const isNumbered = numbers[0] <= 1 && numbers.every((number, i) => number === numbers[0] + i);
  const times = time < 0 ? [] : cellsIn(time + 1).map(parseNumber);
  const steps = [...new Set(times.slice(1).map((value, i) => value - times[i]))].filter((step) => step !== 0);
  const isSteady = time >= 0 && steps.length <= 1 && steps.every((step) => step > 0);
  return isNumbered && (separator === " " || isSteady);
}
