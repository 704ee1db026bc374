// What was fitted to what, in words.
import { counted } from "../../common/wording.ts";
import type { Series } from "../../data/series.ts";
import type { MethodName } from "../../methods/options.ts";
import type { FitResult } from "../../methods/result.ts";
import { timeAxis } from "../toolkit/axes.ts";

export const METHOD_IN_WORDS: Readonly<Record<MethodName, string>> = {
  laplace: "state-space likelihood",
  trajectory: "trajectory matching",
  tsir: "time-series SIR regression",
  gradient: "gradient matching",
  profiling: "generalized profiling",
  spectral: "spectral matching",
  if2: "iterated filtering",
  pmcmc: "particle MCMC",
};

/** The series' name; of a file's path, only the last part. */
export function seriesName({ provenance: { data } }: FitResult): string {
  return /\.(csv|tsv|txt|dat|xlsx?|json)$/i.test(data.name)
    ? (data.name.split(/[\\/]/).at(-1) ?? "")
    : data.name;
}

/** "548 reports (3 missing), 1920-01-01 to 1940-12-17". */
export function describeReports({ rows, clock }: Series): string {
  const axis = timeAxis(clock);
  const [first, last] = [rows[0], rows[rows.length - 1]].map(({ date, time }) => date ?? axis.describe(time));
  const missing = rows.filter(({ cases }) => cases === null).length;
  return `${counted(rows.length, "report")}${missing > 0 ? ` (${missing} missing)` : ""}, ${first} to ${last}`;
}

/** "548 reports, 1920-01-01 to 1940-12-17; model sir; method laplace (…)". */
export function describeFit({ method, provenance: { data, model } }: FitResult): string {
  const named = model.file.name ? `model ${model.file.name}; ` : "";
  return `${describeReports(data)}; ${named}method ${method} (${METHOD_IN_WORDS[method]})`;
}
