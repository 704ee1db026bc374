// From the options of a comparison to the fits that it needs.
import { InputError } from "../../common/errors.ts";
import { checkOptions, flagOf } from "../../common/options.ts";
import { listInWords, suggestName } from "../../common/wording.ts";
import type { Method } from "../../methods/method.ts";
import { FIT_OPTIONS, type FitOptions, METHOD_NAMES, type MethodName } from "../../methods/options.ts";
import { loadMethod } from "../../methods/registry.ts";
import { FormulaError } from "../../model/expression/parse.ts";
import { parseForm } from "../../model/forms/form.ts";
import { isOptionOf } from "../fit.ts";
import { ALTERNATIVE_OPTIONS, COMPARE_OPTIONS, type CompareOptions, DEFAULT_METHODS } from "./options.ts";

export interface PlannedFit {
  /** What sets it apart from the others: "tsir", or "trajectory, prevalence". */
  name: string;
  options: FitOptions & { method: MethodName };
}

const MOST_FITS = 64;
const MODEL_LISTS = ["observe", "beta", "family"] as const;

function refuse(problem: string, remedy: string, code = "bad-option"): never {
  throw new InputError({ code, problem, remedy });
}

/** Why a text is no form of beta; null where it is one. */
function faultOfForm(text: string): FormulaError | null {
  try {
    parseForm(text);
    return null;
  } catch (error) {
    if (error instanceof FormulaError) return error;
    throw error;
  }
}

/** The commas of `breaks:T1,T2` and `auto:COL1,COL2` do not end the form. */
function formsIn(items: readonly string[]): string[] {
  const forms: string[] = [];
  for (const item of items) {
    const fault = faultOfForm(item);
    if (!fault) forms.push(item);
    else if (/^(breaks|auto):/.test(forms.at(-1) ?? "")) forms.push(`${forms.pop()},${item}`);
    else refuse(`--beta: ${fault.message}`, fault.remedy, "unknown-form");
  }
  return forms;
}

/** The options, checked, with every alternative as a list. */
export function checkCompareOptions(given: CompareOptions): CompareOptions {
  const lists = Object.keys(ALTERNATIVE_OPTIONS).flatMap((name) => {
    const value: unknown = given[name as keyof CompareOptions];
    return typeof value === "string" ? [[name, value.split(",").map((item) => item.trim())]] : [];
  });
  const options = checkOptions<CompareOptions>(COMPARE_OPTIONS, { ...given, ...Object.fromEntries(lists) });
  if (options.method && options.methods) refuse("Both --method and --methods are given.", "Keep --methods.");
  const unknown = options.methods?.find((name) => !METHOD_NAMES.includes(name));
  if (unknown !== undefined)
    refuse(`There is no method "${unknown}".`, suggestName(String(unknown), METHOD_NAMES));
  if (Array.isArray(options.beta)) options.beta = formsIn(options.beta.map(String));
  for (const name of ["methods", ...MODEL_LISTS] as const) {
    const items = options[name] as string[] | undefined;
    if (items?.length === 0) refuse(`${flagOf(name)} lists nothing.`, "Name at least one, or leave it out.");
    const twice = items?.find((item, i) => items.indexOf(item) < i);
    if (twice !== undefined) refuse(`${flagOf(name)} lists "${twice}" twice.`, "Keep one of them.");
  }
  return options;
}

/** Without the options and the settings, such as `--set alpha=`, that are only other methods'. */
function optionsFor(method: Method, all: readonly Method[], options: FitOptions): FitOptions {
  const ofModel = typeof options.model === "object" ? (options.model.parameters ?? {}) : {};
  const isOwn = (name: string): boolean =>
    method.settings?.includes(name) ||
    Object.hasOwn(ofModel, name) ||
    !all.some(({ settings }) => settings?.includes(name));
  const own: FitOptions = Object.fromEntries(
    Object.entries(options).filter(([name]) => isOptionOf(method, name)),
  );
  if (own.set) own.set = Object.fromEntries(Object.entries(own.set).filter(([name]) => isOwn(name)));
  if (own.estimate) own.estimate = own.estimate.filter(isOwn);
  return own;
}

/** Holidays are for the forms that may read them, where other forms are compared with those. */
function withoutIdleHolidays(options: FitOptions, forms: readonly string[]): FitOptions {
  const readsHolidays = (form = ""): boolean => /^(term|auto)/.test(form);
  if (readsHolidays(options.beta) || !forms.some(readsHolidays)) return options;
  return { ...options, holidays: undefined };
}

/** Every combination of the alternatives, in the order given. `options` are from `checkCompareOptions`. */
export async function planComparison(options: CompareOptions): Promise<PlannedFit[]> {
  const { methods: listed, method: single, observe, beta, family, ...shared } = options;
  const listOf = (name: (typeof MODEL_LISTS)[number]): string[] =>
    (options[name] as string[] | undefined) ?? [];
  let variants: { labels: string[]; options: FitOptions }[] = [{ labels: [], options: shared }];
  for (const name of MODEL_LISTS) {
    const values = listOf(name);
    if (values.length === 0) continue;
    variants = variants.flatMap((variant) =>
      values.slice(0, MOST_FITS + 1).map((value) => ({
        labels: values.length > 1 ? [...variant.labels, value] : variant.labels,
        options: { ...variant.options, [name]: value },
      })),
    );
  }
  const names = listed ?? (single ? [single] : variants.length > 1 ? ["laplace" as const] : DEFAULT_METHODS);
  if (names.length * variants.length > MOST_FITS)
    refuse(`These lists make more than ${MOST_FITS} fits, which is the limit.`, "Shorten one of them.");
  const methods = await Promise.all(names.map(loadMethod));
  const unused = Object.keys(shared).filter((name) => !methods.some((method) => isOptionOf(method, name)));
  if (unused.length > 0) {
    const problem = `None of the methods (${listInWords(names)}) uses ${listInWords(unused.map(flagOf), "or")}.`;
    refuse(problem, "Leave it out, or add its method to --methods.", "unused-option");
  }
  return names.flatMap((method, i) =>
    variants.map(({ labels, options: all }) => {
      const own = withoutIdleHolidays(optionsFor(methods[i], methods, all), listOf("beta"));
      return {
        name: (names.length > 1 || labels.length === 0 ? [method, ...labels] : labels).join(", "),
        options: { ...checkOptions(FIT_OPTIONS, own), method },
      };
    }),
  );
}
