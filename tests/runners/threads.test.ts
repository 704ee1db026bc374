import { threadId, Worker } from "node:worker_threads";
import { describe, expect, test } from "vitest";
import { FitError, InputError } from "../../src/common/errors.ts";
import { withContext } from "../../src/workflows/run-options.ts";
import { ECHO, NESTED } from "./sample-tasks.ts";

function withWorkers(threads = 2) {
  const workers = [];
  const startWorker = () => {
    workers.push(new Worker(new URL("sample-worker.mjs", import.meta.url), { execArgv: [] }));
    return workers.at(-1);
  };
  // A worker's id becomes -1 when it has stopped.
  const alive = () => workers.filter((worker) => worker.threadId !== -1).length;
  return { options: { threads, startWorker }, workers, alive };
}

const map = (options, inputs, task = ECHO) =>
  withContext(options, (context) => context.map(task, inputs, "Work"));
/** Long enough that the tasks after it go to workers. */
const LONG = { value: 0, ms: 700 };

describe("threads", () => {
  test("short work starts none", async () => {
    const { options, workers } = withWorkers();
    const outputs = await map(options, [{ value: 1 }, { value: 2 }, { value: 3 }]);
    expect(outputs.map(({ value }) => value)).toEqual([1, 2, 3]);
    expect(workers).toHaveLength(0);
  });

  test("long work is shared, keeps its order and its values, reports progress, and leaves no worker", async () => {
    const { options, workers, alive } = withWorkers();
    const values = [-Infinity, -0, Float64Array.of(1, 2), { a: [null] }];
    const done = [];
    const onProgress = (progress) => done.push(progress.done);
    const outputs = await map({ ...options, onProgress }, [
      LONG,
      ...values.map((value) => ({ value, ms: 50 })),
    ]);
    expect(outputs.map(({ value }) => value)).toEqual([0, ...values]);
    expect(outputs[1].threadId).not.toBe(0);
    expect(workers.length).toBeLessThanOrEqual(2);
    expect(alive()).toBe(0);
    expect(done).toEqual(done.toSorted((a, b) => a - b));
    expect(done.some((value) => !Number.isInteger(value))).toBe(true);
    expect(done.at(-1)).toBe(5);
  });

  test("work that is foreseen to be long is shared from the start", async () => {
    const outputs = await map(withWorkers().options, [{}, {}], { ...ECHO, foreseenSeconds: () => 1 });
    expect(outputs.map((output) => output.threadId === threadId)).toEqual([true, false]);
  });

  test("a map inside a task runs in that task's thread", async () => {
    const [, output] = await map(withWorkers().options, [{ ms: 400 }, {}], NESTED);
    expect(output.threadId).not.toBe(threadId);
    expect(output.inner.map((inner) => inner.threadId)).toEqual([output.threadId, output.threadId]);
  });

  test("the earliest input's error wins, with its class, code and place", async () => {
    const { options, alive } = withWorkers(3);
    const inputs = [LONG, { value: 12, ms: 500, fail: "input" }, { fail: "sooner" }, { ms: 1e6 }];
    const error = await map(options, inputs).catch((caught) => caught);
    expect(error).toBeInstanceOf(InputError);
    expect(error).toMatchObject({ code: "sample", message: "a.csv, line 12, column cases: Wrong. Mend it." });
    expect(error.place).toEqual({ file: "a.csv", line: 12, column: "cases" });
    expect(alive()).toBe(0);
  });

  test("a worker that dies is an error, not a hang", async () => {
    const error = await map(withWorkers().options, [LONG, { exit: true }]).catch((caught) => caught);
    expect(error).toBeInstanceOf(FitError);
    expect(error.code).toBe("worker-stopped");
  });

  test.each([1, 2])("a signal stops endless work on %i thread(s)", async (threads) => {
    const { options, workers, alive } = withWorkers(threads);
    const controller = new AbortController();
    const onProgress = () => workers.length === threads - 1 && controller.abort(new Error("Enough."));
    const endless = map({ ...options, signal: controller.signal, onProgress }, [{ ms: 1e9 }, { ms: 1e9 }]);
    await expect(endless).rejects.toThrow("Enough.");
    expect(alive()).toBe(0);
  });

  test("a timer can cancel a loop that never waits", async () => {
    const spin = async (context) => {
      for (;;) await context.step({ stage: "Spinning", done: 0, total: 1 });
    };
    await expect(withContext({ signal: AbortSignal.timeout(20) }, spin)).rejects.toMatchObject({
      name: "TimeoutError",
    });
  });

  test.each([{ threads: 0 }, { threads: "2" }, { signal: true }, { onProgress: 1 }])(
    "refuses %o",
    async (options) => {
      await expect(map(options, [])).rejects.toMatchObject({ code: "bad-option" });
    },
  );
});
