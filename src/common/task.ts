export interface Progress {
  /** What is being done, for people: "Fitting seasonal beta". */
  stage: string;
  done: number;
  total: number;
}

/**
 * A unit of work that runs the same inline, in a thread or on a cluster. Its input and output are plain
 * data (they survive JSON, but for infinite numbers, which runners keep), and the input holds its seed.
 */
export interface Task<Input, Output> {
  /** The key in workflows/tasks.ts by which another process finds it. */
  name: string;
  /** A rough time on one core, where it can be told in advance. It decides only how soon threads start. */
  foreseenSeconds?(input: Input): number;
  run(input: Input, context: RunContext): Output | Promise<Output>;
}

/** What long work may ask of whoever runs it. */
export interface RunContext {
  /** Reports progress, lets the event loop turn now and then, and rejects once the work is cancelled. */
  step(progress: Progress): Promise<void>;
  /** Runs a task on each input, perhaps elsewhere, and gives the outputs in order. The first failure rejects. */
  map<Input, Output>(task: Task<Input, Output>, inputs: readonly Input[], stage: string): Promise<Output[]>;
}

/** Runs everything in place, silently and to the end. */
export const QUIET_CONTEXT: RunContext = {
  async step(): Promise<void> {},
  async map<Input, Output>(task: Task<Input, Output>, inputs: readonly Input[]): Promise<Output[]> {
    const outputs: Output[] = [];
    for (const input of inputs) outputs.push(await task.run(input, QUIET_CONTEXT));
    return outputs;
  },
};
