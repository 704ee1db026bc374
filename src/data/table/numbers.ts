import { InputError } from "../../common/errors.ts";
import { counted } from "../../common/wording.ts";
import { type Log, quote } from "../log.ts";
import {
  type DecimalMark,
  isMissing,
  isSpreadsheetError,
  type Readings,
  readingsOf,
  valueUnder,
} from "./cells.ts";
import { namesRate } from "./names.ts";
import { placeOf, type Table } from "./table.ts";

/** Counts and numbers of people are whole as a rule, which helps to tell what `2.244` means. */
export type Quantity = "count" | "people" | "other";

const NAMES: Readonly<Record<DecimalMark, string>> = { ".": "dot", ",": "comma" };
const FOOTNOTE_MARK = /(?<=\d) ?[*†‡]{1,3}$/;
const SUPPRESSED = /^(?:<=?|≤) ?\d+$|^suppressed$/i;

const isAmbiguous = (readings: Readings): boolean => Math.abs(readings["."] - readings[","]) > 0;

/** The decimal marks that cells such as `2,5` and `1,234,567` prove. */
export function provenMarks(readings: Iterable<Readings>): Set<DecimalMark> {
  const marks = new Set<DecimalMark>();
  for (const reading of readings) {
    if (Number.isNaN(reading["."]) !== Number.isNaN(reading[","])) {
      marks.add(Number.isNaN(reading["."]) ? "," : ".");
    }
  }
  return marks;
}

/** The decimal mark of a column, for cells such as `1,234` that can have either; null where it has both. */
export function decimalMarkOf(
  table: Table,
  column: number,
  readings: readonly Readings[],
  quantity: Quantity,
): DecimalMark | null {
  const doubtful = readings.filter(isAmbiguous);
  if (doubtful.length === 0) return ".";
  const proven = provenMarks(readings);
  if (proven.size > 0) return proven.size === 1 ? [...proven][0] : null;
  const written = new Set<DecimalMark>(
    doubtful.map((r) => (Math.abs(r["."]) < Math.abs(r[","]) ? "." : ",")),
  );
  if (written.size > 1) return table.decimalMark;
  if (table.separator === ",") return ".";
  if (table.separator !== ";") return table.decimalMark ?? ".";
  const [mark] = written;
  const hasWholeCells = readings.some((reading) => reading["."] === reading[","]);
  const hasOnlyZeroDecimals = !hasWholeCells && doubtful.every((reading) => Number.isInteger(reading[mark]));
  if (quantity === "other" || namesRate(table.header[column])) return table.decimalMark ?? mark;
  if (quantity === "count" && hasOnlyZeroDecimals) return table.decimalMark ?? mark;
  if (quantity === "count" && hasWholeCells && mark === ".") return ",";
  if (quantity === "count" && !hasWholeCells && mark === ",") return table.decimalMark ?? mark;
  return table.decimalMark ?? (mark === "." ? "," : ".");
}

/** A column's numbers in the given rows; null where missing. Any other text is an error. */
export function readNumbers(
  table: Table,
  column: number,
  rows: readonly number[],
  quantity: Quantity,
  log: Log,
): (number | null)[] {
  const cells = rows.map((row) => table.columns[column][row]);
  const readings = cells.map((cell) => readingsOf(cell.replace(FOOTNOTE_MARK, "")));
  const mark = decimalMarkOf(table, column, readings, quantity);
  const values = readings.map((reading, i) => {
    const value = valueUnder(reading, mark ?? ".");
    if (Number.isNaN(value) && (isMissing(cells[i]) || SUPPRESSED.test(cells[i]))) return null;
    if (Math.abs(value) <= Number.MAX_SAFE_INTEGER && (mark || !isAmbiguous(reading))) return value;
    const place = placeOf(table, rows[i], column);
    if (isAmbiguous(reading)) {
      const problem = `${quote(cells[i])} could have decimals or thousands, as the column has both marks.`;
      const remedy = "Write its numbers in one way, best without marks for thousands.";
      throw new InputError({ code: "ambiguous-number", problem, remedy, place });
    }
    const problem = `${quote(cells[i])} is ${Number.isNaN(value) ? "not a number" : "too large"}.`;
    const remedy = "Correct it, or write NA where the value is not known.";
    throw new InputError({ code: "bad-number", problem, remedy, place });
  });
  if (quantity === "other") return values;

  const report = (code: string, test: (cell: string, i: number) => boolean, what: string): void => {
    const first = cells.findIndex(test);
    if (first < 0) return;
    const where = `${counted(cells.filter(test).length, "cell")} of ${quote(table.header[column])}`;
    const example = `${quote(cells[first])} on line ${table.lines[rows[first]]}`;
    log.warn(code, `In ${where}, such as ${example}, ${what}.`);
  };
  const groupMark = mark === "," ? "." : table.separator === ";" ? "," : null;
  if (groupMark) {
    const what = `the ${NAMES[groupMark]} was taken to mark thousands, not decimals`;
    report("thousands-mark", (cell, i) => isAmbiguous(readings[i]) && cell.includes(groupMark), what);
  }
  // Other fractions among counts are refused by a fit, but 1.000 is whole, and births need not be.
  const isUnproven = table.decimalMark !== mark && provenMarks(readings).size === 0;
  if (mark && isUnproven && (quantity === "people" || table.separator !== ",")) {
    const isDoubtful = (cell: string, i: number): boolean =>
      isAmbiguous(readings[i]) &&
      cell.includes(mark) &&
      (quantity === "people" || Number.isInteger(values[i]));
    const what = `the ${NAMES[mark]} was taken to mark decimals; remove it if it marks thousands`;
    report("decimals-assumed", isDoubtful, what);
  }
  report("footnote-marks", (cell) => FOOTNOTE_MARK.test(cell), "a footnote mark was ignored");
  report(
    "error-cells",
    (cell, i) => values[i] === null && isSpreadsheetError(cell),
    "an error was read as missing",
  );
  report(
    "suppressed-counts",
    (cell, i) => values[i] === null && SUPPRESSED.test(cell),
    "a suppressed value was read as missing; a fit will not know that it was small",
  );
  return values;
}
