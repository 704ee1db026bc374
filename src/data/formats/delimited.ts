import Papa from "papaparse";
import { InputError } from "../../common/errors.ts";
import { isValue } from "../table/cells.ts";
import { spellTime } from "../time/spelling.ts";
import type { TextSource } from "./decode.ts";
import type { FileRecord, Records } from "./records.ts";

/** A line's cells; null where a quoted cell goes on in the next line. */
type Splitter = (line: string) => string[] | null;

const SEPARATORS: ReadonlyMap<string, string> = new Map([
  ["\t", "tabs"],
  [";", "semicolons"],
  ["|", "bars"],
  [",", "commas"],
]);
const SAMPLE_LINES = 200;
const LONGEST_LINE = 2 ** 22;
const MOST_LINES_IN_A_ROW = 500;
/** Excel's hint at the separator, and the fences and rules of text copied from Markdown. */
const DECORATION = /^(?:"?sep=.?"?$|```|\|? ?:?-{3,}:? ?\|[-|: ]*$)/i;

export function describeSeparator(separator: string): string {
  return SEPARATORS.get(separator) ?? "spaces";
}

function* linesOf(source: TextSource, file: string | undefined): Generator<string> {
  let rest = "";
  for (const piece of source()) {
    const text = rest + piece;
    // A CR that ends a piece may be half of a CRLF.
    const held = text.endsWith("\r") ? "\r" : "";
    const lines = text.slice(0, text.length - held.length).split(/\r\n|\r\r\n|\n|\r/);
    rest = (lines.pop() ?? "") + held;
    if (rest.length > LONGEST_LINE) {
      const problem = "A line is more than 4 million characters long.";
      const remedy = "Give a table with a row on each line.";
      throw new InputError({ code: "not-a-table", problem, remedy, place: { file } });
    }
    yield* lines;
  }
  // Ctrl-Z ends the files of old DOS programs.
  yield rest.replace("\x1a", "");
}

function splitterAt(delimiter: string): Splitter {
  const parser = new Papa.Parser({ delimiter, newline: "\n" });
  const spaceBeforeQuote = new RegExp(`(^|[${delimiter}]) +"`, "g");
  return (line) => {
    if (!line.includes('"') || line.startsWith("#")) return line.split(delimiter);
    const parsed: Papa.ParseResult<string[]> = parser.parse(
      line.replace(spaceBeforeQuote, '$1"').replace(/" +$/, '"'),
      0,
      false,
    );
    if (parsed.errors.some(({ code }) => code === "InvalidQuotes")) return line.split(delimiter);
    return parsed.errors.length > 0 ? null : parsed.data[0];
  };
}

const splitAtSpaces = (line: string): string[] =>
  Array.from(line.replace(/^# /, "#").matchAll(/"([^"]*)"|[^ \t]+/g), (match) => match[1] ?? match[0]);
const splitAtWideSpaces = (line: string): string[] => line.trim().split(/[ \t]{2,}/);

/** Puts "22 Jan 2020" and "2020-01-22 00:00" together again. */
function splitAroundDates(line: string): string[] {
  const cells = splitAtSpaces(line);
  for (let i = 0; i < Math.min(cells.length, 20); i++) {
    const isDate = (count: number): boolean => {
      const text = cells.slice(i, i + count).join(" ");
      return /[\p{L}:]/u.test(text) && spellTime(text) !== null;
    };
    const count = [3, 2].find(isDate);
    if (count) cells.splice(i, count, cells.slice(i, i + count).join(" "));
  }
  return cells;
}

/** Columns aligned with spaces may have single spaces inside their cells: "new cases", "1 Sep 1918". */
function spaceSplitter(sample: string[]): Splitter {
  const widths = (split: typeof splitAtSpaces): Set<number> =>
    new Set(sample.map((line) => split(line).length));
  const isEven = (split: typeof splitAtSpaces): boolean => widths(split).size === 1 && !widths(split).has(1);
  return [splitAtSpaces, splitAtWideSpaces, splitAroundDates].find(isEven) ?? splitAtSpaces;
}

/** The separator that cuts the lines into the most numbers and dates. */
function chooseSeparator(sample: string[]): string {
  const body = sample.filter((line) => /\d/.test(line));
  const headings = sample.filter((line) => !/\d/.test(line));
  // A lone column of dates, unless they are "2020,Jan,4" under "year,month,cases".
  const hasNames = headings.some((line) => /[,;\t]|^\s*(year|yr)\s/i.test(line));
  if (!hasNames && body.filter((line) => spellTime(line.trim())).length > body.length / 2) return "\t";
  let best = { separator: " ", score: -1 };
  for (const separator of SEPARATORS.keys()) {
    const split = splitterAt(separator);
    const rows = body.map((line) => split(line) ?? []).filter((cells) => cells.length > 1);
    const values = rows.flat().filter((cell) => isValue(cell.trim())).length;
    // Footnotes may outnumber the rows of a short table, but they hold few values.
    const isCommon = rows.length >= body.length / 2 || values >= body.length / 2;
    // Commas also occur inside dates, numbers and titles, so a header that fits says less for them.
    const width = rows[rows.length >> 1]?.length;
    const weight = headings.some((line) => split(line)?.length === width) ? (separator === "," ? 2 : 4) : 1;
    if (isCommon && values * weight > best.score) best = { separator, score: values * weight };
  }
  if (best.separator !== ",") return best.separator;
  // Under a header without commas, those of "1 2,5" are decimal.
  const width = splitAtSpaces(body.at(-1) ?? "").length;
  const isSpaced = width > 1 && headings.some((line) => splitAtSpaces(line).length === width);
  return isSpaced && !headings.some((line) => line.includes(",")) && !body.at(-1)?.includes(", ") ? " " : ",";
}

function* splitLines(lines: Iterable<string>, split: Splitter, file?: string): Generator<FileRecord> {
  let open: string[] = [];
  let number = 0;
  for (const text of lines) {
    number++;
    if (open.length === 0 && DECORATION.test(text)) continue;
    const cells =
      open.length === 0 ? split(text) : text.includes('"') ? split([...open, text].join("\n")) : null;
    if (!cells) {
      if (open.push(text) > MOST_LINES_IN_A_ROW) break;
      continue;
    }
    for (let i = 0; i < cells.length; i++) cells[i] = cells[i].trim();
    if (cells.some(Boolean)) yield { cells, line: number - open.length };
    if (open.length > 0) open = [];
  }
  if (open.length === 0) return;
  throw new InputError({
    code: "unclosed-quote",
    problem: "A quotation mark opens a cell, and none closes it.",
    remedy: "Close the quotation, or remove the mark.",
    place: { file, line: number - open.length + 1 },
  });
}

export function readDelimited(source: TextSource, file: string | undefined): Records {
  const sample: string[] = [];
  for (const line of linesOf(source, file)) {
    if (line.trim() === "" || line.startsWith("#") || DECORATION.test(line)) continue;
    if (sample.push(line.slice(0, 5000)) === SAMPLE_LINES) break;
  }
  const separator = chooseSeparator(sample);
  const split = separator === " " ? spaceSplitter(sample) : splitterAt(separator);
  return { rows: splitLines(linesOf(source, file), split, file), separator };
}
