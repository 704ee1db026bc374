// Slurm's commands. Flags and states are those of sbatch(1), squeue(1), scancel(1) and slurm.conf(5).
import { spawn } from "node:child_process";
import { InputError } from "../../common/errors.ts";

/** Slurm said no, or could not be reached. */
export class SlurmError extends Error {}

/** An element of a job array, as the queue shows it. */
export interface QueuedJob {
  name: string;
  index: number;
  state: string;
  reason: string;
}

/** Any other state may still lead to a run. */
const FINAL_STATES = new Set([
  "BOOT_FAIL",
  "CANCELLED",
  "COMPLETED",
  "DEADLINE",
  "FAILED",
  "NODE_FAIL",
  "OUT_OF_MEMORY",
  "PREEMPTED",
  "TIMEOUT",
]);

export const hasEnded = (state: string): boolean => FINAL_STATES.has(state);

/** A user's default filters would hide running jobs, which would then be taken for lost. */
function environment(): NodeJS.ProcessEnv {
  const unwanted = /^(SQUEUE_|SCANCEL_|SBATCH_(WAIT|ARRAY_INX)$)/;
  const kept = Object.fromEntries(Object.entries(process.env).filter(([name]) => !unwanted.test(name)));
  return kept.SBATCH_CLUSTERS ? { ...kept, SLURM_CLUSTERS: kept.SBATCH_CLUSTERS } : kept;
}

function call(command: string, args: string[], input = ""): Promise<string> {
  return new Promise((resolve, reject) => {
    // Detached, so that Ctrl-C at the terminal does not cut a submission short.
    const child = spawn(command, args, { env: environment(), detached: true });
    let [output, complaint] = ["", ""];
    child.stdout.setEncoding("utf8").on("data", (text) => (output += text));
    child.stderr.setEncoding("utf8").on("data", (text) => (complaint += text));
    child.on("error", () => {
      const problem = `--on slurm needs the command ${command}, which cannot be run here.`;
      const remedy = "Run betafit on a login node of the cluster, or leave out --on slurm.";
      reject(new InputError({ code: "no-slurm", problem, remedy }));
    });
    child.on("close", (status) => {
      const said = complaint.trim().replace(/\s*\n/g, "; ");
      if (status === 0) resolve(output);
      else reject(new SlurmError(said || `${command} exited with status ${status}`));
    });
    // Where it leaves without reading, its status tells why.
    child.stdin.on("error", () => {}).end(input);
  });
}

/** The most elements that an array may have, from `scontrol show config`; 0 where arrays are turned off. */
export function arrayLimitIn(configuration: string): number {
  const size = /^MaxArraySize\s*=\s*(\d+)/m.exec(configuration)?.[1] ?? 1001;
  const tasks = /^SchedulerParameters\s*=.*\bmax_array_tasks=(\d+)/m.exec(configuration)?.[1] ?? size;
  return Math.min(Number(size), Number(tasks));
}

export async function arrayLimit(): Promise<number> {
  return arrayLimitIn(await call("scontrol", ["show", "config"]));
}

/** Gives the job's id. */
export async function submit(flags: string[], script: string): Promise<string> {
  const output = await call("sbatch", ["--parsable", ...flags], script);
  const id = /^(\d+)(;.*)?$/m.exec(output)?.[1];
  if (!id) throw new SlurmError(`sbatch gave no job id, but "${output.trim()}"`);
  return id;
}

/** The user's jobs of those names. Slurm forgets a job a few minutes (MinJobAge) after it ends. */
export async function listJobs(names: readonly string[]): Promise<QueuedJob[]> {
  const filters = ["--me", "--all", "--states=all", `--name=${names.join(",")}`];
  const output = await call("squeue", [...filters, "--array", "--noheader", "--format=%j|%K|%T|%r"]);
  return output
    .split("\n")
    .map((line) => line.trim().split("|"))
    .filter((fields) => fields.length >= 4)
    .map(([name, index, state, reason]) => ({ name, index: Number(index) || 0, state, reason }));
}

export async function cancelJobs(names: readonly string[]): Promise<void> {
  for (const name of names) await call("scancel", ["--quiet", `--name=${name}`]);
}
