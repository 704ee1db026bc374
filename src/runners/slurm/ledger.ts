// Which tasks are in Slurm's hands, and which it has lost. It is on disk, so that a later command carries on.
import { join } from "node:path";
import { readRecord, writeRecord } from "../records.ts";
import { slurmFolder } from "./job.ts";

/** An element of a job array, with its tasks in the order in which it runs them. */
export interface Element {
  name: string;
  index: number;
  keys: string[];
}

export interface Loss {
  count: number;
  /** The element that lost the task last, and how it ended; null where Slurm no longer knew. */
  name: string;
  index: number;
  state: string | null;
}

export interface Ledger {
  open: Element[];
  losses: Map<string, Loss>;
}

const ledgerPath = (folder: string): string => join(slurmFolder(folder), "ledger.json");

export function readLedger(folder: string): Ledger {
  const { open = [], losses = new Map() } = readRecord<Ledger>(ledgerPath(folder)) ?? {};
  return { open, losses };
}

export function writeLedger(folder: string, ledger: Ledger): void {
  writeRecord(ledgerPath(folder), ledger);
}

export function openNames({ open }: Ledger): string[] {
  return [...new Set(open.map(({ name }) => name))];
}

/** Closes an element that ended early. If it got through some tasks, those that it never began are blameless. */
export function recordLoss(
  ledger: Ledger,
  element: Element,
  unfinished: string[],
  state: string | null,
): void {
  const { name, index, keys } = element;
  for (const key of unfinished.length < keys.length ? unfinished.slice(0, 1) : unfinished) {
    ledger.losses.set(key, { count: (ledger.losses.get(key)?.count ?? 0) + 1, name, index, state });
  }
  ledger.open = ledger.open.filter((other) => other !== element);
}

/** Deals tasks out in turn, so that long and short ones mix. Those lost before go last, to hold up no other. */
export function packTasks(keys: readonly string[], most: number, { losses }: Ledger): string[][] {
  const lost = (key: string): number => losses.get(key)?.count ?? 0;
  const packs = Array.from({ length: Math.min(most, keys.length) }, (): string[] => []);
  for (const [i, key] of keys.toSorted((a, b) => lost(a) - lost(b)).entries())
    packs[i % packs.length].push(key);
  return packs;
}
