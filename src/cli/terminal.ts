// Everything that reaches standard output or standard error passes through here.
import type { Warning } from "../common/warning.ts";

/** Control characters but for tab and newline, and those that reverse the direction of text. */
const UNSAFE = /[^\P{Cc}\t\n]|[\u202a-\u202e\u2066-\u2069]/gu;

/** Users' text could otherwise move the cursor or retitle the window. The escapes are valid in JSON too. */
export function escapeControls(text: string): string {
  return text.replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

const withNewline = (text: string): string => (text.endsWith("\n") ? text : `${text}\n`);

/** Writes a piece of the result. Awaiting it keeps long output from piling up in memory. */
export function writeOutput(text: string): Promise<void> {
  return new Promise((resolve) => process.stdout.write(escapeControls(text), () => resolve()));
}

export function toJson(document: unknown): string {
  return `${JSON.stringify(document, null, 2)}\n`;
}

/** One JSON document with --json, else the summary. */
export async function printResult(
  flags: { json?: boolean },
  document: unknown,
  summary: () => string | Promise<string>,
): Promise<void> {
  await writeOutput(flags.json ? toJson(document) : withNewline(await summary()));
}

let clearStatusLine: (() => void) | null = null;

/** Names what must give way before a message is printed: the progress bar. */
export function setStatusLine(clear: (() => void) | null): void {
  clearStatusLine = clear;
}

/** A line on standard error. */
export function printNote(text: string): void {
  clearStatusLine?.();
  process.stderr.write(withNewline(escapeControls(text)));
}

export function printWarnings(warnings: readonly Warning[]): void {
  for (const { message } of warnings) printNote(`Warning: ${message}`);
}
