// Flags are made from the library's option tables, and checked by the library's own checks.
import { type Command, Option } from "commander";
import { InputError } from "../common/errors.ts";
import { checkOptions, flagOf, type OptionSpec, type OptionTable } from "../common/options.ts";

/** All of a command's flags, in camelCase, as commander hands them to its action. */
export type Flags = Record<string, unknown> & { json?: boolean; out?: string; force?: boolean };

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

function refuse(problem: string, remedy: string): never {
  throw new InputError({ code: "bad-option", problem, remedy });
}

function addAssignment(flag: string, form: string, text: string, earlier: object = {}): object {
  const split = text.indexOf("=");
  const name = text.slice(0, Math.max(0, split)).trim();
  if (!name) refuse(`${flag} cannot be "${text}".`, `Write it as ${flag} ${form}.`);
  if (Object.hasOwn(earlier, name)) refuse(`${flag} gives "${name}" twice.`, "Keep one of them.");
  return Object.fromEntries([...Object.entries(earlier), [name, text.slice(split + 1).trim()]]);
}

function placeholderOf(spec: OptionSpec): string {
  if (spec.kind === "on-off") return "on|off";
  if (spec.kind === "choice" && spec.choices.join("|").length <= 20) return spec.choices.join("|");
  return spec.value ?? (spec.kind === "choice" ? "NAME" : "VALUE");
}

function helpOf(spec: OptionSpec): string {
  if (spec.kind === "assignments") return `${spec.help} (repeatable)`;
  const unlisted = spec.kind === "choice" && !placeholderOf(spec).includes("|");
  return unlisted ? `${spec.help}; one of ${spec.choices.join(", ")}` : spec.help;
}

/** A value of the wrong form stays text, for `checkOptions` to refuse. */
function parseValue(name: string, spec: OptionSpec, text: string, earlier: unknown): unknown {
  const flag = flagOf(name);
  if (text.trim() === "" || /^--[a-z]/.test(text)) {
    refuse(`${flag} has no value.`, `Write it as ${flag} ${placeholderOf(spec)}.`);
  }
  switch (spec.kind) {
    case "integer":
    case "number":
      return NUMBER.test(text.trim()) ? Number(text) : text;
    case "list": {
      const items = text.split(",").map((item) => item.trim());
      return [...((earlier as string[] | undefined) ?? []), ...items.filter(Boolean)];
    }
    case "assignments":
      return addAssignment(flag, placeholderOf(spec), text, earlier as object | undefined);
    default:
      return text;
  }
}

/** Adds a flag for each option of a table, but those in `except`, under a heading of the help. */
export function addFlags<Options>(
  command: Command,
  heading: string,
  table: OptionTable<Options>,
  except: readonly string[] = [],
): void {
  for (const [name, spec] of Object.entries<OptionSpec>(table)) {
    if (except.includes(name)) continue;
    const takesValue = spec.kind !== "switch";
    const option = new Option(
      `${flagOf(name)}${takesValue ? ` <${placeholderOf(spec)}>` : ""}`,
      helpOf(spec),
    );
    if (takesValue) option.argParser((text, earlier) => parseValue(name, spec, text, earlier));
    command.addOption(option.helpGroup(`${heading}:`));
  }
}

/** The checked options of one table among a command's flags, in an order that the command line does not affect. */
export function optionsFrom<Options extends object>(table: OptionTable<Options>, flags: Flags): Options {
  const given = Object.keys(table).map((name) => [name, flags[name]]);
  return checkOptions(table, Object.fromEntries(given));
}

export const OUTPUT_OPTIONS: OptionTable<Pick<Flags, "json" | "out" | "force">> = {
  json: { kind: "switch", help: "print the result as one JSON document" },
  out: { kind: "text", value: "DIR", help: "write the result, its tables, plots and report to a folder" },
  force: { kind: "switch", help: "replace another run's results in that folder" },
};
