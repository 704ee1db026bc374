import { InputError } from "../../common/errors.ts";
import { suggestName } from "../../common/wording.ts";
import { quote } from "../log.ts";
import type { ReadOptions } from "../options.ts";
import { requireColumn, type Table } from "./table.ts";

type Where = ReadOptions["where"];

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

/** Tests cells against `where` to the letter: enough to count rows while a file is read. */
export function rowTest(table: Table, where: Where): (cells: readonly string[]) => boolean {
  const conditions = conditionsOf(table, where);
  return (cells) => conditions.every(({ column, value }) => cells[column] === value);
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
