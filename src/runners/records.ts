// Small files that several processes, perhaps on several machines, write and read.
import { createHash, randomBytes } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { decode, encode } from "./codec.ts";

/** A record of any other format counts as absent. */
const FORMAT = 1;

export function digestOf(value: unknown): string {
  return createHash("sha256")
    .update(encode([value]))
    .digest("hex")
    .slice(0, 32);
}

/** Readers see the whole record or none: it gets its name only once it is written. */
export function writeRecord(path: string, content: object): void {
  mkdirSync(dirname(path), { recursive: true });
  const unfinished = `${path}.${randomBytes(6).toString("hex")}.tmp`;
  try {
    writeFileSync(unfinished, encode({ format: FORMAT, ...content }));
    renameSync(unfinished, path);
  } finally {
    rmSync(unfinished, { force: true });
  }
}

/** Null where the record is absent, of another format, or cut short by a power failure. */
export function readRecord<Content>(path: string): Content | null {
  try {
    const record = decode(readFileSync(path, "utf8")) as (Content & { format?: number }) | null;
    return record?.format === FORMAT ? record : null;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (error instanceof SyntaxError || code === "ENOENT" || code === "ENOTDIR") return null;
    throw error;
  }
}
