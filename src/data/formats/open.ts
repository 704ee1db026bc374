import { InputError } from "../../common/errors.ts";
import { fileTooLarge, MAX_FILE_BYTES, tooManyRows } from "../limits.ts";
import type { Log } from "../log.ts";
import type { DataInput, ReadContext, ReadOptions } from "../options.ts";
import { decode, type TextSource, textSourceOf } from "./decode.ts";
import { describeSeparator, readDelimited } from "./delimited.ts";
import { looksLikeJson, readJson, readRows } from "./json.ts";
import type { Records } from "./records.ts";

const ZIP = [0x50, 0x4b, 0x03, 0x04];
const OTHER_FORMATS: readonly { signature: number[]; name: string }[] = [
  { signature: [0xd0, 0xcf, 0x11, 0xe0], name: "an old Excel workbook (xls), or one with a password" },
  { signature: [0x1f, 0x8b], name: "compressed with gzip" },
  { signature: [0x25, 0x50, 0x44, 0x46], name: "a PDF" },
];

function unreadable(what: string, file: string | undefined): InputError {
  const remedy = "Give the table as CSV or other delimited text, xlsx or JSON.";
  return new InputError({
    code: "unknown-format",
    problem: `The data are ${what}.`,
    remedy,
    place: { file },
  });
}

function readText(source: TextSource, file: string | undefined, mostRows: number, log: Log): Records {
  const [piece = ""] = source();
  const head = piece.slice(0, 2000);
  if (head.includes("\0")) throw unreadable("not text", file);
  if (/^\s*<(!doctype|html|\?xml)/i.test(head)) throw unreadable("a web page or XML", file);
  if (looksLikeJson(head)) {
    log.note("Format: JSON.");
    return readJson(source, file, mostRows);
  }
  const records = readDelimited(source, file);
  log.note(`Format: text, separated by ${describeSeparator(records.separator ?? "")}.`);
  return records;
}

/** Tells the format from the content, never from the name. More than `mostRows` rows may be refused unread. */
export async function openRecords(
  input: DataInput,
  options: ReadOptions & ReadContext,
  mostRows: number,
  log: Log,
): Promise<Records> {
  const file = options.fileName;
  if (Array.isArray(input)) {
    if (input.length > mostRows) throw tooManyRows(file);
    return readRows(input, file);
  }
  const content = input instanceof ArrayBuffer ? new Uint8Array(input) : input;
  if (typeof content !== "string" && !ArrayBuffer.isView(content)) {
    throw unreadable("neither bytes, text nor an array of rows", file);
  }
  if (content.length > MAX_FILE_BYTES) throw fileTooLarge(file);
  const startsWith = (signature: number[]): boolean => signature.every((byte, i) => content[i] === byte);
  if (typeof content !== "string" && startsWith(ZIP)) {
    return (await import("./workbook.ts")).readSheet(content, options, mostRows, log);
  }
  const other = OTHER_FORMATS.find(({ signature }) => startsWith(signature));
  if (other) throw unreadable(other.name, file);
  if (options.sheet !== undefined) {
    const problem = "--sheet is for xlsx workbooks, and this is not one.";
    throw new InputError({ code: "unknown-sheet", problem, remedy: "Leave it out.", place: { file } });
  }
  const source =
    typeof content === "string" ? textSourceOf(content) : await decode(content, options.encoding, file, log);
  return readText(source, file, mostRows, log);
}
