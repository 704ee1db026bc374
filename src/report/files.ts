import type { FitResult } from "../methods/result.ts";
import { datedRows } from "./fit/fitted.ts";
import { quantitiesOf } from "./fit/tables.ts";
import { methodReportOf } from "./method-reports.ts";
import { fitPage } from "./report.ts";
import { type CsvCell, formatCsv } from "./toolkit/csv.ts";
import { renderPage } from "./toolkit/page.ts";
import type { OutputFile } from "./toolkit/section.ts";
import { svgFiles } from "./toolkit/svg.ts";

export interface ResultTable {
  name: string;
  header: readonly string[];
  rows: CsvCell[][];
}

function tableOf<Key extends string>(
  name: string,
  header: readonly Key[],
  rows: readonly Partial<Record<NoInfer<Key>, CsvCell>>[],
): ResultTable {
  return { name, header, rows: rows.map((row) => header.map((key) => row[key])) };
}

/** The columns have the names of the fields of `result.json`, and are the same for every method. */
export function resultTables(result: FitResult): ResultTable[] {
  const quantities = quantitiesOf(result).map((row) => ({ ...row, fixed: row.kind === "fixed" }));
  const fitted = datedRows(result);
  const bounds = ["R0Lower", "R0Upper", "RtLower", "RtUpper"] as const;
  return [
    tableOf("parameters.csv", ["name", "estimate", "lower", "upper", "fixed", "kind"], quantities),
    tableOf(
      "transmission.csv",
      ["time", "date", "beta", "lower", "upper", "R0", "Rt", ...bounds],
      result.transmission,
    ),
    tableOf(
      "fitted.csv",
      ["column", "time", "observed", "mean", "lower", "upper", "residual", "date"],
      fitted,
    ),
  ];
}

/** Everything that is made from a result: the tables, the report and its plots. */
export async function reportFiles(result: FitResult): Promise<OutputFile[]> {
  const page = await fitPage(result);
  return [
    ...resultTables(result).map(({ name, header, rows }) => ({ name, content: formatCsv(header, rows) })),
    ...((await methodReportOf(result)).files?.() ?? []),
    { name: "report.html", content: await renderPage(page) },
    ...(await svgFiles(page.sections)),
  ];
}

/** The files of `--out`. */
export async function resultFiles(result: FitResult): Promise<OutputFile[]> {
  return [
    { name: "result.json", content: `${JSON.stringify(result, null, 2)}\n` },
    ...(await reportFiles(result)),
  ];
}
