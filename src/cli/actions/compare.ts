import { join } from "node:path";
import { comparisonWarnings, summariseComparison } from "../../report/compare/summary.ts";
import { hasConverged } from "../../workflows/batch.ts";
import { runComparison } from "../../workflows/compare/compare.ts";
import { COMPARE_OPTIONS } from "../../workflows/compare/options.ts";
import { EXIT_FAILED } from "../failures.ts";
import { type Flags, optionsFrom } from "../flags.ts";
import { loadModel, loadSeries } from "../load.ts";
import { openOutFolder } from "../out-folder.ts";
import { runWork } from "../run.ts";
import { printNote, printResult, printWarnings } from "../terminal.ts";

export async function run(path: string, flags: Flags): Promise<void> {
  const given = optionsFrom(COMPARE_OPTIONS, flags);
  const model = await loadModel(given.model);
  const options = model === undefined ? given : { ...given, model };
  const series = await loadSeries(path, flags, model);
  const folder = openOutFolder(flags, { command: "compare", input: series, options });
  const comparison = await runWork(flags, folder, (context) => runComparison(series, options, context));

  if (!comparison.fits.some(hasConverged)) process.exitCode = EXIT_FAILED;
  folder?.write(await (await import("../../report/compare/files.ts")).comparisonFiles(comparison));
  printWarnings(comparisonWarnings(comparison));
  await printResult(flags, comparison, () => summariseComparison(comparison));
  if (folder)
    printNote(`Wrote ${join(folder.path, "report.html")}, with the tables and a folder for each fit.`);
}
