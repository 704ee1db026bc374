import { InputError } from "../common/errors.ts";
import { checkOptions, type OptionTable } from "../common/options.ts";
import type { Progress, RunContext } from "../common/task.ts";
import { createContext, type TaskMemory } from "../runners/context.ts";
import { createPause, inlineRunner } from "../runners/inline.ts";
import { createPool } from "../runners/pool.ts";
import { loadNodeThreads, type WorkerHandle } from "../runners/thread.ts";

/** How work is run. None of these changes a result. */
export interface RunOptions {
  /** Cancels the work: its promise rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called often. `done` may be fractional, and starts again with each stage. */
  onProgress?: (progress: Progress) => void;
  /** The most threads to use. Default 1. They start only for work that is long enough to gain. */
  threads?: number;
  /** Starts a worker that runs `betafit/worker`. Browsers need it for `threads`; Node does not. */
  startWorker?: () => WorkerHandle;
}

export const THREAD_OPTIONS: OptionTable<Pick<RunOptions, "threads">> = {
  threads: {
    kind: "integer",
    min: 1,
    max: 1024,
    value: "N",
    help: "most threads to use (default: all cores)",
  },
};

/** Parts a public function's options into the run options and the rest, which are plain data. */
export function splitRunOptions<Options extends RunOptions>(
  options: Options,
): [RunOptions, Omit<Options, keyof RunOptions>] {
  const { signal, onProgress, threads, startWorker, ...rest } = options;
  return [{ signal, onProgress, threads, startWorker }, rest];
}

function checkRunOptions({ signal, onProgress, threads, startWorker }: RunOptions): void {
  checkOptions(THREAD_OPTIONS, { threads });
  const refuse = (name: string, need: string): never => {
    const problem = `The option "${name}" is of the wrong type.`;
    throw new InputError({ code: "bad-option", problem, remedy: `Give ${need}.` });
  };
  if (signal !== undefined && typeof signal?.throwIfAborted !== "function")
    refuse("signal", "an AbortSignal");
  for (const [name, value] of Object.entries({ onProgress, startWorker })) {
    if (value !== undefined && typeof value !== "function") refuse(name, "a function");
  }
}

/** Null in a browser, and in unbuilt source, which Node's workers cannot load. */
async function nodeWorkerStarter(): Promise<(() => WorkerHandle) | null> {
  const threads = await loadNodeThreads();
  const here = import.meta.url;
  if (!threads || here.endsWith(".ts")) return null;
  // The caller's own flags, such as --input-type, may not suit a worker.
  return () => new threads.Worker(new URL("worker.js", here), { execArgv: [] });
}

/** Runs `work` with a context that follows the options, and stops every worker when it ends. */
export async function withContext<Result>(
  options: RunOptions,
  work: (context: RunContext) => Promise<Result>,
  memory?: TaskMemory,
): Promise<Result> {
  checkRunOptions(options);
  const { signal, onProgress, threads = 1 } = options;
  signal?.throwIfAborted();
  const pause = createPause(signal);
  const startWorker = threads > 1 ? (options.startWorker ?? (await nodeWorkerStarter())) : null;
  const pool = startWorker && createPool({ threads, startWorker, pause, signal });
  try {
    const runner = pool?.runner ?? inlineRunner(pause);
    const result = await work(createContext({ runner, pause, onProgress, memory }));
    signal?.throwIfAborted();
    return result;
  } finally {
    await pool?.close();
  }
}
