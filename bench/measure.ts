import { spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Peers } from "./peers.ts";

export interface Setting {
  peers: Peers;
  /** How often each time is taken. Tables give the median. */
  rounds: number;
}

export interface Timed<Value> {
  value: Value;
  /** CPU time, which other work on the machine inflates far less than it does wall time. */
  seconds: number;
}

export interface CommandRun extends Timed<string> {
  wallSeconds: number;
  peakMegabytes: number;
}

/** What a part of the benchmarks found. Parts with the same title share a table. */
export interface Findings {
  title: string;
  header: string[];
  rows: string[][];
  notes: string[];
  /** Answers that are wrong, which make their times meaningless. */
  faults?: string[];
}

export const inProject = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** A file of the built package; BETAFIT_DIST names another build. */
const built = (name: string): string => resolve(process.env.BETAFIT_DIST ?? inProject("dist"), name);

export function builtLibrary(): Promise<typeof import("../src/index.ts")> {
  return import(pathToFileURL(built("index.js")).href);
}

export async function timed<Value>(work: () => Value | Promise<Value>): Promise<Timed<Value>> {
  const before = process.cpuUsage();
  const value = await work();
  const { user, system } = process.cpuUsage(before);
  return { value, seconds: (user + system) / 1e6 };
}

/** Loaded before the command, this hands over the process's own account of what it used. */
const USAGE_HOOK = `data:text/javascript,${encodeURIComponent(`
  import { writeSync } from "node:fs";
  import { isMainThread } from "node:worker_threads";
  if (isMainThread) process.on("exit", () => writeSync(3, JSON.stringify(process.resourceUsage())));
`)}`;

/** Runs the built command from start to end. The value is its standard output. */
export function runCommand(args: readonly (string | number)[], input?: string): CommandRun {
  const began = performance.now();
  const { status, output } = spawnSync(
    process.execPath,
    ["--import", USAGE_HOOK, built("betafit.js"), ...args.map(String)],
    { input, encoding: "utf8", stdio: ["pipe", "pipe", "pipe", "pipe"], maxBuffer: 2 ** 28 },
  );
  const wallSeconds = (performance.now() - began) / 1000;
  if (status !== 0) throw new Error(`betafit ${args.join(" ")} exited with ${status}: ${output[2]}`);
  const usage: NodeJS.ResourceUsage = JSON.parse(output[3] ?? "");
  return {
    value: output[1] ?? "",
    seconds: (usage.userCPUTime + usage.systemCPUTime) / 1e6,
    wallSeconds,
    peakMegabytes: (usage.maxRSS * 1024) / 1e6,
  };
}

/** Runs each contender once a round, in turn, so that a change in the machine's load falls on all alike. */
export async function interleave<Run>(
  rounds: number,
  contenders: readonly ((round: number) => Run | Promise<Run>)[],
): Promise<Run[][]> {
  const runs = contenders.map((): Run[] => []);
  for (let round = 1; round <= rounds; round++) {
    for (const [i, contender] of contenders.entries()) runs[i].push(await contender(round));
  }
  return runs;
}
