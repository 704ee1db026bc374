import { threadId } from "node:worker_threads";
import { InputError } from "../../src/common/errors.ts";

/** Waits without using the processor, reporting progress as long work does. */
async function linger(ms, context) {
  const start = performance.now();
  while (performance.now() - start < ms) {
    await new Promise((resolve) => setTimeout(resolve, 5));
    await context.step({ stage: "Lingering", done: performance.now() - start, total: ms });
  }
}

export const ECHO = {
  name: "test/echo",
  async run({ value, ms = 0, fail, exit }, context) {
    await linger(ms, context);
    if (exit) process.exit(7);
    if (fail === "input") {
      const place = { file: "a.csv", line: value, column: "cases" };
      throw new InputError({ code: "sample", problem: "Wrong.", remedy: "Mend it.", place });
    }
    if (fail) throw new RangeError(fail);
    return { value, threadId };
  },
};

export const NESTED = {
  name: "test/nested",
  async run(input, context) {
    return { threadId, inner: await context.map(ECHO, [input, input], "Inner") };
  },
};

export const findTask = async (name) => [ECHO, NESTED].find((task) => task.name === name);
