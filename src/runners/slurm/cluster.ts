// The jobs of one folder: submitting them, and noticing those that are lost.

import { randomBytes } from "node:crypto";
import { FitError, InputError } from "../../common/errors.ts";
import { counted } from "../../common/wording.ts";
import { arrayLimit, cancelJobs, hasEnded, listJobs, type QueuedJob, SlurmError, submit } from "./client.ts";
import { describeEnding } from "./explain.ts";
import { describeArray, jobScript, logPath, slurmFolder } from "./job.ts";
import { type Ledger, openNames, packTasks, readLedger, recordLoss, writeLedger } from "./ledger.ts";

export interface ClusterSettings {
  /** The folder of tasks, as an absolute path that the nodes see too. */
  folder: string;
  /** How a node starts betafit. */
  command: readonly string[];
  /** Passed on to sbatch. */
  flags: readonly string[];
  /** The most elements in the queue at once. */
  jobs: number;
  note(message: string): void;
}

/** A shared file system may take a minute to show a file that another machine wrote. */
const MS_FOR_FILES_TO_SHOW = 90_000;
/** Longer than a restart of the controller. */
const MS_OF_SILENCE = 15 * 60_000;
const ORDINARY_REASONS =
  /^(None|Priority|Resources|BeginTime|JobArrayTaskLimit|Prolog|Cleaning|Nodes required)/;

/** In sbatch's file names % starts a symbol, unless it is doubled. */
const logPattern = (folder: string, name: string, symbol: string): string =>
  logPath(folder.replaceAll("%", "%%"), name, symbol);

export class Cluster {
  readonly ledger: Ledger;
  private readonly settings: ClusterSettings;
  private readonly completedAt = new Map<string, number>();
  private readonly reasonsTold = new Set<string>();
  private silentSince: number | null = null;
  private hasSubmitted = false;

  constructor(settings: ClusterSettings) {
    this.settings = settings;
    this.ledger = readLedger(settings.folder);
  }

  save(): void {
    writeLedger(this.settings.folder, this.ledger);
  }

  /** Submits tasks as one array, with several to an element where there are more than it may have. */
  async submit(keys: readonly string[]): Promise<void> {
    const { folder, command, flags, jobs, note } = this.settings;
    const name = `betafit-${randomBytes(6).toString("hex")}`;
    try {
      const limit = await arrayLimit();
      const packs = packTasks(
        keys,
        Math.max(1, Math.min(limit, jobs - this.ledger.open.length)),
        this.ledger,
      );
      describeArray(folder, name, packs);
      // Recorded first, by name: were this process killed now, the next would still find the jobs.
      this.ledger.open.push(...packs.map((pack, index) => ({ name, index, keys: pack })));
      this.save();
      const own = [
        `--job-name=${name}`,
        `--chdir=${slurmFolder(folder)}`,
        `--output=${logPattern(folder, name, limit > 0 ? "%a" : "0")}`,
        ...(limit > 0 ? [`--array=0-${packs.length - 1}`] : []),
      ];
      const id = await submit([...own, ...flags], jobScript(command, folder, name));
      this.hasSubmitted = true;
      note(
        `Submitted ${counted(keys.length, "task")} as Slurm job ${id}, in ${counted(packs.length, "element")}.`,
      );
    } catch (error) {
      this.ledger.open = this.ledger.open.filter((element) => element.name !== name);
      this.save();
      if (!(error instanceof SlurmError)) throw error;
      const problem = `Slurm did not take the job (${error.message}).`;
      const remedy = "Check the cluster and the --slurm flags, then run the command again.";
      throw new (this.hasSubmitted ? FitError : InputError)({ code: "slurm-refused", problem, remedy });
    }
  }

  /** The open elements' jobs by `name/index`. Null while Slurm does not answer, which says nothing of them. */
  async look(): Promise<Map<string, QueuedJob> | null> {
    try {
      const jobs = await listJobs(openNames(this.ledger));
      this.silentSince = null;
      return new Map(jobs.map((job) => [`${job.name}/${job.index}`, job]));
    } catch (error) {
      if (!(error instanceof SlurmError)) throw error;
      const problem = `Slurm does not answer (${error.message}).`;
      if (this.silentSince === null) this.settings.note(problem);
      this.silentSince ??= Date.now();
      if (Date.now() - this.silentSince < MS_OF_SILENCE) return null;
      const remedy = "The jobs may still be running: run the same command again later.";
      throw new FitError({ code: "slurm-unreachable", problem, remedy });
    }
  }

  /** Closes the elements that are done or lost. The files must have been read after `queue` was. */
  review(queue: Map<string, QueuedJob> | null, isSettled: (key: string) => boolean): void {
    const { ledger, settings } = this;
    const before = ledger.open.length;
    const endings = new Map<string, number>();
    ledger.open = ledger.open.filter(({ keys }) => !keys.every(isSettled));
    for (const element of queue ? ledger.open : []) {
      const id = `${element.name}/${element.index}`;
      const job = queue?.get(id);
      if (job?.state === "PENDING") this.explainWait(job.reason);
      if (job && (!hasEnded(job.state) || (job.state === "COMPLETED" && this.awaitsFiles(id)))) continue;
      const unfinished = element.keys.filter((key) => !isSettled(key));
      recordLoss(ledger, element, unfinished, job?.state ?? null);
      const ending = describeEnding(job?.state ?? null);
      endings.set(ending, (endings.get(ending) ?? 0) + unfinished.length);
    }
    for (const [ending, count] of endings)
      settings.note(`Lost ${counted(count, "task")} whose job ${ending}.`);
    if (ledger.open.length < before) this.save();
  }

  private awaitsFiles(id: string): boolean {
    const since = this.completedAt.get(id) ?? Date.now();
    this.completedAt.set(id, since);
    return Date.now() - since < MS_FOR_FILES_TO_SHOW;
  }

  /** Some reasons, such as PartitionTimeLimit, keep a job waiting for ever. */
  private explainWait(reason: string): void {
    if (ORDINARY_REASONS.test(reason) || this.reasonsTold.has(reason)) return;
    this.reasonsTold.add(reason);
    this.settings.note(`Jobs are waiting in the queue; Slurm's reason is "${reason}".`);
  }

  /** Cancels every open element. Their tasks do not count as lost. */
  async cancel(): Promise<void> {
    await cancelJobs(openNames(this.ledger));
    this.ledger.open = [];
    this.save();
  }
}
