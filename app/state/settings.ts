// What the user has typed and chosen, under the names of the library's options.
import type { OptionSpec } from "../../src/common/options.ts";
import { READ_OPTIONS } from "../../src/data/options.ts";
import type { FitOptions, ReadOptions } from "../../src/index.ts";
import { FIT_OPTIONS } from "../../src/methods/options.ts";
import { MODEL_OPTIONS } from "../../src/model/options.ts";
import type { FitRequest, Source, Upload } from "../work/request.ts";

export type OptionName = keyof ReadOptions | keyof FitOptions;
export type Pair = [name: string, value: string];
export type Setting = string | boolean | Pair[] | Upload;

/** An option that is absent or empty takes its default. */
export type Settings = { [Name in OptionName]?: Setting } & {
  /** The user's own model. It is kept while a built-in one is chosen. */
  modelText?: string;
};

/** The value of `model` that stands for `modelText`. */
export const OWN_MODEL = "own";

export const OPTION_SPECS: Readonly<Record<OptionName, OptionSpec>> = { ...READ_OPTIONS, ...FIT_OPTIONS };

/** These have no field, as the app fits one series at a time. */
export const FOR_BATCHES: readonly OptionName[] = ["by", "coupling", "locations"];

/** In a pair, stands for an empty cell; an empty value means that none is chosen yet. */
export const BLANK = "\0";

/** The options that only some methods take. */
export const METHOD_SPECIFIC = Object.keys(FIT_OPTIONS).filter(
  (name) => !(name in MODEL_OPTIONS) && !["method", "level", "seed"].includes(name),
) as (keyof FitOptions)[];

export const textOf = (setting: Setting | undefined): string => (typeof setting === "string" ? setting : "");
export const pairsOf = (setting: Setting | undefined): Pair[] => (Array.isArray(setting) ? setting : []);

/** A change that puts these options back to their defaults. */
export function cleared(names: readonly OptionName[]): Settings {
  return Object.fromEntries(names.map((name) => [name, undefined]));
}

/** Text of the wrong form is passed on as it is, for the library to refuse. */
function optionValue(spec: OptionSpec, setting: Setting | undefined): unknown {
  if (Array.isArray(setting)) {
    const complete = setting.filter(([name, value]) => name.trim() !== "" && value.trim() !== "");
    return complete.length > 0
      ? Object.fromEntries(complete.map(([n, v]) => [n.trim(), v.trim().replace(BLANK, "")]))
      : undefined;
  }
  if (typeof setting !== "string") return setting || undefined;
  const text = setting.trim();
  if (text === "") return undefined;
  if (spec.kind === "list") return text.split(/\s*,\s*/).filter(Boolean);
  const isNumeric = spec.kind === "integer" || spec.kind === "number";
  return isNumeric && Number.isFinite(Number(text)) ? Number(text) : text;
}

function optionsOf(table: Readonly<Record<string, OptionSpec>>, settings: Settings): object {
  const entries = Object.entries(table).map(([name, spec]) => [
    name,
    optionValue(spec, settings[name as OptionName]),
  ]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

export function requestOf(source: Source, settings: Settings): FitRequest {
  const options: FitOptions = optionsOf(FIT_OPTIONS, settings);
  // The line break tells a model's text, however short, from a built-in's name.
  if (options.model === OWN_MODEL) options.model = (settings.modelText ?? "").replace(/\n?$/, "\n");
  return { source, read: optionsOf(READ_OPTIONS, settings), options };
}

function settingOf(spec: OptionSpec, value: unknown): Setting {
  if (spec.kind === "switch") return value === true;
  if (spec.kind === "on-off") return value === true || value === "on" ? "on" : "off";
  if (spec.kind !== "assignments") return String(value);
  return Object.entries(value as object).map(([name, given]): Pair => [name, String(given)]);
}

/** The form that asks for a stored fit's options again. `modelText` is its own model, where it has one. */
export function settingsOf(options: FitOptions, modelText?: string): Settings {
  const given = Object.entries(FIT_OPTIONS).flatMap(([name, spec]) => {
    const value = options[name as keyof FitOptions];
    return value === undefined || value === null ? [] : [[name, settingOf(spec, value)]];
  });
  return { ...Object.fromEntries(given), ...(modelText !== undefined && { model: OWN_MODEL, modelText }) };
}
