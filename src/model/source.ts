// Where each entry of a model came from, so that an error found late still names its line.
import { type ErrorDetails, InputError, type Place } from "../common/errors.ts";
import { FormulaError } from "./expression/parse.ts";
import type { ModelFile } from "./file.ts";

/** The keys that lead to an entry: `["flows", "infection", "rate"]`. */
export type Path = readonly (string | number)[];

/** The place of an entry's value, or of a character in it. */
export type Locate = (path: Path, offset?: number) => Place | undefined;

const locators = new WeakMap<object, Locate>();

export function rememberSource<File extends object>(file: File, locate: Locate): File {
  locators.set(file, locate);
  return file;
}

export function sourceOf(file: object): Locate {
  return locators.get(file) ?? (() => undefined);
}

/** A deep copy to edit, whose errors still point into the original's text. */
export function copyModel(file: ModelFile): ModelFile {
  return rememberSource(structuredClone(file), sourceOf(file));
}

export function modelError(file: object, path: Path, details: ErrorDetails, offset?: number): InputError {
  const problem = path.length > 0 ? `In ${path.join(".")}: ${details.problem}` : details.problem;
  return new InputError({ ...details, problem, place: sourceOf(file)(path, offset) });
}

/** Runs work on the formula at a path, and gives its mistakes their place. */
export function atPath<T>(file: ModelFile, path: Path, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof FormulaError)) throw error;
    throw modelError(
      file,
      path,
      { code: error.code, problem: error.message, remedy: error.remedy },
      error.offset,
    );
  }
}
