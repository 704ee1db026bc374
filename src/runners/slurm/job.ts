// What an element of a job array does, and the files through which it talks to the submitting command.
import { join } from "node:path";
import packageFile from "../../../package.json" with { type: "json" };
import { FitError } from "../../common/errors.ts";
import { QUIET_CONTEXT } from "../../common/task.ts";
import { failureOf } from "../failure.ts";
import { readRecord, writeRecord } from "../records.ts";
import { taskStore } from "../store.ts";
import type { TaskFinder, TaskRequest } from "../thread.ts";

export const slurmFolder = (folder: string): string => join(folder, "slurm");
export const requestPath = (folder: string, key: string): string => join(folder, "todo", `${key}.json`);
export const failurePath = (folder: string, key: string): string => join(folder, "failed", `${key}.json`);
export const logPath = (folder: string, name: string, index: number | string): string =>
  join(slurmFolder(folder), `${name}.${index}.log`);
const arrayPath = (folder: string, name: string): string => join(slurmFolder(folder), `${name}.json`);

interface ArrayRecord {
  version: string;
  /** The keys of each element's tasks. */
  packs: string[][];
}

export function describeArray(folder: string, name: string, packs: string[][]): void {
  writeRecord(arrayPath(folder, name), { version: packageFile.version, packs } satisfies ArrayRecord);
}

const quote = (word: string): string => `'${word.replaceAll("'", `'\\''`)}'`;

/** It holds paths and nothing from the data. `command` is how to start betafit. */
export function jobScript(command: readonly string[], folder: string, name: string): string {
  const words = [...command, "run-job", folder, name].map(quote).join(" ");
  return `#!/bin/sh\nexec ${words} "\${SLURM_ARRAY_TASK_ID:-0}"\n`;
}

/** Runs one element's tasks. It skips finished ones, so Slurm may requeue it at any time. */
export async function runJob(
  folder: string,
  name: string,
  index: number,
  findTask: TaskFinder,
): Promise<void> {
  const refuse = (problem: string): never => {
    throw new FitError({ code: "stale-job", problem, remedy: "Run the command that submitted it again." });
  };
  const array = readRecord<ArrayRecord>(arrayPath(folder, name));
  const keys = array?.packs[index] ?? refuse(`This job finds no tasks in ${folder}.`);
  if (array?.version !== packageFile.version) refuse("This job was submitted by another version of betafit.");
  const store = taskStore(folder);
  for (const key of keys) {
    if (store.recall(key)) continue;
    const { taskName, input } =
      readRecord<TaskRequest>(requestPath(folder, key)) ?? refuse(`A task is missing from ${folder}.`);
    const task = await findTask(taskName);
    let output: unknown;
    try {
      output = await task.run(input as never, QUIET_CONTEXT);
    } catch (error) {
      writeRecord(failurePath(folder, key), { failure: failureOf(error) });
      continue;
    }
    store.keep(key, output);
  }
}
