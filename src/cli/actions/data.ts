import { readAllSeries } from "../../data/read.ts";
import { dataDocument, summariseData } from "../../report/data-summary.ts";
import type { Flags } from "../flags.ts";
import { loadData } from "../load.ts";
import { printResult, printWarnings } from "../terminal.ts";

export async function run(path: string, flags: Flags): Promise<void> {
  const outcomes = await readAllSeries(...(await loadData(path, flags)));
  const [first] = outcomes;
  if ("error" in first && outcomes.every((outcome) => "error" in outcome)) throw first.error;
  const document = dataDocument(outcomes);
  printWarnings(document.warnings);
  await printResult(flags, document, () => summariseData(outcomes, document.warnings));
}
