import fc from "fast-check";
import { expect, test } from "vitest";
import { arrayLimitIn } from "../../src/runners/slurm/client.ts";
import { packTasks, recordLoss } from "../../src/runners/slurm/ledger.ts";

const emptyLedger = () => ({ open: [], losses: new Map() });

test("packing places each task once, evenly, in no more elements than allowed", () => {
  const packing = fc.property(
    fc.integer({ min: 1, max: 300 }),
    fc.integer({ min: 1, max: 40 }),
    (count, most) => {
      const keys = Array.from({ length: count }, (_, i) => `k${i}`);
      const packs = packTasks(keys, most, emptyLedger());
      const sizes = packs.map((pack) => pack.length);
      expect(packs).toHaveLength(Math.min(count, most));
      expect(packs.flat().sort()).toEqual(keys.toSorted());
      expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
    },
  );
  fc.assert(packing, { seed: 1 });
});

test("a job that runs out of time blames the task that it was running, which then goes last", () => {
  const ledger = emptyLedger();
  recordLoss(ledger, { name: "job", index: 0, keys: ["a", "b", "c"] }, ["b", "c"], "TIMEOUT");
  expect([...ledger.losses.keys()]).toEqual(["b"]);
  expect(packTasks(["b", "c"], 1, ledger)).toEqual([["c", "b"]]);
  recordLoss(ledger, { name: "next", index: 0, keys: ["c", "b"] }, ["c", "b"], "FAILED");
  expect(["b", "c"].map((key) => ledger.losses.get(key).count)).toEqual([2, 1]);
});

test.each([
  ["MaxArraySize            = 1001\nSchedulerParameters     = (null)", 1001],
  ["MaxArraySize            = 100001\nSchedulerParameters     = bf_continue,max_array_tasks=500", 500],
  ["MaxArraySize            = 0\n", 0],
])("the limit of an array in %j is %i", (configuration, limit) => {
  expect(arrayLimitIn(configuration)).toBe(limit);
});
