// Writing and removing sets of files in a folder.
import {
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { InputError } from "../../common/errors.ts";
import type { OutputFile } from "../../report/toolkit/section.ts";

/** Where a results folder keeps betafit's own records. */
export const OWN_FOLDER = ".betafit";
const STAGING = "writing-";

/** Where `result.json` is there, all the rest is: scripts may wait for it. */
const resultLast = (a: string, b: string): number =>
  Number(a === "result.json") - Number(b === "result.json");

export function statusOf(path: string): ReturnType<typeof lstatSync> | undefined {
  try {
    return lstatSync(path);
  } catch {
    return undefined;
  }
}

/** Refuses a name at which a folder or, on the way to it, a file stands. --force replaces neither. */
function refuseObstacle(folder: string, name: string): void {
  const parts = name.split("/");
  for (let depth = 1; depth <= parts.length; depth++) {
    const path = join(folder, ...parts.slice(0, depth));
    const status = statusOf(path);
    if (!status || status.isDirectory() === depth < parts.length) continue;
    const problem = `${path} is in the way of the results.`;
    throw new InputError({ code: "out-obstructed", problem, remedy: "Move it, or choose another --out." });
  }
}

const raiseAgain = (signal: NodeJS.Signals): void => void process.kill(process.pid, signal);

/** A signal that has a listener waits for the event loop, and so for the code that is running to end. */
function deferSignals(): void {
  for (const signal of ["SIGINT", "SIGTERM"]) {
    process.off(signal, raiseAgain).once(signal, raiseAgain);
    setImmediate(() => process.off(signal, raiseAgain));
  }
}

/**
 * Writes every file aside, and only then calls `beforeMoving` and moves them into place: a full disk or an
 * interruption leaves the folder as it was.
 */
export function writeTogether(folder: string, files: readonly OutputFile[], beforeMoving: () => void): void {
  for (const { name } of files) refuseObstacle(folder, name);
  const own = join(folder, OWN_FOLDER);
  mkdirSync(own, { recursive: true });
  for (const name of readdirSync(own)) {
    if (name.startsWith(STAGING)) rmSync(join(own, name), { recursive: true, force: true });
  }
  const staging = mkdtempSync(join(own, STAGING));
  const ordered = files.toSorted((a, b) => resultLast(a.name, b.name));
  try {
    for (const [index, { content }] of ordered.entries()) writeFileSync(join(staging, `${index}`), content);
    deferSignals();
    beforeMoving();
    for (const [index, { name }] of ordered.entries()) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      renameSync(join(staging, `${index}`), join(folder, name));
    }
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}

/** Removes a folder and its parents, short of `top`, for as long as they are empty. */
export function removeEmptyFolders(deepest: string, top: string): void {
  for (let path = resolve(deepest); path.startsWith(join(resolve(top), sep)); path = dirname(path)) {
    try {
      rmdirSync(path);
    } catch {
      return;
    }
  }
}

/** The names come from a record that anyone could have edited, so none may lead out of the folder. */
export function removeFiles(folder: string, names: readonly string[]): void {
  const top = realpathSync(folder);
  for (const name of names.toSorted(resultLast).reverse()) {
    const path = join(top, name);
    if (!statusOf(path)?.isFile() || !realpathSync(path).startsWith(join(top, sep))) continue;
    rmSync(path);
    removeEmptyFolders(dirname(path), top);
  }
}
