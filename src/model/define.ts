import type { z } from "zod";
import { type ErrorDetails, InputError } from "../common/errors.ts";
import { listInWords, suggestName } from "../common/wording.ts";
import { checkModel } from "./check.ts";
import type { ModelFile } from "./file.ts";
import { keysAllowedAt, MODEL_SCHEMA } from "./schema.ts";
import { modelError, type Path, rememberSource, sourceOf } from "./source.ts";
import { parseYaml } from "./yaml.ts";

type Issue = z.core.$ZodIssue;

const TYPES_IN_WORDS: Readonly<Record<string, string>> = {
  object: "a mapping of keys to values",
  record: "a mapping of names to values",
  string: "text",
  number: "a finite number",
  int: "a whole number",
  array: "a list",
  tuple: "a list of two values",
};

/** Of a union's alternatives, the complaints of the one that the user most likely meant. */
function likeliest(issues: readonly Issue[], prefix: readonly PropertyKey[] = []): Issue {
  // A misspelt key also leaves one missing; the misspelling is the cause.
  const first = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  const issue = { ...first, path: [...prefix, ...first.path] };
  if (issue.code !== "invalid_union") return issue;
  const isRightType = (branch: Issue[]): boolean =>
    branch.some(
      ({ code, path }) => path.length > 0 || code === "unrecognized_keys" || code.startsWith("too_"),
    );
  const cost = (branch: Issue[]): number =>
    branch.reduce((total, each) => total + (each.code === "unrecognized_keys" ? 2 * each.keys.length : 1), 0);
  const [best] = issue.errors.filter(isRightType).sort((a, b) => cost(a) - cost(b));
  return best ? likeliest(best, issue.path) : issue;
}

function explain(issue: Issue, data: unknown): { path: Path; details: ErrorDetails } {
  const path = issue.path.map(String);
  const value = path.reduce((node, key) => (node as Record<string, unknown> | null)?.[key], data);
  const wrong = (
    problem: string,
    remedy: string,
    at: Path = path,
  ): { path: Path; details: ErrorDetails } => ({
    path: at,
    details: { code: "bad-model", problem, remedy },
  });
  if (issue.code === "unrecognized_keys") {
    const [key] = issue.keys;
    return wrong(`There is no key "${key}".`, suggestName(key, keysAllowedAt(path)), [...path, key]);
  }
  if (value === undefined) return wrong(`"${path.at(-1)}" is missing.`, "Add it.", path.slice(0, -1));
  const problem =
    value === null ? "The value is empty." : `${JSON.stringify(value).slice(0, 60)} is not allowed.`;
  if (path[0] === "format")
    return wrong(problem, "This version of betafit reads format 1; a later format needs a later version.");
  if (issue.code === "invalid_value")
    return wrong(problem, `Write ${listInWords(issue.values.map(String), "or")}.`);
  if (issue.code === "invalid_type")
    return wrong(problem, `Write ${TYPES_IN_WORDS[issue.expected] ?? issue.expected}.`);
  return wrong(
    problem,
    issue.code === "invalid_union" ? "Write a number or a formula." : `${issue.message}.`,
  );
}

/** An infinite end of a range is stored as null, which survives JSON. */
function asPlainData(data: unknown): unknown {
  try {
    return JSON.parse(JSON.stringify(data) ?? "null");
  } catch {
    throw new InputError({
      code: "bad-model",
      problem: "The model contains itself.",
      remedy: "Write it out as plain data.",
    });
  }
}

/**
 * Checks a model, given as an object or as the text of a YAML or JSON file, and returns it as plain data.
 * Names that could be data columns are checked once the model meets a series.
 */
export function defineModel(source: string | ModelFile, fileName?: string): ModelFile {
  const parsed =
    typeof source === "string" ? parseYaml(source, fileName) : { data: source, locate: sourceOf(source) };
  const data = asPlainData(parsed.data);
  if (typeof data !== "object" || data === null || Array.isArray(data)) {
    const remedy = "A model has the keys initial, flows, parameters and observe.";
    throw new InputError({
      code: "bad-model",
      problem: "This is not a model.",
      remedy,
      place: { file: fileName },
    });
  }
  rememberSource(data, parsed.locate);
  const { error } = MODEL_SCHEMA.safeParse(data);
  if (!error) return checkModel(data as ModelFile);
  const { path, details } = explain(likeliest(error.issues), data);
  throw modelError(data, path, details);
}
