import { join } from "node:path";
import packageFile from "../../package.json" with { type: "json" };
import type { TaskMemory } from "./context.ts";
import { digestOf, readRecord, writeRecord } from "./records.ts";

export const outputPath = (folder: string, key: string): string => join(folder, "done", `${key}.json`);

/**
 * Finished tasks in a folder, a file each. A file is named by a digest of the version, the task and its whole
 * input, so that an output is never taken for that of other data, options or code.
 */
export function taskStore(folder: string): TaskMemory {
  return {
    keyOf: (taskName, input) => digestOf([packageFile.version, taskName, input]),
    recall: (key) => readRecord(outputPath(folder, key)),
    keep: (key, output) => writeRecord(outputPath(folder, key), { output }),
  };
}
