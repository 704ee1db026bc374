import { type Command, Option } from "commander";
import type { OptionTable } from "../common/options.ts";
import { THREAD_OPTIONS } from "../workflows/run-options.ts";
import { addFlags } from "./flags.ts";

export interface SlurmOptions {
  slurmPartition?: string;
  slurmAccount?: string;
  slurmTime?: string;
  slurmMemory?: string;
  slurmJobs?: number;
  slurmRetries?: number;
  detach?: boolean;
}

export const DEFAULT_JOBS = 100;
export const DEFAULT_RETRIES = 2;

export const PLACE_OPTIONS: OptionTable<{ on?: "local" | "slurm" }> = {
  on: {
    kind: "choice",
    choices: ["local", "slurm"],
    help: "where to run; slurm needs --out (default local)",
  },
};

export const SLURM_OPTIONS: OptionTable<SlurmOptions> = {
  slurmPartition: { kind: "text", value: "NAME", help: "partition" },
  slurmAccount: { kind: "text", value: "NAME", help: "account to charge" },
  slurmTime: {
    kind: "text",
    value: "LIMIT",
    help: "time limit of each job, as for sbatch: 90, 4:00:00, 2-0",
  },
  slurmMemory: { kind: "text", value: "SIZE", help: "memory of each job, as for sbatch: 2G" },
  slurmJobs: {
    kind: "integer",
    min: 1,
    value: "N",
    help: `most jobs among which to share the tasks (default ${DEFAULT_JOBS})`,
  },
  slurmRetries: {
    kind: "integer",
    min: 0,
    max: 100,
    value: "N",
    help: `times to resubmit a lost task (default ${DEFAULT_RETRIES})`,
  },
  detach: { kind: "switch", help: "submit and leave; the same command collects the results later" },
};

/** --threads, and for a command that has --out and long tasks, --on and the Slurm flags. */
export function addRunFlags(command: Command, { cluster }: { cluster: boolean }): void {
  addFlags(command, "Where to run", THREAD_OPTIONS);
  if (!cluster) return;
  addFlags(command, "Where to run", PLACE_OPTIONS);
  addFlags(command, "Slurm", SLURM_OPTIONS);
  // Unlike the others, its values may hold commas and begin with dashes.
  const extra = new Option(
    "--slurm-option <NAME=VALUE>",
    "another option of sbatch, such as qos=long (repeatable)",
  );
  command.addOption(
    extra.argParser((text, earlier: string[] = []) => [...earlier, text]).helpGroup("Slurm:"),
  );
}
