import type { Warning } from "../common/warning.ts";

/** What a reader tells the user: notes on what it understood, warnings for repairs and doubts. */
export class Log {
  readonly notes: string[];
  readonly warnings: Warning[];
  /** The names of a workbook's sheets, known even if none can be read. */
  sheets: string[] = [];

  /** A series' log starts with what was said of its file. */
  constructor(earlier?: Log) {
    this.notes = [...(earlier?.notes ?? [])];
    this.warnings = [...(earlier?.warnings ?? [])];
  }

  note(text: string): void {
    if (!this.notes.includes(text)) this.notes.push(text);
  }

  warn(code: string, message: string): void {
    if (!this.warnings.some((warning) => warning.message === message)) this.warnings.push({ code, message });
  }
}

/** A user's text inside a message: short, and without characters that would steer a terminal. */
export function quote(text: string): string {
  const shown = text.length > 60 ? `${text.slice(0, 57)}...` : text;
  return `"${shown.replace(/\p{Cc}/gu, " ")}"`;
}
