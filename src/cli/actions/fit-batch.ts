import { join } from "node:path";
import { readAllSeries } from "../../data/read.ts";
import type { FitOptions } from "../../methods/options.ts";
import { groupedWarnings, summariseBatch } from "../../report/batch-tables.ts";
import { hasConverged, runBatch } from "../../workflows/batch.ts";
import { EXIT_FAILED } from "../failures.ts";
import type { Flags } from "../flags.ts";
import { loadData, loadFile } from "../load.ts";
import { openOutFolder } from "../out-folder.ts";
import { runWork } from "../run.ts";
import { printNote, printResult, printWarnings } from "../terminal.ts";

/** `fit --by`. */
export async function run(path: string, flags: Flags, given: FitOptions): Promise<void> {
  const by = String(flags.by);
  const options =
    typeof given.locations === "string" ? { ...given, locations: await loadFile(given.locations) } : given;
  const places = await readAllSeries(...(await loadData(path, flags, options.model)));
  const folder = openOutFolder(flags, { command: "fit --by", input: places, options });
  const { batch, files } = await runWork(flags, folder, async (context) => {
    const batch = await runBatch(places, options, context);
    if (!folder) return { batch, files: [] };
    const { batchPage } = await import("../../report/batch-page.ts");
    const { batchFiles } = await import("../../report/batch-files.ts");
    return { batch, files: await batchFiles(batch, batchPage(batch, by), context) };
  });

  if (!batch.fits.some(hasConverged)) process.exitCode = EXIT_FAILED;
  folder?.write(files);
  printWarnings([...groupedWarnings(batch), ...batch.warnings]);
  await printResult(flags, batch, () => summariseBatch(batch, by));
  if (folder)
    printNote(`Wrote ${join(folder.path, "report.html")}, with the tables and a folder for each fit.`);
}
