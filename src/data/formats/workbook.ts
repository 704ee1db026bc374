import { Unzip, UnzipInflate, unzipSync } from "fflate";
import readWorkbook from "read-excel-file/universal";
import { InputError } from "../../common/errors.ts";
import { listInWords, suggestName } from "../../common/wording.ts";
import { fileTooLarge, MAX_FILE_BYTES, tooManyRows } from "../limits.ts";
import { type Log, quote } from "../log.ts";
import { isValue } from "../table/cells.ts";
import { cellText, type Records, recordsOf } from "./records.ts";

interface Sheet {
  sheet: string;
  data: unknown[][];
}

const WORKSHEET = /worksheets\/[^/]+\.xml$/;
const FILLED_CELL = /<(?:\w+:)?c\b[^<>]{0,200}?\br="([A-Z]{1,3})(\d+)"[^<>]{0,200}(?<!\/)>/g;
/** The reader lays out the whole rectangle up to the farthest cell. */
const MOST_CELLS = 40_000_000;
const PACKED_PIECE = 2 ** 14;

const columnNumber = (letters: string): number =>
  [...letters].reduce((number, letter) => 26 * number + letter.charCodeAt(0) - 64, 0);

/** Watches a sheet's XML go by, and throws as soon as it passes a limit. */
function sheetWatcher(file: string | undefined, mostRows: number): (xml: string) => void {
  let [rows, lastRow, lastColumn] = [0, 0, 0];
  return (xml) => {
    for (const [, letters, digits] of xml.matchAll(FILLED_CELL)) {
      if (Number(digits) > lastRow) [rows, lastRow] = [rows + 1, Number(digits)];
      lastColumn = Math.max(lastColumn, columnNumber(letters));
    }
    if (rows > mostRows) throw tooManyRows(file);
    if (lastRow * lastColumn > MOST_CELLS) throw fileTooLarge(file, " once its empty cells are laid out");
  };
}

/** Measures the workbook piece by piece, before anything holds it whole. */
function checkLimits(bytes: Uint8Array, file: string | undefined, mostRows: number): void {
  let [declared, unpacked, sheets] = [0, 0, 0];
  unzipSync(bytes, {
    filter: ({ name, originalSize }) => {
      declared += originalSize;
      sheets += Number(WORKSHEET.test(name));
      return false;
    },
  });
  if (declared > MAX_FILE_BYTES) throw fileTooLarge(file, " when unpacked");
  const decoder = new TextDecoder();
  const unzip = new Unzip((entry) => {
    const watch = WORKSHEET.test(entry.name) ? sheetWatcher(file, sheets === 1 ? mostRows : Infinity) : null;
    entry.ondata = (error, piece) => {
      if (error) throw error;
      // The declared sizes may be false.
      unpacked += piece.length;
      if (unpacked > MAX_FILE_BYTES) throw fileTooLarge(file, " when unpacked");
      watch?.(decoder.decode(piece));
    };
    entry.start();
  });
  unzip.register(UnzipInflate);
  for (let at = 0; at < bytes.length; at += PACKED_PIECE) unzip.push(bytes.subarray(at, at + PACKED_PIECE));
}

function holdsTable({ data }: Sheet): boolean {
  const rows = data.slice(0, 200).filter((row) => row.some((cell) => isValue(cellText(cell))));
  return rows.length > 1;
}

function chooseSheet(sheets: Sheet[], wanted: string | undefined, file: string | undefined, log: Log): Sheet {
  const names = sheets.map(({ sheet }) => sheet);
  log.sheets = names;
  if (wanted !== undefined) {
    const found = sheets.find(({ sheet }) => sheet.trim().toLowerCase() === wanted.trim().toLowerCase());
    const chosen = found ?? (/^\d+$/.test(wanted) ? sheets[Number(wanted) - 1] : undefined);
    if (chosen) return chosen;
    const problem = `The workbook has no sheet ${quote(wanted)}.`;
    throw new InputError({
      code: "unknown-sheet",
      problem,
      remedy: suggestName(wanted, names),
      place: { file },
    });
  }
  const [first = sheets[0], ...others] = sheets.filter(holdsTable);
  if (others.length > 0) {
    const rest = listInWords(
      others.map(({ sheet }) => quote(sheet)),
      "or",
    );
    log.warn("sheet-assumed", `The sheet ${quote(first.sheet)} was read. Give --sheet to read ${rest}.`);
  }
  return first;
}

/** A sheet's dates are in no time zone, and stored as fractions of a day that miss the second. */
function withoutZone(cell: unknown): unknown {
  if (!(cell instanceof Date) || Number.isNaN(cell.getTime())) return cell;
  const text = new Date(Math.round(cell.getTime() / 1000) * 1000).toISOString();
  return text.replace(".000Z", "").replace("T00:00:00", "");
}

export async function readSheet(
  bytes: Uint8Array,
  { sheet, fileName: file }: { sheet?: string | number; fileName?: string },
  mostRows: number,
  log: Log,
): Promise<Records> {
  let sheets: Sheet[] = [];
  try {
    checkLimits(bytes, file, mostRows);
    sheets = await readWorkbook(new Uint8Array(bytes).buffer);
  } catch (error) {
    if (error instanceof InputError) throw error;
  }
  if (sheets.length === 0) {
    throw new InputError({
      code: "bad-workbook",
      problem: "The file is a zip archive, but not an xlsx workbook that can be read.",
      remedy: "Unpack it if it is an archive; otherwise save it again as xlsx or CSV.",
      place: { file },
    });
  }
  const chosen = chooseSheet(sheets, sheet === undefined ? undefined : String(sheet), file, log);
  log.note(`Format: xlsx, sheet ${quote(chosen.sheet)}.`);
  return { rows: recordsOf(chosen.data, (row) => row.map(withoutZone)), separator: null };
}
