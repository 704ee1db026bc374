import { existsSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { BetafitError, InputError } from "../../common/errors.ts";
import type { Warning } from "../../common/warning.ts";
import type { FitResult } from "../../methods/result.ts";
import { comparisonFiles, comparisonReportFiles } from "../../report/compare/files.ts";
import { comparisonWarnings, summariseComparison } from "../../report/compare/summary.ts";
import { reportFiles, resultFiles } from "../../report/files.ts";
import { summariseFit } from "../../report/summary.ts";
import type { OutputFile } from "../../report/toolkit/section.ts";
import type { Comparison } from "../../workflows/compare/compare.ts";
import { isComparison, readStored } from "../../workflows/compare/stored.ts";
import type { Flags } from "../flags.ts";
import { loadResult } from "../load-result.ts";
import { openOutFolder, refreshOutFolder } from "../out-folder.ts";
import { printNote, printResult, printWarnings } from "../terminal.ts";

interface Drawn {
  summary: string;
  files: OutputFile[];
  warnings: Warning[];
}

function isResultOf(folder: string, file: string): boolean {
  const own = join(folder, "result.json");
  return file !== "-" && existsSync(own) && realpathSync(own) === realpathSync(file);
}

/** A method's own details are not checked on reading, so damage to them shows only when they are drawn. */
async function draw(result: FitResult | Comparison, file: string, withResult: boolean): Promise<Drawn> {
  try {
    if (isComparison(result)) {
      const files = await (withResult ? comparisonFiles : comparisonReportFiles)(result);
      return { summary: summariseComparison(result), files, warnings: comparisonWarnings(result) };
    }
    const files = await (withResult ? resultFiles : reportFiles)(result);
    return { summary: await summariseFit(result), files, warnings: result.warnings };
  } catch (error) {
    if (error instanceof BetafitError || !(error instanceof Error)) throw error;
    const failure = new InputError({
      code: "bad-result",
      problem: `The result cannot be drawn (${error.message}).`,
      remedy: 'If its "details" were edited, run the fit again; if not, this is a fault in betafit.',
      place: { file },
    });
    throw Object.assign(failure, { stack: error.stack });
  }
}

export async function run(path: string, flags: Flags): Promise<void> {
  if (path === "-" && flags.out === undefined) {
    const problem = "A result from standard input has no folder for its report.";
    throw new InputError({ code: "missing-out", problem, remedy: "Give --out DIR." });
  }
  const { file, result } = await loadResult(path, readStored);
  const out = flags.out ?? dirname(file);
  // Any folder but the result's own may hold another run's files.
  const description = { command: "report", input: result, options: {} };
  const folder = isResultOf(out, file) ? null : openOutFolder({ ...flags, out }, description);
  const { summary, files, warnings } = await draw(result, file, folder !== null);
  if (folder) folder.write(files);
  else refreshOutFolder(out, files);
  printWarnings(warnings);
  await printResult(flags, result, () => summary);
  printNote(`Wrote ${join(out, "report.html")}, with its tables and plots.`);
}
