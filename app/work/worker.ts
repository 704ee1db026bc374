// The script of the app's workers. Long jobs share their tasks among further workers, which end with this one.
import type { Progress, RunOptions } from "../../src/index.ts";
import { JOBS, type JobName } from "./jobs.ts";
import { type Problem, problemOf } from "./request.ts";

export interface Call {
  id: number;
  name: JobName;
  input: unknown;
  threads: number;
}

export type Reply = { id: number } & ({ progress: Progress } | { output: unknown } | { problem: Problem });

const MS_BETWEEN_REPORTS = 100;

const reply = (message: Reply): void => postMessage(message);

function startWorker(): Worker {
  return new Worker(new URL("../../src/workflows/worker.ts", import.meta.url), { type: "module" });
}

addEventListener("message", async ({ data: { id, name, input, threads } }: MessageEvent<Call>) => {
  let last = { stage: "", time: 0 };
  const onProgress = (progress: Progress): void => {
    const time = performance.now();
    if (progress.stage === last.stage && time - last.time < MS_BETWEEN_REPORTS) return;
    last = { stage: progress.stage, time };
    reply({ id, progress });
  };
  const job = JOBS[name] as (input: unknown, run: RunOptions) => Promise<unknown>;
  try {
    reply({ id, output: await job(input, { onProgress, threads, startWorker }) });
  } catch (error) {
    reply({ id, problem: problemOf(error) });
  }
});
