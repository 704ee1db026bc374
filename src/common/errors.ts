/** Where in a user's file something is wrong. Lines and columns count from 1. */
export interface Place {
  file?: string;
  line?: number;
  /** A position in the line, or the name of a table's column. */
  column?: number | string;
}

export interface ErrorDetails {
  /** Stable, in kebab case: scripts may test it. */
  code: string;
  /** What is wrong, as a sentence. */
  problem: string;
  /** What to do about it, as a sentence. */
  remedy: string;
  place?: Place;
}

function describePlace({ file, line, column }: Place = {}): string {
  const parts = [file, line && `line ${line}`, column && `column ${column}`].filter(Boolean);
  return parts.length > 0 ? `${parts.join(", ")}: ` : "";
}

/** An error that a user can act on. Its message holds the place, the problem and the remedy. */
export abstract class BetafitError extends Error {
  readonly code: string;
  readonly problem: string;
  readonly remedy: string;
  readonly place?: Place;

  constructor({ code, problem, remedy, place }: ErrorDetails) {
    super(`${describePlace(place)}${problem} ${remedy}`);
    this.code = code;
    this.problem = problem;
    this.remedy = remedy;
    this.place = place;
  }
}

/** A wrong option, model or data file, or data that do not suit the method. Exit status 2. */
export class InputError extends BetafitError {
  override readonly name = "InputError";
}

/** A computation that failed on acceptable input. Exit status 1. */
export class FitError extends BetafitError {
  override readonly name = "FitError";
}
