import { InputError } from "./errors.ts";
import { listInWords, suggestName } from "./wording.ts";

/** The values that an option takes. */
export type OptionKind =
  | { kind: "switch" }
  /** A string; a number is accepted too, for times, durations and populations. */
  | { kind: "text" }
  | { kind: "choice"; choices: readonly string[] }
  /** `true` or `false` in the library, `on` or `off` on the command line. */
  | { kind: "on-off" }
  | { kind: "integer"; min: number; max?: number }
  /** Strictly between `above` and `below`. */
  | { kind: "number"; above?: number; below?: number }
  /** An array of strings; separated by commas on the command line. */
  | { kind: "list" }
  /** An object; a repeatable NAME=VALUE on the command line. */
  | { kind: "assignments" }
  /** Text, or the contents of a file that the command line loads; checked where it is used. */
  | { kind: "source" };

export type OptionSpec = OptionKind & {
  /** One line of help, with the default. */
  help: string;
  /** The placeholder in the help, such as `COL`. */
  value?: string;
};

/** One description of a set of options serves the library's checks, the flags and their help. */
export type OptionTable<Options> = { readonly [Name in keyof Options]-?: OptionSpec };

/** `infectiousPeriod` is `--infectious-period`. */
export function flagOf(name: string): string {
  return `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

const isText = (value: unknown): boolean => typeof value === "string" || Number.isFinite(value);

/** What the option should have been, or null where the value will do. */
function unmetNeed(spec: OptionSpec, value: unknown): string | null {
  switch (spec.kind) {
    case "switch":
      return typeof value === "boolean" ? null : "true or false";
    case "on-off":
      return typeof value === "boolean" || value === "on" || value === "off" ? null : "on or off";
    case "text":
      return isText(value) ? null : "text or a number";
    case "choice":
      return spec.choices.some((choice) => choice === value) ? null : listInWords(spec.choices, "or");
    case "integer": {
      const { min, max = Number.MAX_SAFE_INTEGER } = spec;
      if (typeof value === "number" && Number.isInteger(value) && value >= min && value <= max) return null;
      return `a whole number ${spec.max === undefined ? `of at least ${min}` : `from ${min} to ${max}`}`;
    }
    case "number": {
      const { above = -Infinity, below = Infinity } = spec;
      if (typeof value === "number" && value > above && value < below) return null;
      const limits = [above > -Infinity && ` above ${above}`, below < Infinity && ` below ${below}`];
      return `a number${limits.filter(Boolean).join(" and")}`;
    }
    case "list":
      return Array.isArray(value) && value.every(isText) ? null : "a list of names";
    case "assignments": {
      const isRecord = typeof value === "object" && value !== null && !Array.isArray(value);
      return isRecord && Object.values(value).every(isText) ? null : "names with their values";
    }
    case "source":
      return value === null ? "a value" : null;
  }
}

/** Refuses unknown options and wrong values. Returns a copy without undefined entries, with on/off as booleans. */
export function checkOptions<Options extends object>(table: OptionTable<Options>, options: Options): Options {
  const specs = new Map<string, OptionSpec>(Object.entries(table));
  const checked: [string, unknown][] = [];
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    const spec = specs.get(name);
    if (!spec) {
      const remedy = suggestName(name, [...specs.keys()]);
      throw new InputError({ code: "unknown-option", problem: `There is no option "${name}".`, remedy });
    }
    const need = unmetNeed(spec, value);
    if (need) {
      const shown = typeof value === "object" ? JSON.stringify(value) : String(value);
      const problem = `${flagOf(name)} cannot be "${shown}".`;
      throw new InputError({ code: "bad-option", problem, remedy: `Give ${need}.` });
    }
    checked.push([name, spec.kind === "on-off" ? value === true || value === "on" : value]);
  }
  return Object.fromEntries(checked) as Options;
}

/** The options that belong to one table. */
export function pickOptions<Options extends object>(table: OptionTable<Options>, options: object): Options {
  return Object.fromEntries(
    Object.entries(options).filter(([name]) => Object.hasOwn(table, name)),
  ) as Options;
}
