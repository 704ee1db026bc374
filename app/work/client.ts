// The page's end of a worker.
import type { Progress } from "../../src/index.ts";
import type { JobInput, JobName, JobOutput } from "./jobs.ts";
import type { Problem } from "./request.ts";
import type { Call, Reply } from "./worker.ts";

const MOST_THREADS = 8;

const WORKER_STOPPED: Problem = {
  code: "worker-stopped",
  problem: "The part of the app that computes has stopped, or could not be loaded.",
  remedy: "If you started the app with the command betafit app, check that it still runs. Then try again.",
};

export const CANCELLED: Problem = { code: "cancelled", problem: "Cancelled.", remedy: "" };

/** Runs jobs in one worker, which it starts when it is needed. A job that fails rejects with a `Problem`. */
class WorkerClient {
  private worker: Worker | null = null;
  private readonly waiting = new Map<number, (reply: Reply) => void>();
  private lastId = 0;

  run<Name extends JobName>(
    name: Name,
    input: JobInput<Name>,
    onProgress?: (progress: Progress) => void,
  ): Promise<JobOutput<Name>> {
    const id = ++this.lastId;
    // One core is left to the page.
    const threads = Math.max(1, Math.min(MOST_THREADS, navigator.hardwareConcurrency - 1));
    return new Promise((resolve, reject) => {
      this.waiting.set(id, (reply) => {
        if ("progress" in reply) return onProgress?.(reply.progress);
        this.waiting.delete(id);
        return "output" in reply ? resolve(reply.output as JobOutput<Name>) : reject(reply.problem);
      });
      this.worker ??= this.start();
      this.worker.postMessage({ id, name, input, threads } satisfies Call);
    });
  }

  /** Ends every running job at once, even in mid-computation. */
  stop(problem = CANCELLED): void {
    if (this.waiting.size === 0) return;
    this.worker?.terminate();
    this.worker = null;
    for (const [id, receive] of this.waiting) receive({ id, problem });
  }

  private start(): Worker {
    const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<Reply>): void => this.waiting.get(data.id)?.(data);
    worker.onerror = (): void => this.stop(WORKER_STOPPED);
    return worker;
  }
}

/** For reading, checking and downloading, which must not wait for a fit. */
export const quickWorker = new WorkerClient();
/** For fits, comparisons and forecasts: one at a time. */
export const longWorker = new WorkerClient();
