import { InputError, type Place } from "../common/errors.ts";

export const MAX_FILE_BYTES = 200_000_000;
export const MAX_REPORTS = 100_000;
/** Past this many rows of one series, reading stops: the margin is for titles, totals and footnotes. */
export const MAX_ROWS = MAX_REPORTS + 1000;

export function fileTooLarge(file: string | undefined, state = ""): InputError {
  return new InputError({
    code: "file-too-large",
    problem: `The file is larger than the limit of 200 MB${state}.`,
    remedy: "Save only the rows and columns that you need.",
    place: { file },
  });
}

export function tooManyReports(cause: string, remedy: string, place: Place): InputError {
  const problem = `${cause} more than the limit of 100,000 reports a series.`;
  return new InputError({ code: "too-many-reports", problem, remedy, place });
}

export function tooManyRows(file: string | undefined): InputError {
  const remedy =
    "If it holds several series, choose with --where or --by; if each row is a case, give --line-list; otherwise shorten it.";
  return tooManyReports("The file has", remedy, { file });
}
