import type { Command } from "commander";
import type { OptionTable } from "../common/options.ts";
import { THREAD_OPTIONS } from "../workflows/run-options.ts";
import { addFlags } from "./flags.ts";

export interface PlaceOptions {
  on?: "local" | "slurm";
}

export const PLACE_OPTIONS: OptionTable<PlaceOptions> = {
  on: { kind: "choice", choices: ["local", "slurm"], help: "where the tasks run (default local)" },
};

/** --threads, and for a command that has --out and long tasks, --on and the Slurm flags. */
export function addRunFlags(command: Command, { cluster }: { cluster: boolean }): void {
  addFlags(command, "Where to run", THREAD_OPTIONS);
  if (cluster) addFlags(command, "Where to run", PLACE_OPTIONS);
}
