// What passes between the page and its workers.
import type { ErrorDetails } from "../../src/common/errors.ts";
import type { FitOptions, ReadOptions, Series } from "../../src/index.ts";

/** A file as it was when the user gave it. */
export interface Upload {
  /** Differs for every upload, whatever its name. */
  id: number;
  name: string;
  blob: Blob;
}

/** The data inside a stored result. */
export interface StoredSeries {
  id: number;
  name: string;
  series: Series;
}

export type Source = Upload | StoredSeries;

/** The data, how to read them and how to fit them. */
export interface FitRequest {
  source: Source;
  read: Omit<ReadOptions, "births" | "population"> &
    Partial<Record<"births" | "population", string | Upload>>;
  options: FitOptions;
}

/** Equal for requests that ask the same. */
export function keyOf({ source, read, options }: FitRequest): string {
  return JSON.stringify([source.id, read, options]);
}

/** An error as plain data. */
export type Problem = ErrorDetails;

export function problemOf(error: unknown): Problem {
  if (typeof error === "object" && error !== null && "remedy" in error) {
    const { code, problem, remedy, place } = error as Problem;
    return { code, problem, remedy, place };
  }
  return {
    code: "internal-error",
    problem: `Something went wrong inside betafit (${error instanceof Error ? error.message : String(error)}).`,
    remedy: "Your data and settings are unchanged. Try again, or try other settings.",
  };
}
