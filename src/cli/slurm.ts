// --on slurm at the terminal: its flags, leaving jobs to run, and Ctrl-C.
import { realpathSync } from "node:fs";
import { createInterface } from "node:readline";
import { InputError } from "../common/errors.ts";
import type { Progress, RunContext } from "../common/task.ts";
import { createContext } from "../runners/context.ts";
import { createPause, type Runner } from "../runners/inline.ts";
import { Cluster } from "../runners/slurm/cluster.ts";
import { openNames } from "../runners/slurm/ledger.ts";
import { runOnSlurm } from "../runners/slurm/runner.ts";
import { EarlyExit } from "./failures.ts";
import { type Flags, optionsFrom } from "./flags.ts";
import type { OutFolder } from "./out-folder.ts";
import { DEFAULT_JOBS, DEFAULT_RETRIES, SLURM_OPTIONS } from "./run-flags.ts";
import { printNote, printResult } from "./terminal.ts";

const EXIT_INTERRUPTED = 130;
/** With these set by the user, the jobs could not be found or followed. */
const OWN_OPTIONS = [
  "array",
  "job-name",
  "chdir",
  "output",
  "clusters",
  "wait",
  "wrap",
  "test-only",
  "parsable",
];

function extraFlag(text: string): string {
  const [, name, value = ""] = /^(?:--)?([a-z][a-z0-9-]+)(=.*)?$/s.exec(text) ?? [];
  // sbatch accepts abbreviations.
  if (name && !OWN_OPTIONS.some((own) => own.startsWith(name))) return `--${name}${value}`;
  const remedy = name
    ? "Leave it out: betafit could not follow its jobs with it."
    : "Give one long option of sbatch, such as qos=long or exclusive.";
  throw new InputError({ code: "bad-option", problem: `--slurm-option cannot be "${text}".`, remedy });
}

function sbatchFlags(flags: Flags): string[] {
  const { slurmPartition, slurmAccount, slurmTime, slurmMemory } = optionsFrom(SLURM_OPTIONS, flags);
  const named = { partition: slurmPartition, account: slurmAccount, time: slurmTime, mem: slurmMemory };
  const given = Object.entries(named).flatMap(([name, value]) => (value ? [`--${name}=${value}`] : []));
  return [...given, ...((flags.slurmOption as string[] | undefined) ?? []).map(extraFlag)];
}

/** No, where nobody can be asked, and after a second Ctrl-C. */
function askYes(question: string): Promise<boolean> {
  if (!process.stdin.isTTY || !process.stderr.isTTY) return Promise.resolve(false);
  printNote("");
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  return new Promise((resolve) => {
    terminal.on("close", () => resolve(false));
    terminal.on("SIGINT", () => {
      printNote("");
      terminal.close();
    });
    terminal.question(`${question} [y/N] `, (answer) => {
      resolve(/^y/i.test(answer.trim()));
      terminal.close();
    });
  });
}

async function offerToCancel(cluster: Cluster): Promise<void> {
  const names = openNames(cluster.ledger);
  if (names.length === 0) return;
  if (await askYes("Cancel the jobs on Slurm too?")) {
    await cluster.cancel();
    return printNote("The jobs are cancelled. Finished tasks are kept, and the same command resumes.");
  }
  const cancel = names.map((name) => `scancel --name=${name}`).join("; ");
  printNote(`The jobs go on, and the same command collects their results. To cancel them: ${cancel}`);
}

/** Runs `work` here, and every task that it maps on the cluster. */
export async function withSlurm<Result>(
  flags: Flags,
  out: OutFolder,
  onProgress: ((progress: Progress) => void) | undefined,
  work: (context: RunContext) => Promise<Result>,
): Promise<Result> {
  const {
    slurmJobs: jobs = DEFAULT_JOBS,
    slurmRetries: retries = DEFAULT_RETRIES,
    detach,
  } = optionsFrom(SLURM_OPTIONS, flags);
  const command = [process.execPath, ...process.execArgv, realpathSync(process.argv[1])];
  const settings = { command, flags: sbatchFlags(flags), jobs, note: printNote };
  const folder = out.claimTasks();
  const cluster = new Cluster({ ...settings, folder });
  const leaving = new AbortController();
  const { signal } = leaving;
  let latest: Progress = { stage: "", done: 0, total: 0 };

  const interrupt = (): void => leaving.abort(new EarlyExit(EXIT_INTERRUPTED));
  const onWait = (): void => (detach ? leaving.abort(new EarlyExit(0)) : onProgress?.(latest));
  const runner: Runner = async (...tasks) => {
    process.once("SIGINT", interrupt);
    try {
      await runOnSlurm(cluster, { folder, retries, signal, onWait }, tasks);
    } finally {
      process.off("SIGINT", interrupt);
    }
  };
  const context = createContext({
    runner,
    pause: createPause(signal),
    onProgress(progress: Progress): void {
      latest = progress;
      onProgress?.(progress);
    },
    // The jobs store their outputs themselves.
    memory: { ...out.tasks, keep: () => {} },
  });

  try {
    const result = await work(context);
    if (!signal.aborted) return result;
  } catch (error) {
    if (!signal.aborted) throw error;
  }
  if (signal.reason.status === EXIT_INTERRUPTED) await offerToCancel(cluster);
  else {
    const { stage, done, total } = latest;
    const summary = `${stage}: ${done} of ${total} tasks are done. Run the same command later to collect the rest.`;
    await printResult(flags, { status: "submitted", done, total }, () => summary);
  }
  throw signal.reason;
}
