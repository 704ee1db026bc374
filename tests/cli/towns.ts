import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { Random } from "../../src/numerics/random.ts";
import { drawBinomial } from "../../src/numerics/samplers.ts";
import { COMMAND } from "../support/command.ts";

/** An outbreak among 5,000 with gamma 0.5, in steps of a twentieth of a day; half of the cases are reported. */
function outbreak(beta, random) {
  let [susceptible, infectious] = [4980, 20];
  return Array.from({ length: 25 }, () => {
    const before = susceptible;
    for (let step = 0; step < 20; step++) {
      const infections = drawBinomial(random, susceptible, (beta * infectious) / 5000 / 20);
      susceptible -= infections;
      infectious += infections - drawBinomial(random, infectious, 0.5 / 20);
    }
    return drawBinomial(random, before - susceptible, 0.5);
  });
}

/** Writes a file with an outbreak for each name, beta rising from 1 by 0.05, and no case in those of `empty`. */
export function writeTowns(folder, names, empty = []) {
  const rows = [...names, ...empty].flatMap((name, i) => {
    const counts = i < names.length ? outbreak(1 + 0.05 * i, new Random(i + 1)) : new Array(25).fill(0);
    return counts.map((cases, day) => `"${name.replaceAll('"', '""')}",${day + 1},${cases}`);
  });
  const file = join(folder, "towns.csv");
  writeFileSync(file, ["town,day,cases", ...rows].join("\n"));
  return file;
}

export const townNames = (count) => Array.from({ length: count }, (_, i) => `Town ${i + 1}`);

export const TOWN_MODEL = ["--population", "5000", "--set", "gamma=0.5", "--beta", "constant"];

/** Each finished task in a results folder, with its file's identity, which changes if it is done again. */
export function finishedTasks(out) {
  const folder = join(out, ".betafit", "tasks", "done");
  if (!statSync(folder, { throwIfNoEntry: false })) return {};
  const names = readdirSync(folder).filter((name) => name.endsWith(".json"));
  return Object.fromEntries(names.map((name) => [name, statSync(join(folder, name)).mtimeMs]));
}

/** Starts the command, and gives its process and a promise of how it ended. */
export function startBetafit(args, options = {}) {
  const child = spawn(process.execPath, [COMMAND, ...args], options);
  onTestFinished(() => void child.kill("SIGKILL"));
  const text = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (chunk) => (text[name] += chunk));
  const ended = once(child, "close").then(([status, signal]) => ({ status, signal, ...text }));
  return { child, ended };
}

export const until = (condition) => vi.waitUntil(condition, { timeout: 90_000, interval: 20 });
