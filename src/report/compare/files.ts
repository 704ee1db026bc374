import { isFailure } from "../../workflows/batch.ts";
import { type ComparedFit, type Comparison, fitsOf } from "../../workflows/compare/compare.ts";
import { folderNames } from "../batch-files.ts";
import { foundNames, numbersOf } from "../batch-tables.ts";
import { resultFiles, resultTables } from "../files.ts";
import { type CsvCell, formatCsv } from "../toolkit/csv.ts";
import { renderPage } from "../toolkit/page.ts";
import type { OutputFile } from "../toolkit/section.ts";
import { svgFiles } from "../toolkit/svg.ts";
import { aicExcesses } from "./likelihoods.ts";
import { comparisonPage } from "./page.ts";

/** A row for each fit. */
function summaryCsv(comparison: Comparison, folders: readonly string[]): string {
  const names = foundNames(comparison);
  const excesses = aicExcesses(fitsOf(comparison));
  const statistics = ["method", "form", "logLik", "logLikKind", "df", "aic", "deltaAic"];
  const columns = [
    ...statistics,
    ...names.flatMap((name) => [name, `${name}.lower`, `${name}.upper`]),
    "warnings",
    "folder",
  ];
  const rows = comparison.fits.map((entry, i): CsvCell[] => {
    const { name, seconds } = entry;
    if (isFailure(entry)) return [name, "failed", seconds, ...columns.map(() => null), entry.error];
    const { status, method, details, logLik, logLikKind, df, aic, warnings } = entry;
    const numbers = numbersOf(entry);
    const values = names
      .map((each) => numbers.get(each))
      .flatMap((found) => [found?.estimate, found?.lower, found?.upper]);
    const codes = [...new Set(warnings.map(({ code }) => code))].join(" ");
    const measures = [method, details.form?.chosen, logLik, logLikKind, df, aic, excesses.get(entry)];
    return [name, status, seconds, ...measures, ...values, codes, folders[i], null];
  });
  return formatCsv(["name", "status", "seconds", ...columns, "error"], rows);
}

/** Each table of a single fit, for all the fits, with a first column that names the fit. */
function combinedTables(fits: readonly ComparedFit[]): OutputFile[] {
  const tables = fits.map(resultTables);
  return (tables[0] ?? []).map(({ name, header }, t) => ({
    name,
    content: formatCsv(
      ["fit", ...header],
      fits.flatMap((fit, i) => tables[i][t].rows.map((row) => [fit.name, ...row])),
    ),
  }));
}

/** Everything that is made from a comparison: its tables, report and plots, and under `fits` those of each fit. */
export async function comparisonReportFiles(comparison: Comparison): Promise<OutputFile[]> {
  const page = comparisonPage(comparison);
  const folders = folderNames(comparison.fits.map(({ name }) => name)).map((name) => `fits/${name}`);
  const files = [
    { name: "summary.csv", content: summaryCsv(comparison, folders) },
    ...combinedTables(fitsOf(comparison)),
    { name: "report.html", content: await renderPage(page) },
    ...(await svgFiles(page.sections)),
  ];
  for (const [i, entry] of comparison.fits.entries()) {
    if (isFailure(entry)) continue;
    const { name: _name, seconds: _seconds, ...fit } = entry;
    for (const file of await resultFiles(fit)) files.push({ ...file, name: `${folders[i]}/${file.name}` });
  }
  return files;
}

/** The files of `compare --out`. */
export async function comparisonFiles(comparison: Comparison): Promise<OutputFile[]> {
  return [
    { name: "result.json", content: `${JSON.stringify(comparison)}\n` },
    ...(await comparisonReportFiles(comparison)),
  ];
}
