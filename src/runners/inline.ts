import type { Progress, RunContext, Task } from "../common/task.ts";

/** Where the tasks of one `map` report to. Indices are positions among the inputs given to the runner. */
export interface Listener<Output> {
  /** A running task has done this share of its work. */
  advanced(index: number, share: number): void;
  finished(index: number, output: Output): void;
}

/** A place where tasks run. It rejects with the failure of the earliest input that fails. */
export type Runner = <Input, Output>(
  task: Task<Input, Output>,
  inputs: readonly Input[],
  listener: Listener<Output>,
) => Promise<void>;

const MS_BETWEEN_TURNS = 25;

/** Lets timers, messages and signals in. Browsers slow `setTimeout` down in hidden tabs, but not messages. */
function turnEventLoop(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === "function") return void setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = (): void => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}

/** Returns a function for long loops to await: cheap, but now and then it lets a cancellation arrive. */
export function createPause(signal?: AbortSignal): () => Promise<void> {
  let lastTurn = performance.now();
  return async () => {
    if (performance.now() - lastTurn >= MS_BETWEEN_TURNS) {
      await turnEventLoop();
      lastTurn = performance.now();
    }
    signal?.throwIfAborted();
  };
}

const shareOf = ({ done, total }: Progress): number => (total > 0 ? Math.min(1, done / total) : 0);

/** The context inside a task: its own `map` runs in place, and its progress is reduced to a share. */
export function taskContext(pause: () => Promise<void>, advanced: (share: number) => void): RunContext {
  return {
    step(progress: Progress): Promise<void> {
      advanced(shareOf(progress));
      return pause();
    },
    async map<Input, Output>(task: Task<Input, Output>, inputs: readonly Input[]): Promise<Output[]> {
      const outputs: Output[] = [];
      for (const input of inputs) {
        await pause();
        const inner = taskContext(pause, (share) => advanced((outputs.length + share) / inputs.length));
        outputs.push(await task.run(input, inner));
      }
      return outputs;
    },
  };
}

/** Runs tasks one after another in the calling thread. */
export function inlineRunner(pause: () => Promise<void>): Runner {
  return async (task, inputs, listener) => {
    for (const [index, input] of inputs.entries()) {
      await pause();
      const context = taskContext(pause, (share) => listener.advanced(index, share));
      listener.finished(index, await task.run(input, context));
    }
  };
}
