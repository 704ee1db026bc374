import type { Progress, RunContext, Task } from "../common/task.ts";
import type { Runner } from "./inline.ts";

/** Remembers the outputs of finished tasks. */
export interface TaskMemory {
  /** Differs wherever the task or its input does. */
  keyOf(taskName: string, input: unknown): string;
  recall(key: string): { output: unknown } | null;
  keep(key: string, output: unknown): void;
}

export interface ContextParts {
  runner: Runner;
  pause: () => Promise<void>;
  onProgress?: (progress: Progress) => void;
  memory?: TaskMemory;
}

/** A task is never shown as complete before it is. */
const MOST_OF_A_RUNNING_TASK = 0.99;

/** The context of a whole run: `map` gives the runner those tasks that the memory lacks. */
export function createContext({ runner, pause, onProgress, memory }: ContextParts): RunContext {
  async function map<Input, Output>(
    task: Task<Input, Output>,
    inputs: readonly Input[],
    stage: string,
  ): Promise<Output[]> {
    await pause();
    const keys = memory ? inputs.map((input) => memory.keyOf(task.name, input)) : [];
    const outputs = new Array<Output>(inputs.length);
    const missing: number[] = [];
    for (let position = 0; position < inputs.length; position++) {
      const known = memory?.recall(keys[position]);
      if (known) outputs[position] = known.output as Output;
      else missing.push(position);
    }

    const running = new Map<number, number>();
    let finished = inputs.length - missing.length;
    const report = (): void => {
      let done = finished;
      for (const share of running.values()) done += share;
      onProgress?.({ stage, done, total: inputs.length });
    };
    if (inputs.length > 0) report();
    if (missing.length === 0) return outputs;

    const pending = missing.map((position) => inputs[position]);
    await runner(task, pending, {
      advanced(index: number, share: number): void {
        if (!(share > (running.get(index) ?? 0))) return;
        running.set(index, Math.min(share, MOST_OF_A_RUNNING_TASK));
        report();
      },
      finished(index: number, output: Output): void {
        outputs[missing[index]] = output;
        memory?.keep(keys[missing[index]], output);
        running.delete(index);
        finished++;
        report();
      },
    });
    return outputs;
  }

  return {
    map,
    step(progress: Progress): Promise<void> {
      onProgress?.(progress);
      return pause();
    },
  };
}
