import type { Task } from "../common/task.ts";
import { sum } from "../numerics/summaries.ts";
import { inlineRunner, type Listener, type Runner, taskContext } from "./inline.ts";
import { connectThread, type Thread, type WorkerHandle } from "./thread.ts";

export interface PoolOptions {
  threads: number;
  startWorker: () => WorkerHandle;
  pause: () => Promise<void>;
  signal?: AbortSignal;
}

export interface Pool {
  runner: Runner;
  /** Leaves no worker behind. */
  close(): Promise<void>;
}

// A worker takes a few tenths of a second to load and compile what the calling thread already has. So tasks
// begin in the calling thread, and move to workers only once the run is foreseen or seen to be long.
const MS_TO_OBSERVE = 250;
const MS_WORTH_SHARING = 1000;
// The calling thread counts as one of the threads, but is slow to hand out tasks while it works. It retires once
// the workers have waited for longer than it takes to start one more.
const MS_OF_A_START = 500;

/** Shares tasks among worker threads, which it starts when they pay and keeps for later calls. */
export function createPool({ threads, startWorker, pause, signal }: PoolOptions): Pool {
  const started = new Set<Thread>();
  const idle: Thread[] = [];
  let sharing = false;
  let msInline = 0;
  let previousCall: Promise<unknown> = Promise.resolve();

  function takeThread(): Thread {
    const thread = idle.pop() ?? connectThread(startWorker());
    started.add(thread);
    return thread;
  }

  async function stopThreads(which: Thread[]): Promise<void> {
    for (const thread of which) started.delete(thread);
    await Promise.all(which.map((thread) => thread.stop()));
  }

  async function share<Input, Output>(
    task: Task<Input, Output>,
    inputs: readonly Input[],
    listener: Listener<Output>,
  ): Promise<void> {
    const began = performance.now();
    const running = new Set<number>();
    let next = 0;
    let isWorkingHere = false;
    // Of several failures the earliest input's counts, as it would in one thread.
    let failed: { index: number; error: unknown } | null = null;
    let settle = (): void => {};
    const settled = new Promise<void>((resolve) => {
      settle = resolve;
    });
    const cancel = (): void => fail(-1, signal?.reason);

    function fail(index: number, error: unknown): void {
      if (!failed || index < failed.index) failed = { index, error };
      dispatch();
    }

    /** Starts workers where the work so far and the work foreseen make them worth their start. */
    function reconsider(done: number): void {
      const elapsed = performance.now() - began;
      if (sharing || msInline + elapsed < MS_TO_OBSERVE || next === inputs.length) return;
      // The first task also loads and compiles code, so a forecast from it would be far too long.
      const foreseen = elapsed < MS_TO_OBSERVE ? elapsed : (elapsed * inputs.length) / done;
      sharing = msInline + foreseen > MS_WORTH_SHARING;
      if (sharing) dispatch();
    }

    async function runHere(index: number): Promise<Output> {
      const pauseUnlessLost = async (): Promise<void> => {
        await pause();
        if (failed && failed.index < index) throw failed.error;
      };
      await pauseUnlessLost();
      const context = taskContext(pauseUnlessLost, (part) => {
        listener.advanced(index, part);
        reconsider(index + part);
      });
      const output = await task.run(inputs[index], context);
      reconsider(index + 1);
      return output;
    }

    async function runThere(index: number): Promise<Output> {
      const thread = takeThread();
      const output = await thread.run({ taskName: task.name, input: inputs[index] }, (part) => {
        try {
          listener.advanced(index, part);
        } catch (error) {
          fail(-1, error);
        }
      });
      idle.push(thread);
      return output as Output;
    }

    function dispatch(): void {
      while (!failed && next < inputs.length && running.size < (sharing ? threads : 1)) {
        const index = next++;
        running.add(index);
        const msWasted = sum([...started].map((thread) => thread.msUnattended()));
        const takesPart = started.size < threads && msWasted < MS_OF_A_START;
        const isHere = !isWorkingHere && (!sharing || takesPart);
        isWorkingHere ||= isHere;
        (isHere ? runHere(index) : runThere(index))
          .then((output) => listener.finished(index, output))
          .catch((error) => fail(index, error))
          .finally(() => {
            running.delete(index);
            if (isHere) isWorkingHere = false;
            dispatch();
          });
      }
      const needed = failed?.index ?? inputs.length;
      if (![...running].some((index) => index < needed)) settle();
    }

    signal?.throwIfAborted();
    signal?.addEventListener("abort", cancel);
    sharing ||= 1000 * sum(inputs.map((input) => task.foreseenSeconds?.(input) ?? 0)) > MS_WORTH_SHARING;
    dispatch();
    await settled;
    signal?.removeEventListener("abort", cancel);
    msInline += performance.now() - began;
    if (!failed) return;
    await stopThreads([...started].filter((thread) => !idle.includes(thread)));
    throw (failed as { error: unknown }).error;
  }

  return {
    runner(task, inputs, listener): Promise<void> {
      if (inputs.length === 1) return inlineRunner(pause)(task, inputs, listener);
      // Calls take turns, so that there are never more than `threads` workers.
      const call = previousCall.then(() => share(task, inputs, listener));
      previousCall = call.catch(() => {});
      return call;
    },
    close: () => stopThreads([...started]),
  };
}
