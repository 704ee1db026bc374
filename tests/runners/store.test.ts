import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decode, encode } from "../../src/runners/codec.ts";
import { taskStore } from "../../src/runners/store.ts";
import { withContext } from "../../src/workflows/run-options.ts";
import { temporaryFolder } from "../support/command.ts";

describe("the encoding of tasks", () => {
  test("gives back any plain data exactly", () => {
    const { data } = fc.letrec((tie) => ({
      data: fc.oneof(
        { maxDepth: 3 },
        fc.double(),
        fc.constantFrom(Infinity, -Infinity, Number.NaN, -0, null, true, "number"),
        fc.float64Array(),
        fc.array(tie("data"), { maxLength: 4 }),
        fc.array(tie("data"), { maxLength: 3 }).map((items) => new Map(items.entries())),
        fc
          .array(fc.tuple(fc.constantFrom("$", "value", "__proto__", "toJSON", "a"), tie("data")), {
            maxLength: 4,
          })
          .map(Object.fromEntries),
      ),
    }));
    const roundTrip = fc.property(data, (value) => void expect(decode(encode([value]))).toEqual([value]));
    fc.assert(roundTrip, { seed: 1, numRuns: 300 });
  });

  test("refuses a function, which another process would lack", () => {
    expect(() => encode({ rate: () => 1 })).toThrow("plain data");
  });
});

describe("stored tasks", () => {
  async function square(folder, inputs, name = "test/square") {
    const ran = [];
    const run = (x) => {
      if (x < 0) throw new Error("Negative.");
      ran.push(x);
      return x * x;
    };
    const outputs = await withContext(
      {},
      (context) => context.map({ name, run }, inputs, ""),
      taskStore(folder),
    );
    return { outputs, ran };
  }

  test("are not run again, even after a failure, while changed ones are", async () => {
    const folder = temporaryFolder();
    await expect(square(folder, [1, 2, -1, 3])).rejects.toThrow("Negative.");
    expect(await square(folder, [3, 2, 1, Infinity])).toEqual({
      outputs: [9, 4, 1, Infinity],
      ran: [3, Infinity],
    });
    expect(await square(folder, [Infinity])).toEqual({ outputs: [Infinity], ran: [] });
    expect((await square(folder, [1], "test/other")).ran).toEqual([1]);
  });

  test.each([
    ["cut short", (text) => text.slice(0, -2)],
    ["empty", () => ""],
    ["of another format", () => '{"format":2,"output":0}'],
  ])("are run again where the file is %s", async (_, damage) => {
    const folder = temporaryFolder();
    await square(folder, [5]);
    const [file] = readdirSync(join(folder, "done")).map((name) => join(folder, "done", name));
    writeFileSync(file, damage(readFileSync(file, "utf8")));
    expect(await square(folder, [5])).toEqual({ outputs: [25], ran: [5] });
  });
});
