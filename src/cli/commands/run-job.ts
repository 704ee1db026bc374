import type { Command } from "commander";

/** What a Slurm job runs. It is no part of the interface. */
export function register(program: Command): void {
  program
    .command("run-job <folder> <name> <index>", { hidden: true })
    .action(async (folder: string, name: string, index: string) => {
      const { runJob } = await import("../../runners/slurm/job.ts");
      const { findTask } = await import("../../workflows/tasks.ts");
      await runJob(folder, name, Number(index), findTask);
    });
}
