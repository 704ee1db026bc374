import { join } from "node:path";
import { FIT_OPTIONS, type MethodName } from "../../methods/options.ts";
import { planFit, runFit } from "../../workflows/fit.ts";
import { WHOLE_FIT } from "../../workflows/fit-tasks.ts";
import { EXIT_FAILED } from "../failures.ts";
import { type Flags, optionsFrom } from "../flags.ts";
import { loadModel, loadSeries } from "../load.ts";
import { openOutFolder } from "../out-folder.ts";
import { runWork } from "../run.ts";
import { printNote, printResult, printWarnings } from "../terminal.ts";

/** These spend their time in tasks, which Slurm shares out. A fit by any other method is sent to it whole. */
const METHODS_OF_TASKS: readonly (MethodName | undefined)[] = ["if2", "pmcmc", "spectral"];

export async function run(path: string, flags: Flags): Promise<void> {
  const given = optionsFrom(FIT_OPTIONS, flags);
  const model = await loadModel(given.model);
  const options = model === undefined ? given : { ...given, model };
  if (flags.by !== undefined) return (await import("./fit-batch.ts")).run(path, flags, options);

  const series = await loadSeries(path, flags, model);
  const folder = openOutFolder(flags, { command: "fit", input: series, options });
  const sendWhole = flags.on === "slurm" && !METHODS_OF_TASKS.includes(options.method);
  const result = await runWork(flags, folder, async (context) => {
    if (!sendWhole) return runFit(series, options, context);
    // What can be refused here should not wait in a queue first.
    await planFit(series, options);
    return (await context.map(WHOLE_FIT, [{ series, options }], "Fitting"))[0];
  });

  if (result.status !== "converged") process.exitCode = EXIT_FAILED;
  folder?.write(await (await import("../../report/files.ts")).resultFiles(result));
  printWarnings(result.warnings);
  await printResult(flags, result, async () =>
    (await import("../../report/summary.ts")).summariseFit(result),
  );
  if (folder) printNote(`Wrote ${join(folder.path, "report.html")}, with the result, its tables and plots.`);
}
