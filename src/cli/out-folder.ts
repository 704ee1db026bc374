// A folder given with --out. Beside the results, .betafit/ records which run wrote which files, so that those
// and no others are replaced, and holds the finished tasks of the latest run, so that it can resume.
import { accessSync, constants, existsSync, rmSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { InputError } from "../common/errors.ts";
import type { OutputFile } from "../report/toolkit/section.ts";
import type { TaskMemory } from "../runners/context.ts";
import { readRecord, writeRecord } from "../runners/records.ts";
import { taskStore } from "../runners/store.ts";
import { systemReason } from "./failures.ts";
import type { Flags } from "./flags.ts";
import { OWN_FOLDER, removeEmptyFolders, removeFiles, statusOf, writeTogether } from "./out/files.ts";
import { differences, identify, type RunDescription, type RunIdentity } from "./out/identity.ts";
import { printNote } from "./terminal.ts";

export interface OutFolder {
  path: string;
  tasks: TaskMemory;
  /** Makes the folder of tasks this run's, and gives its path. */
  claimTasks(): string;
  /** Writes the results, all or none, and removes what is left of the run that they replace. */
  write(files: readonly OutputFile[]): void;
  /** After bad input, leaves nothing of a run that began here. */
  abandon(error: unknown): void;
}

interface WrittenRun {
  identity: RunIdentity;
  files: string[];
}

interface TasksOwner {
  identity: RunIdentity;
  finished: boolean;
}

const FIT_FILES = ["result.json", "parameters.csv", "transmission.csv", "fitted.csv", "report.html"];

const listPath = (folder: string): string => join(folder, OWN_FOLDER, "files.json");
const runsIn = (folder: string): WrittenRun[] =>
  readRecord<{ runs: WrittenRun[] }>(listPath(folder))?.runs ?? [];

/** Checks that the folder can be written or made, and gives the nearest part of its path that exists. */
function checkWritable(folder: string): string {
  let existing = resolve(folder);
  while (!statusOf(existing)) existing = dirname(existing);
  let reason: string;
  try {
    const isFolder = statSync(existing).isDirectory();
    if (isFolder) accessSync(existing, constants.W_OK | constants.X_OK);
    if (isFolder) return existing;
    reason = `${existing} is a file`;
  } catch (error) {
    reason = systemReason(error);
  }
  const problem = `--out "${folder}" cannot be written: ${reason}.`;
  throw new InputError({ code: "out-unwritable", problem, remedy: "Choose another folder." });
}

function refuseOccupied(folder: string, what: string): never {
  const remedy = "Choose another --out, or add --force to replace it.";
  throw new InputError({ code: "out-occupied", problem: `${folder} holds ${what}.`, remedy });
}

function refuseOthersFiles(folder: string, identity: RunIdentity, names: readonly string[]): void {
  const runs = runsIn(folder);
  for (const name of names.filter((candidate) => statusOf(join(folder, candidate)))) {
    const writer = runs.find(({ files }) => files.includes(name));
    if (!writer) refuseOccupied(folder, `a file ${name} that this run did not write`);
    const changed = differences(writer.identity, identity);
    if (changed) refuseOccupied(folder, `the result of another run, which differs in ${changed}`);
  }
}

/** A run replaces those with which it shares a file; others, such as a forecast beside its fit, stay. */
function replaceRuns(folder: string, identity: RunIdentity, files: readonly OutputFile[]): void {
  const names = new Set(files.map(({ name }) => name));
  const runs = runsIn(folder);
  const replaced = runs.filter((run) => run.files.some((name) => names.has(name)));
  const others = runs.filter((run) => !replaced.includes(run));
  writeTogether(folder, files, () => {
    removeFiles(
      folder,
      replaced.flatMap((run) => run.files),
    );
    writeRecord(listPath(folder), { runs: [...others, { identity, files: [...names] }] });
  });
}

/**
 * The folder of --out, or null without that flag. Call it before any work: it refuses a folder that cannot be
 * written, or in which one of `expected` or unfinished tasks are another run's. It creates nothing yet.
 */
export function openOutFolder(
  { out: path, force }: Flags,
  run: RunDescription,
  expected: readonly string[] = FIT_FILES,
): OutFolder | null {
  if (path === undefined) return null;
  const existing = checkWritable(path);
  const identity = identify(run);
  const tasksPath = resolve(path, OWN_FOLDER, "tasks");
  const ownerPath = join(tasksPath, "run.json");
  const owner = readRecord<TasksOwner>(ownerPath);
  const changed = owner ? differences(owner.identity, identity) : "";
  if (!force) {
    refuseOthersFiles(path, identity, expected);
    if (changed && !owner?.finished) refuseOccupied(path, `an unfinished run that differs in ${changed}`);
  }
  // --force computes a finished run afresh, but resumes its own unfinished one.
  const resumes = owner !== null && !changed && !(force && owner.finished);
  if (resumes && !owner.finished) printNote(`Resuming the unfinished run in ${path}.`);

  const store = taskStore(tasksPath);
  let claimed = resumes;
  function claimTasks(): string {
    if (claimed) return tasksPath;
    rmSync(tasksPath, { recursive: true, force: true });
    writeRecord(ownerPath, { identity, finished: false });
    claimed = true;
    return tasksPath;
  }

  return {
    path,
    claimTasks,
    tasks: {
      keyOf: store.keyOf,
      recall: (key) => (claimed ? store.recall(key) : null),
      keep(key: string, output: unknown): void {
        claimTasks();
        store.keep(key, output);
      },
    },
    write(files: readonly OutputFile[]): void {
      if (!force)
        refuseOthersFiles(
          path,
          identity,
          files.map(({ name }) => name),
        );
      replaceRuns(path, identity, files);
      if (claimed) writeRecord(ownerPath, { identity, finished: true });
      else if (existsSync(tasksPath) && !owner?.finished) rmSync(tasksPath, { recursive: true });
    },
    abandon(error: unknown): void {
      if (!(error instanceof InputError) || resumes || !claimed) return;
      rmSync(tasksPath, { recursive: true, force: true });
      removeEmptyFolders(dirname(tasksPath), existing);
    },
  };
}

/** Rewrites files that are made from the folder's own `result.json`, and counts them as part of that run. */
export function refreshOutFolder(path: string, files: readonly OutputFile[]): void {
  checkWritable(path);
  const runs = runsIn(path);
  const run = runs.find((candidate) => candidate.files.includes("result.json"));
  writeTogether(path, files, () => {
    if (!run) return;
    run.files = [...new Set([...run.files, ...files.map(({ name }) => name)])];
    writeRecord(listPath(path), { runs });
  });
}
