import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { onTestFinished } from "vitest";

/** The built command; BETAFIT_DIST names another build. */
export const COMMAND = resolve(process.env.BETAFIT_DIST ?? "dist", "betafit.js");

export function betafit(args, options = {}) {
  return spawnSync(process.execPath, [COMMAND, ...args], {
    encoding: "utf8",
    maxBuffer: 2 ** 28,
    ...options,
  });
}

/** The command's JSON; throws with its message where it does not succeed. */
export function betafitJson(args, options = {}) {
  const { status, stdout, stderr } = betafit([...args, "--json"], options);
  if (status !== 0) throw new Error(`betafit exited with ${status}: ${stderr}`);
  return JSON.parse(stdout);
}

/** An empty folder that is removed when the current test ends. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "betafit-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
