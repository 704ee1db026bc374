// Measures a workbook piece by piece, before anything holds it whole.
import { strToU8, Unzip, UnzipInflate, unzipSync, zipSync } from "fflate";
import { fileTooLarge, MAX_FILE_BYTES, tooManyRows } from "../limits.ts";

/** The only cell of a sheet that was put in place of one with too many rows. */
export const TOO_LONG = "betafit: this sheet was too long to read";
const STAND_IN = `<worksheet><sheetData><row r="1"><c r="A1" t="inlineStr"><is><t>${TOO_LONG}</t></is></c></row></sheetData></worksheet>`;

const WORKSHEET = /worksheets\/[^/]+\.xml$/;
const FILLED_CELL = /<(?:\w+:)?c\b[^<>]{0,200}?\br="([A-Z]{1,3})(\d+)"[^<>]{0,200}(?<!\/)>/g;
/** The reader lays out the whole rectangle up to the farthest cell. */
const MOST_CELLS = 40_000_000;
const PACKED_PIECE = 2 ** 14;

const columnNumber = (letters: string): number =>
  [...letters].reduce((number, letter) => 26 * number + letter.charCodeAt(0) - 64, 0);

/** Watches a sheet's XML go by, and gives the number of its rows so far. */
function rowCounter(file: string | undefined): (xml: string) => number {
  let [rows, lastRow, lastColumn] = [0, 0, 0];
  return (xml) => {
    for (const [, letters, digits] of xml.matchAll(FILLED_CELL)) {
      if (Number(digits) > lastRow) [rows, lastRow] = [rows + 1, Number(digits)];
      lastColumn = Math.max(lastColumn, columnNumber(letters));
    }
    if (lastRow * lastColumn > MOST_CELLS) throw fileTooLarge(file, " once its empty cells are laid out");
    return rows;
  };
}

/** The paths of the sheets with too many rows. Throws as soon as the whole is past a limit. */
function findLongSheets(bytes: Uint8Array, file: string | undefined, mostRows: number): Set<string> {
  let [declared, unpacked, sheets] = [0, 0, 0];
  unzipSync(bytes, {
    filter: ({ name, originalSize }) => {
      declared += originalSize;
      sheets += Number(WORKSHEET.test(name));
      return false;
    },
  });
  if (declared > MAX_FILE_BYTES) throw fileTooLarge(file, " when unpacked");
  const long = new Set<string>();
  const decoder = new TextDecoder();
  const unzip = new Unzip((entry) => {
    const countRows = WORKSHEET.test(entry.name) ? rowCounter(file) : null;
    entry.ondata = (error, piece) => {
      if (error) throw error;
      // The declared sizes may be false.
      unpacked += piece.length;
      if (unpacked > MAX_FILE_BYTES) throw fileTooLarge(file, " when unpacked");
      if (!countRows || long.has(entry.name)) return;
      if (countRows(decoder.decode(piece)) > mostRows) long.add(entry.name);
      if (long.size === sheets) throw tooManyRows(file);
    };
    entry.start();
  });
  unzip.register(UnzipInflate);
  for (let at = 0; at < bytes.length; at += PACKED_PIECE) unzip.push(bytes.subarray(at, at + PACKED_PIECE));
  return long;
}

/** The workbook with a stand-in for each sheet of too many rows, which matters only if it is the one chosen. */
export function withinLimits(bytes: Uint8Array, file: string | undefined, mostRows: number): Uint8Array {
  const long = findLongSheets(bytes, file, mostRows);
  if (long.size === 0) return bytes;
  const parts = unzipSync(bytes, { filter: ({ name }) => !long.has(name) });
  for (const name of long) parts[name] = strToU8(STAND_IN);
  return zipSync(parts, { level: 0 });
}
