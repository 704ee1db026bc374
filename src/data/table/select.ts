import { InputError } from "../../common/errors.ts";
import { suggestName } from "../../common/wording.ts";
import { quote } from "../log.ts";
import type { ReadOptions } from "../options.ts";
import { requireColumn, type Table } from "./table.ts";

type Where = ReadOptions["where"];

const MOST_REMEMBERED = 100_000;

function conditionsOf(table: Table, where: Where): { column: number; value: string }[] {
  return Object.entries(where ?? {}).map(([name, value]) => ({
    column: requireColumn(table, name, "--where"),
    value: String(value).trim(),
  }));
}

/** Equal for "México" and "MEXICO", and for 1 and 1.0. */
function looseKey(cell: string): string {
  if (cell !== "" && Number.isFinite(Number(cell))) return String(Number(cell));
  return cell.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
}

/**
 * For counting rows while a file is read: a name for the way in which a row's cells meet `where`, or null if they
 * do not. Which of several spellings is kept is known only at the end.
 */
export function rowMatcher(table: Table, where: Where): (cells: readonly string[]) => string | null {
  const conditions = conditionsOf(table, where).map(({ column, value }) => {
    const key = looseKey(value);
    const known = new Map<string, boolean>();
    const isMet = (cell: string): boolean => {
      const met = known.get(cell) ?? looseKey(cell) === key;
      if (known.size < MOST_REMEMBERED) known.set(cell, met);
      return met;
    };
    return { column, isMet };
  });
  return (cells) =>
    conditions.every(({ column, isMet }) => isMet(cells[column] ?? ""))
      ? conditions.map(({ column }) => cells[column]).join("\n")
      : null;
}

/** The rows that meet every condition. Case and accents count only where some cell matches to the letter. */
export function selectRows(table: Table, rows: number[], where: Where): number[] {
  let kept = rows;
  for (const { column, value } of conditionsOf(table, where)) {
    const cells = table.columns[column];
    const present = [...new Set(kept.map((row) => cells[row]))];
    const key = looseKey(value);
    const accepted = new Set(
      present.includes(value) ? [value] : present.filter((cell) => looseKey(cell) === key),
    );
    if (accepted.size === 0) {
      const among = kept === rows ? "" : " among those that the other conditions keep";
      throw new InputError({
        code: "no-rows",
        problem: `No row${among} has ${quote(value)} in this column, as --where asks.`,
        remedy: suggestName(value, present.filter(Boolean).slice(0, 2000)),
        place: { file: table.file, column: table.header[column] },
      });
    }
    kept = kept.filter((row) => accepted.has(cells[row]));
  }
  return kept;
}

/** The rows of each value of a column, in the order in which the values first appear. */
export function groupRows(table: Table, rows: readonly number[], column: number): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  for (const row of rows) {
    const name = table.columns[column][row] || "(blank)";
    const group = groups.get(name);
    if (group) group.push(row);
    else groups.set(name, [row]);
  }
  return groups;
}
