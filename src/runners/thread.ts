// The two ends of one worker thread, alike in Node and in browsers.
import { FitError } from "../common/errors.ts";
import type { Task } from "../common/task.ts";
import { errorOf, type Failure, failureOf } from "./failure.ts";
import { taskContext } from "./inline.ts";

export type TaskFinder = (name: string) => Promise<Task<never, unknown>>;

export interface TaskRequest {
  taskName: string;
  input: unknown;
}
type Reply = { share: number } | { output: unknown; sentAt: number } | { failure: Failure };

/** A Web Worker, or a `Worker` of `node:worker_threads`. */
export interface WorkerHandle {
  postMessage(message: unknown): void;
  terminate(): unknown;
}

interface NodeEmitter {
  on(type: string, listener: (value: never) => void): unknown;
}

export interface Thread {
  /** How long its outputs have lain unread in all, because the calling thread was busy. */
  msUnattended(): number;
  /** One task at a time. */
  run(request: TaskRequest, advanced: (share: number) => void): Promise<unknown>;
  /** Stops it, even in mid-task; that task's promise then never settles. */
  stop(): Promise<void>;
}

const MS_BETWEEN_REPORTS = 100;

function listen<Message>(end: object, onMessage: (message: Message) => void): void {
  if ("on" in end) (end as NodeEmitter).on("message", onMessage);
  else (end as EventTarget).addEventListener("message", (event) => onMessage((event as MessageEvent).data));
}

function onCrash(worker: WorkerHandle, crashed: (reason: string) => void): void {
  if ("on" in worker) {
    (worker as NodeEmitter).on("error", (error: Error) => crashed(error.message));
    (worker as NodeEmitter).on("exit", (code: number) => crashed(`it exited with status ${code}`));
  } else {
    (worker as Worker).addEventListener("error", (event) => crashed(event.message ?? "it did not load"));
  }
}

/** The calling end. */
export function connectThread(worker: WorkerHandle): Thread {
  let receive: ((reply: Reply) => void) | null = null;
  let crash: Reply | null = null;
  let msUnattended = 0;
  listen<Reply>(worker, (reply) => {
    if ("sentAt" in reply) msUnattended += Date.now() - reply.sentAt;
    receive?.(reply);
  });
  onCrash(worker, (reason) => {
    const problem = `A worker thread stopped: ${reason.replace(/\.$/, "")}.`;
    const remedy = "If memory ran out, use fewer threads or particles; --threads 1 needs no worker.";
    crash ??= { failure: failureOf(new FitError({ code: "worker-stopped", problem, remedy })) };
    receive?.(crash);
  });
  return {
    msUnattended: () => msUnattended,
    run: (request, advanced) =>
      new Promise((resolve, reject) => {
        receive = (reply: Reply): void => {
          if ("share" in reply) advanced(reply.share);
          else if ("output" in reply) resolve(reply.output);
          else reject(errorOf(reply.failure));
        };
        if (crash) receive(crash);
        else worker.postMessage(request);
      }),
    async stop(): Promise<void> {
      receive = null;
      await worker.terminate();
    },
  };
}

/** The worker's end. A worker is cancelled by being terminated, so its tasks never pause. */
export function serveTasks(port: { postMessage(reply: Reply): void }, findTask: TaskFinder): void {
  let lastReport = 0;
  const context = taskContext(
    async () => {},
    (share) => {
      if (performance.now() - lastReport < MS_BETWEEN_REPORTS) return;
      lastReport = performance.now();
      port.postMessage({ share });
    },
  );
  listen<TaskRequest>(port, async ({ taskName, input }) => {
    try {
      const task = await findTask(taskName);
      port.postMessage({ output: await task.run(input as never, context), sentAt: Date.now() });
    } catch (error) {
      port.postMessage({ failure: failureOf(error) });
    }
  });
}

/** Node's threads, or null in a browser. The name is computed so that bundlers do not look for the module. */
export async function loadNodeThreads(): Promise<typeof import("node:worker_threads") | null> {
  if (!globalThis.process?.versions?.node) return null;
  return import(/* @vite-ignore */ /* webpackIgnore: true */ ["node", "worker_threads"].join(":"));
}
