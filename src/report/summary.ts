import { formatNumber } from "../common/wording.ts";
import type { FitResult } from "../methods/result.ts";
import { answerOf, countOf, describeFit, seriesName } from "./fit/answer.ts";
import { fitStatistics, quantitiesOf, quantityTable } from "./fit/tables.ts";
import { methodReportOf } from "./method-reports.ts";
import { textTable } from "./toolkit/table.ts";
import { printable, wrapText } from "./toolkit/text.ts";

const WIDTH = 80;

function bullet(text: string): string[] {
  return wrapText(text, WIDTH - 2).map((line, i) => (i === 0 ? "- " : "  ") + line);
}

function parameterLines(result: FitResult): string[] {
  const quantities = quantitiesOf(result);
  const found = quantities.filter(({ kind }) => kind !== "fixed");
  const fixed = quantities
    .filter(({ kind }) => kind === "fixed")
    .map(({ name, estimate }) => `${name}=${formatNumber(estimate)}`);
  return [
    ...(found.length > 0 ? textTable(quantityTable(result, found)) : []),
    ...(fixed.length > 0 ? wrapText(`Fixed: ${fixed.join(", ")}`, WIDTH) : []),
  ];
}

/** A fit in a screenful, for a terminal. Warnings are only counted: they go to standard error. */
export async function summariseFit(result: FitResult): Promise<string> {
  const { assumptions, warnings } = result;
  const codes = [...new Set(warnings.map(({ code }) => code))].join(", ");
  const caution = `This result comes with ${countOf(warnings.length, "warning")}: ${codes}.`;
  const paragraphs = [
    wrapText(answerOf(result), WIDTH),
    wrapText(`${seriesName(result)}: ${describeFit(result)}`, WIDTH),
    parameterLines(result),
    textTable({ header: ["", ""], rows: fitStatistics(result) }),
    (await methodReportOf(result)).summary ?? [],
    assumptions.length > 0 ? ["Assumptions", ...assumptions.flatMap(bullet)] : [],
    warnings.length > 0 ? wrapText(caution, WIDTH) : [],
  ];
  const text = paragraphs.filter((lines) => lines.length > 0).map((lines) => lines.join("\n"));
  return `${printable(text.join("\n\n"))}\n`;
}
