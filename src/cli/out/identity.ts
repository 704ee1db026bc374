import packageFile from "../../../package.json" with { type: "json" };
import { flagOf } from "../../common/options.ts";
import { listInWords } from "../../common/wording.ts";
import { digestOf } from "../../runners/records.ts";

/** All that decides a command's results. Where and how it runs is no part of it. */
export interface RunDescription {
  command: string;
  /** The series, stored result or study, as plain data. */
  input: unknown;
  /** By their names in the library, with the contents of files in place of their names. */
  options: object;
}

/** A digest of each part of a run, under the name by which a message calls that part. */
export type RunIdentity = Record<string, string>;

export function identify({ command, input, options }: RunDescription): RunIdentity {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const parts = [
    ["the command", command],
    ["the version of betafit", packageFile.version],
    ["the data", input],
    ...given.map(([name, value]) => [flagOf(name), value]),
  ];
  return Object.fromEntries(parts.map(([name, value]) => [name, digestOf(value)]));
}

/** What two runs differ in, in words; empty where they are the same run. */
export function differences(a: RunIdentity, b: RunIdentity): string {
  const names = Object.keys({ ...a, ...b }).filter((name) => a[name] !== b[name]);
  return listInWords(names.includes("the command") ? ["the command"] : names);
}
