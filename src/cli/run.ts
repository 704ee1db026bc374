import { availableParallelism } from "node:os";
import type { RunContext } from "../common/task.ts";
import { THREAD_OPTIONS, withContext } from "../workflows/run-options.ts";
import { type Flags, optionsFrom } from "./flags.ts";
import type { OutFolder } from "./out-folder.ts";
import { openProgressBar } from "./progress.ts";

/** Runs a command's work with a progress bar, where its flags say, keeping finished tasks in its folder. */
export async function runWork<Result>(
  flags: Flags,
  folder: OutFolder | null,
  work: (context: RunContext) => Promise<Result>,
): Promise<Result> {
  const { threads = availableParallelism() } = optionsFrom(THREAD_OPTIONS, flags);
  const bar = await openProgressBar();
  try {
    return await withContext({ threads, onProgress: bar?.update }, work, folder?.tasks);
  } catch (error) {
    folder?.abandon(error);
    throw error;
  } finally {
    bar?.close();
  }
}
