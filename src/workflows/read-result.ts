import type { z } from "zod";
import { InputError, type Place } from "../common/errors.ts";
import { checkOptions, pickOptions } from "../common/options.ts";
import { listInWords } from "../common/wording.ts";
import { DAYS_IN } from "../data/clock.ts";
import { FIT_OPTIONS } from "../methods/options.ts";
import type { FitResult } from "../methods/result.ts";

const FORMAT = 1;
const REMEDY = "Give the result.json that betafit fit wrote, unchanged, or run the fit again.";
/** Further from its origin than this, a calendar time has no date. */
const MOST_YEARS = 10_000;

function refuse(problem: string, place: Place, remedy = REMEDY): never {
  throw new InputError({ code: "bad-result", problem, remedy, place });
}

function decode(bytes: Uint8Array): string {
  // Windows PowerShell saves redirected output as UTF-16.
  return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8").decode(bytes);
}

function parseJson(text: string, file?: string): unknown {
  if (text.trim() === "") refuse("The result is empty.", { file });
  try {
    return JSON.parse(text.replace(/^\ufeff/, ""));
  } catch (error) {
    const position = /position (\d+)/.exec((error as Error).message)?.[1];
    const lines = position === undefined ? null : text.slice(0, Number(position)).split("\n");
    const place = lines ? { line: lines.length, column: lines[lines.length - 1].length + 1 } : {};
    return refuse("The result is not valid JSON, or is cut short.", { file, ...place });
  }
}

/** Says what else a document is, where it is not one fit in a format that this version knows. */
function checkKind(value: unknown, file?: string): void {
  const { format, fits, method, rows } = (value ?? {}) as Record<string, unknown>;
  if (typeof format === "number" && format > FORMAT) {
    throw new InputError({
      code: "newer-format",
      problem: `The result has format ${format}, and this version of betafit reads only format ${FORMAT}.`,
      remedy: "Update betafit.",
      place: { file },
    });
  }
  if (Array.isArray(fits)) {
    refuse(
      "This holds several fits, and one is needed here.",
      { file },
      "Give the result.json of one of them; a batch has each under places/.",
    );
  }
  if (Array.isArray(rows))
    refuse("This is a forecast, a study or a simulation, not the result of a fit.", { file });
  if (format === undefined || method === undefined) refuse("This is not the result of a fit.", { file });
}

function describeIssue(issue: z.core.$ZodIssue, result: unknown): string {
  const steps = issue.path.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`));
  const field = `The result's "${steps.join("").slice(1)}"`;
  const found = issue.path.reduce(
    (at, key) => (at as Record<PropertyKey, unknown> | undefined)?.[key],
    result,
  );
  if (found === undefined) return `${field} is missing.`;
  if (issue.code === "invalid_value")
    return `${field} must be ${listInWords(issue.values.map(String), "or")}.`;
  if (issue.code === "invalid_type") {
    return `${field} must be ${/^[aeiou]/.test(issue.expected) ? "an" : "a"} ${issue.expected}.`;
  }
  return `${field} has a value that it cannot have.`;
}

function checkOwnOptions({ provenance }: FitResult, file?: string): void {
  try {
    // A later version may have added options without changing the format.
    checkOptions(FIT_OPTIONS, pickOptions(FIT_OPTIONS, provenance.options));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    refuse(`In the result's "provenance.options", ${error.problem}`, { file });
  }
}

function checkDates(
  { provenance: { data }, transmission, fitted, varying, details }: FitResult,
  file?: string,
): void {
  const { unit, originYear, unitsPerYear } = data.clock;
  if (originYear === null || unit === null) return;
  const limit = MOST_YEARS * (unitsPerYear ?? DAYS_IN.year / DAYS_IN[unit]);
  for (const rows of [
    data.rows,
    transmission,
    fitted,
    details.susceptibles ?? [],
    ...Object.values(varying),
  ]) {
    const far = rows.find(({ time }) => Math.abs(time) > limit);
    if (far) refuse(`The result has the time ${far.time}, which is outside its calendar.`, { file });
  }
}

/**
 * A stored fit, from the text or bytes of `result.json` or from the parsed object. Fields that this version
 * does not know are kept. `fileName` names it in errors.
 */
export async function readResult(
  input: string | Uint8Array | ArrayBuffer | object,
  fileName?: string,
): Promise<FitResult> {
  const isBytes = input instanceof Uint8Array || input instanceof ArrayBuffer;
  const content = isBytes ? decode(new Uint8Array(input)) : input;
  const value = typeof content === "string" ? parseJson(content, fileName) : content;
  checkKind(value, fileName);
  const { RESULT_SCHEMA } = await import("./result-schema.ts");
  const issue = RESULT_SCHEMA.safeParse(value).error?.issues[0];
  if (issue) refuse(describeIssue(issue, value), { file: fileName });
  const result = value as FitResult;
  checkOwnOptions(result, fileName);
  checkDates(result, fileName);
  return result;
}
