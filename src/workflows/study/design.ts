// From a study file and the options to what each task is told.
import { InputError } from "../../common/errors.ts";
import { flagOf, pickOptions } from "../../common/options.ts";
import { listInWords, suggestName } from "../../common/wording.ts";
import { type FitOptions, METHOD_NAMES, type MethodName } from "../../methods/options.ts";
import { loadMethod } from "../../methods/registry.ts";
import { isOptionOf } from "../fit.ts";
import type { MethodOptions, StudyFile, TruthOptions } from "./file.ts";
import { SHARED_FIT_OPTIONS, type StudyOptions } from "./options.ts";

export interface PlannedScenario {
  name: string;
  truth: TruthOptions;
  methods: { name: string; options: FitOptions }[];
}

/** Later options win; `set` and `start` are merged name by name. */
function merge<Options extends Pick<FitOptions, "set" | "start">>(
  ...layers: (Options | undefined)[]
): Options {
  const merged: Options = Object.assign({}, ...layers);
  for (const key of ["set", "start"] as const) {
    if (merged[key])
      merged[key] = Object.fromEntries(layers.flatMap((layer) => Object.entries(layer?.[key] ?? {})));
  }
  return merged;
}

const asMethod = (name: string): MethodName | undefined => METHOD_NAMES.find((method) => method === name);

function chooseMethods({ methods = ["laplace"] }: StudyFile, names?: string[]): [string, MethodOptions][] {
  const own = new Map<string, MethodOptions>(
    Array.isArray(methods) ? methods.map((name) => [name, {}]) : Object.entries(methods),
  );
  const chosen = [...new Set(names?.map(String) ?? own.keys())];
  if (chosen.length === 0) {
    throw new InputError({
      code: "bad-study",
      problem: "The study has no method.",
      remedy: "Name one, such as laplace.",
    });
  }
  return chosen.map((name) => {
    const method = asMethod(name);
    if (method || own.has(name)) return [name, { ...(method && { method }), ...own.get(name) }];
    const remedy = suggestName(name, [...new Set([...own.keys(), ...METHOD_NAMES])]);
    throw new InputError({ code: "unknown-method", problem: `The study has no method "${name}".`, remedy });
  });
}

function refuseUnused(names: string[], by: string): void {
  if (names.length === 0) return;
  const problem = `${by} ${listInWords(names.map(flagOf), "or")}.`;
  throw new InputError({ code: "unused-option", problem, remedy: "Leave it out." });
}

/** Options meant for all methods reach those that use them; a method's own must all be used. */
async function optionsFor(
  name: string,
  common: FitOptions,
  own: MethodOptions,
  flags: FitOptions,
): Promise<FitOptions> {
  const merged = merge<FitOptions>(common, own, flags);
  const method = await loadMethod(merged.method ?? "laplace");
  refuseUnused(
    Object.keys(own).filter((option) => !isOptionOf(method, option)),
    `The method "${name}" does not use`,
  );
  return Object.fromEntries(Object.entries(merged).filter(([option]) => isOptionOf(method, option)));
}

export async function planScenarios(
  file: StudyFile,
  name: string,
  options: StudyOptions,
): Promise<PlannedScenario[]> {
  const flags = pickOptions(SHARED_FIT_OPTIONS, options);
  const chosen = chooseMethods(file, options.methods);
  const planned: PlannedScenario[] = [];
  for (const [scenario, changes] of Object.entries(file.scenarios ?? { [name]: {} })) {
    const truth = merge(file.truth, changes.truth);
    const inherited = Object.entries(truth).filter(([key]) =>
      ["model", "observe", "period", "t0"].includes(key),
    );
    const common = merge<FitOptions>(Object.fromEntries(inherited), file.fit, changes.fit);
    const methods = chosen.map(async ([name, own]) => ({
      name,
      options: await optionsFor(name, common, own, flags),
    }));
    planned.push({ name: scenario, truth, methods: await Promise.all(methods) });
  }
  const isUsed = (flag: string): boolean => planned[0].methods.some((method) => flag in method.options);
  refuseUnused(
    Object.keys(flags).filter((flag) => !isUsed(flag)),
    "None of the study's methods uses",
  );
  return planned;
}
