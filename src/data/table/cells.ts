import { spellTime, splitRange } from "../time/spelling.ts";

export type DecimalMark = "." | ",";

/** A cell's value under each decimal mark; NaN where it is no number under that mark. */
export type Readings = Record<DecimalMark, number>;

const MISSING =
  /^(?:|na|n\/a|n\.a\.?|<na>|nan|nat|null|none|missing|unknown|not (?:applicable|available|reported)|no data|[ns]\/d|k\. ?a\.|nd|n\.d\.|nr|x|\?|\*+|:|\\n|\.{1,3}|\.[a-z]|…|[-–—−]{1,3})$/i;
const SPREADSHEET_ERROR = /^#(?:n\/a|nv|div\/0!|value!|ref!|name\?|num!|null!)$/i;
const WHOLE = /^-?\d{1,15}$/;
/** With a decimal point, and commas between thousands (or lakhs). */
const WITH_POINT =
  /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const SPACED_THOUSANDS = /^[+-]?\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?$/;
const LONGEST_NUMBER = 60;
const NO_NUMBER: Readings = { ".": Number.NaN, ",": Number.NaN };

export const isSpreadsheetError = (cell: string): boolean => SPREADSHEET_ERROR.test(cell);
export const isMissing = (cell: string): boolean => MISSING.test(cell) || isSpreadsheetError(cell);

function withPoint(text: string): number {
  const value = WITH_POINT.test(text) ? Number(text.replaceAll(",", "")) + 0 : Number.NaN;
  return Number.isFinite(value) ? value : Number.NaN;
}

/** Full-width digits, no-break spaces, the minus sign, and Excel's guards `="12"` and `'12`. */
function plainText(cell: string): string {
  const text = cell
    .replace(/[０-９．，]/g, (character) => character.normalize("NFKC"))
    .replace(/[\u00a0\u2009\u202f]/g, " ")
    .replace(/[\u200b\u200e\u200f]/g, "")
    .replace("−", "-")
    .replace(/^="(.*)"$|^'(.*?)'?$/, "$1$2");
  return SPACED_THOUSANDS.test(text) ? text.replace(/[ '’]/g, "") : text;
}

export function readingsOf(cell: string): Readings {
  if (WHOLE.test(cell)) {
    const value = Number(cell) + 0;
    return { ".": value, ",": value };
  }
  if (cell.length > LONGEST_NUMBER) return NO_NUMBER;
  const text = /^[\d.,]*$/.test(cell) ? cell : plainText(cell);
  if (text.endsWith(",")) return NO_NUMBER;
  const swapped = text.replace(/[.,]/g, (mark) => (mark === "." ? "," : "."));
  return { ".": withPoint(text), ",": withPoint(swapped) };
}

/** The value under the given mark or, where the cell cannot have that mark, under the other. */
export function valueUnder(readings: Readings, mark: DecimalMark): number {
  return Number.isNaN(readings[mark]) ? readings[mark === "." ? "," : "."] : readings[mark];
}

/** NaN where the text is no number. `1,234` is a thousand and more, and `1.234` is not. */
export const parseNumber = (cell: string): number => valueUnder(readingsOf(cell), ".");
export const isNumber = (cell: string): boolean => !Number.isNaN(parseNumber(cell));

/** The number in a label such as `Day 3` or `W12`, or the cell as it is. */
export const withoutTimeWord = (cell: string): string =>
  cell.replace(/^(?:day|d|week|wk|w|kw|biweek|q|month)[ _.]?(?=\d+$)/i, "");

/** True for what a row of data holds and a header does not. */
export const isValue = (cell: string): boolean =>
  isNumber(cell) || spellTime(cell) !== null || splitRange(cell) !== null;
