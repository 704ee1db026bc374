import { availableParallelism } from "node:os";
import { InputError } from "../common/errors.ts";
import { flagOf } from "../common/options.ts";
import type { RunContext } from "../common/task.ts";
import { THREAD_OPTIONS, withContext } from "../workflows/run-options.ts";
import { type Flags, optionsFrom } from "./flags.ts";
import type { OutFolder } from "./out-folder.ts";
import { openProgressBar } from "./progress.ts";
import { PLACE_OPTIONS, SLURM_OPTIONS } from "./run-flags.ts";

function runsOnSlurm(flags: Flags): boolean {
  const refuse = (problem: string, remedy: string): never => {
    throw new InputError({ code: "bad-option", problem, remedy });
  };
  if (optionsFrom(PLACE_OPTIONS, flags).on === "slurm") {
    return (
      Boolean(flags.out) || refuse("--on slurm needs --out.", "Name a folder that the cluster's nodes see.")
    );
  }
  const stray = [...Object.keys(SLURM_OPTIONS), "slurmOption"].find((name) => flags[name] !== undefined);
  return stray
    ? refuse(`${flagOf(stray)} applies only on Slurm.`, "Add --on slurm, or leave it out.")
    : false;
}

/** Runs a command's work with a progress bar, where its flags say, keeping finished tasks in its folder. */
export async function runWork<Result>(
  flags: Flags,
  folder: OutFolder | null,
  work: (context: RunContext) => Promise<Result>,
): Promise<Result> {
  const { threads = availableParallelism() } = optionsFrom(THREAD_OPTIONS, flags);
  const onSlurm = runsOnSlurm(flags);
  const bar = await openProgressBar();
  try {
    if (onSlurm && folder)
      return await (await import("./slurm.ts")).withSlurm(flags, folder, bar?.update, work);
    return await withContext({ threads, onProgress: bar?.update }, work, folder?.tasks);
  } catch (error) {
    folder?.abandon(error);
    throw error;
  } finally {
    bar?.close();
  }
}
