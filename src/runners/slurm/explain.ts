import { existsSync, readFileSync } from "node:fs";
import { FitError } from "../../common/errors.ts";
import { counted } from "../../common/wording.ts";
import { logPath } from "./job.ts";
import type { Loss } from "./ledger.ts";

const ENDINGS = new Map([
  ["TIMEOUT", "ran out of time"],
  ["DEADLINE", "missed its deadline"],
  ["OUT_OF_MEMORY", "ran out of memory"],
  ["PREEMPTED", "was pre-empted"],
  ["CANCELLED", "was cancelled"],
  ["NODE_FAIL", "lost its node"],
  ["BOOT_FAIL", "lost its node"],
  ["FAILED", "failed"],
]);

const REMEDIES = new Map([
  ["TIMEOUT", " with a longer --slurm-time"],
  ["OUT_OF_MEMORY", " with more --slurm-memory"],
]);

export const describeEnding = (state: string | null): string =>
  ENDINGS.get(state ?? "") ?? "ended without its results";

function describeLog(path: string, state: string | null): string {
  if (!existsSync(path)) {
    return state === "CANCELLED" ? "" : " It left no log: the cluster's nodes may not see this folder.";
  }
  const last = readFileSync(path, "utf8").trim().split("\n").at(-1)?.slice(0, 300);
  return last ? ` Its log, ${path}, ends with "${last}".` : "";
}

/** For tasks that have used up their retries. */
export function lostError(folder: string, losses: readonly Loss[], total: number): FitError {
  const [{ count, name, index, state }] = losses;
  const ending = `The last job ${describeEnding(state)}.${describeLog(logPath(folder, name, index), state)}`;
  return new FitError({
    code: "tasks-lost",
    problem: `Slurm did not finish ${losses.length} of ${counted(total, "task")} in ${counted(count, "attempt")}. ${ending}`,
    remedy: `Finished tasks are kept: run the same command again${REMEDIES.get(state ?? "") ?? ""}.`,
  });
}
