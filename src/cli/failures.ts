import { BetafitError, InputError } from "../common/errors.ts";
import { printNote } from "./terminal.ts";

export const EXIT_FAILED = 1;
export const EXIT_BAD_INPUT = 2;

/** Ends a command that has said all there is to say. */
export class EarlyExit extends Error {
  readonly status: number;

  constructor(status: number) {
    super("The command ended early.");
    this.status = status;
  }
}

const SYSTEM_REASONS = new Map([
  ["ENOENT", "there is no such file or folder"],
  ["EACCES", "permission is denied"],
  ["EPERM", "permission is denied"],
  ["EISDIR", "it is a folder"],
  ["ENOTDIR", "part of its path is not a folder"],
  ["EEXIST", "a file is in the way"],
  ["ENOSPC", "the disk is full"],
  ["EDQUOT", "the disk quota is used up"],
  ["EROFS", "the file system is read-only"],
  ["ENAMETOOLONG", "its name is too long"],
  ["ELOOP", "its links form a loop"],
]);

/** Why a call to the system failed, as a clause. */
export function systemReason(error: unknown): string {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return SYSTEM_REASONS.get(code) ?? message;
}

function describeFailure(error: unknown): string {
  if (error instanceof BetafitError) return error.message;
  if (!(error instanceof Error)) return String(error);
  const { syscall, path = "the output" } = error as NodeJS.ErrnoException;
  if (syscall) return `Cannot use ${path}: ${systemReason(error)}.`;
  return `${error.message}\nThis is a fault in betafit. --debug shows where it arose.`;
}

/** Prints an error and gives the exit status that it calls for. */
export function reportFailure(error: unknown, debug: boolean): number {
  if (error instanceof EarlyExit) return error.status;
  printNote(`Error: ${describeFailure(error)}`);
  if (debug && error instanceof Error) {
    printNote(`${error instanceof BetafitError ? `Code: ${error.code}\n` : ""}${error.stack}`);
  }
  return error instanceof InputError ? EXIT_BAD_INPUT : EXIT_FAILED;
}
