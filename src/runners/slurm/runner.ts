import { existsSync, readdirSync, rmSync } from "node:fs";
import { basename, dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Task } from "../../common/task.ts";
import { errorOf, type Failure } from "../failure.ts";
import type { Listener } from "../inline.ts";
import { readRecord, writeRecord } from "../records.ts";
import { outputPath, taskStore } from "../store.ts";
import type { Cluster } from "./cluster.ts";
import { lostError } from "./explain.ts";
import { failurePath, requestPath } from "./job.ts";

export interface WaitSettings {
  folder: string;
  /** How often a lost task is submitted again. */
  retries: number;
  /** Stops the wait and leaves the jobs running. */
  signal: AbortSignal;
  /** Called whenever all that can be submitted is, and there is only waiting left. */
  onWait(): void;
}

/** squeue(1) asks programs to call it rarely, so the pauses grow with the wait. Files are cheaper to look at. */
const msBetweenLooks = (waited: number): number => Math.min(60_000, Math.max(2000, waited / 4));
const msBetweenReads = (waited: number): number => Math.min(5000, Math.max(250, waited / 50));

/** One listing spares the file server a question for each task, and refreshes what NFS has cached. */
function keysBeside(path: string): Set<string> {
  const names = existsSync(dirname(path)) ? readdirSync(dirname(path)) : [];
  return new Set(names.map((name) => basename(name, ".json")));
}

/** A runner whose tasks run as job arrays, and come back through the shared folder. */
export async function runOnSlurm<Input, Output>(
  cluster: Cluster,
  { folder, retries, signal, onWait }: WaitSettings,
  [task, inputs, listener]: [Task<Input, Output>, readonly Input[], Listener<Output>],
): Promise<void> {
  const { ledger } = cluster;
  const store = taskStore(folder);
  const keys = inputs.map((input) => store.keyOf(task.name, input));
  const waiting = new Map(keys.entries());
  const failures = new Map<number, Failure>();

  /** Takes in what has arrived, and gives the test of whether a task needs no more running. */
  function collect(): (key: string) => boolean {
    const [done, failed] = [keysBeside(outputPath(folder, "")), keysBeside(failurePath(folder, ""))];
    for (const [index, key] of waiting) {
      const stored = done.has(key) ? store.recall(key) : null;
      const record = failed.has(key) ? readRecord<{ failure: Failure }>(failurePath(folder, key)) : null;
      if (stored) listener.finished(index, stored.output as Output);
      else if (record) failures.set(index, record.failure);
      if (stored || record) waiting.delete(index);
    }
    const unsettled = new Set(waiting.values());
    return (key) => !unsettled.has(key) && (done.has(key) || failed.has(key));
  }

  /** As in one thread, the earliest failure counts, and later tasks are then not needed. */
  async function throwIfFailed(): Promise<void> {
    const first = [...failures.keys()].reduce((a, b) => Math.min(a, b), Infinity);
    const failure = failures.get(first);
    if (!failure || [...waiting.keys()].some((index) => index < first)) return;
    await cluster.cancel();
    rmSync(dirname(failurePath(folder, "")), { recursive: true, force: true });
    throw errorOf(failure);
  }

  async function submitMissing(): Promise<void> {
    const inHand = new Set(ledger.open.flatMap((element) => element.keys));
    const missing = [...waiting].filter(([, key]) => !inHand.has(key));
    const allowed = missing.filter(([, key]) => (ledger.losses.get(key)?.count ?? 0) <= retries);
    for (const [index, key] of allowed) {
      writeRecord(requestPath(folder, key), { taskName: task.name, input: inputs[index] });
    }
    if (allowed.length > 0) return cluster.submit([...new Set(allowed.map(([, key]) => key))]);
    if (missing.length < waiting.size) return;
    const losses = missing.flatMap(([, key]) => ledger.losses.get(key) ?? []);
    // The user may now change the limits, so the next command starts the count afresh.
    ledger.losses.clear();
    cluster.save();
    throw lostError(folder, losses, inputs.length);
  }

  const began = performance.now();
  let nextLook = began;
  for (;;) {
    const now = performance.now();
    const looks = now >= nextLook && ledger.open.length > 0;
    const queue = looks ? await cluster.look() : null;
    if (now >= nextLook) nextLook = now + msBetweenLooks(now - began);
    cluster.review(queue, collect());
    await throwIfFailed();
    if (waiting.size === 0) return;
    signal.throwIfAborted();
    await submitMissing();
    onWait();
    await sleep(msBetweenReads(now - began), null, { signal }).catch(() => signal.throwIfAborted());
  }
}
