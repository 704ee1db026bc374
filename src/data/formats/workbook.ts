import readWorkbook from "read-excel-file/universal";
import { InputError } from "../../common/errors.ts";
import { listInWords, suggestName } from "../../common/wording.ts";
import { tooManyRows } from "../limits.ts";
import { type Log, quote } from "../log.ts";
import { isValue } from "../table/cells.ts";
import { cellText, type Records, recordsOf } from "./records.ts";
import { TOO_LONG, withinLimits } from "./workbook-limits.ts";

interface Sheet {
  sheet: string;
  data: unknown[][];
}

const isTooLong = ({ data }: Sheet): boolean => data[0]?.[0] === TOO_LONG;

function holdsTable(sheet: Sheet): boolean {
  const rows = sheet.data.slice(0, 200).filter((row) => row.some((cell) => isValue(cellText(cell))));
  return rows.length > 1 || isTooLong(sheet);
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
    sheets = await readWorkbook(new Uint8Array(withinLimits(bytes, file, mostRows)).buffer);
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
  if (isTooLong(chosen)) throw tooManyRows(file);
  log.note(`Format: xlsx, sheet ${quote(chosen.sheet)}.`);
  return { rows: recordsOf(chosen.data, (row) => row.map(withoutZone)), separator: null };
}
