import { existsSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { BUILT_IN_NAMES } from "../../model/options.ts";
import { STUDY_FILES, studyFiles, summariseStudy } from "../../report/study.ts";
import { defineStudy, type StudyFile, type TruthOptions } from "../../workflows/study/file.ts";
import { STUDY_NAMES, STUDY_OPTIONS } from "../../workflows/study/options.ts";
import { runStudy } from "../../workflows/study/study.ts";
import { EXIT_FAILED } from "../failures.ts";
import { type Flags, optionsFrom } from "../flags.ts";
import { loadCovariates, loadModel, loadText } from "../load.ts";
import { openOutFolder } from "../out-folder.ts";
import { runWork } from "../run.ts";
import { printNote, printResult, printWarnings } from "../terminal.ts";

/** Replaces the names of model and data files, which are relative to the study file, by their contents. */
async function loadNamedFiles(file: StudyFile, folder: string): Promise<void> {
  const beside = (name: string): string => (isAbsolute(name) ? name : join(folder, name));
  const scenarios = [file, ...Object.values(file.scenarios ?? {})];
  const methods = Array.isArray(file.methods) ? [] : Object.values(file.methods ?? {});
  const parts: TruthOptions[] = [
    ...scenarios.flatMap(({ truth = {}, fit = {} }) => [truth, fit]),
    ...methods,
  ];
  for (const part of parts) {
    const { model, data, population, births, timeUnit } = part;
    const isName = typeof model === "string" && !/[\n{]/.test(model);
    if (isName && !BUILT_IN_NAMES.some((name) => name === model)) part.model = await loadModel(beside(model));
    if (typeof data !== "string") continue;
    const series = await loadCovariates({ data: beside(data), population, births, timeUnit }, {});
    Object.assign(part, { data: series, population: undefined, births: undefined, timeUnit: undefined });
  }
}

/** A word that is no file stays a name, for the library to find or refuse. */
async function loadStudy(name: string): Promise<string | StudyFile> {
  const isName = STUDY_NAMES.some((each) => each === name) || (/^\w[\w-]*$/.test(name) && !existsSync(name));
  if (isName) return name;
  const file = await defineStudy(await loadText(name), name);
  await loadNamedFiles(file, dirname(name));
  return file;
}

export async function run(name: string, flags: Flags): Promise<void> {
  const options = optionsFrom(STUDY_OPTIONS, flags);
  const source = await loadStudy(name);
  const folder = openOutFolder(flags, { command: "study", input: source, options }, STUDY_FILES);
  const result = await runWork(flags, folder, (context) => runStudy(source, options, context));
  if (result.rows.every(({ failures, runs }) => failures === runs)) process.exitCode = EXIT_FAILED;
  folder?.write(await studyFiles(result));
  printWarnings(result.warnings);
  await printResult(flags, result, () => summariseStudy(result));
  if (folder) printNote(`Wrote ${join(folder.path, "report.html")}, with the result, its tables and plots.`);
}
