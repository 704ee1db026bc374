import { counted, formatNumber } from "../common/wording.ts";
import type { FitResult } from "../methods/result.ts";
import { answerOf } from "./fit/answer.ts";
import { describeFit, seriesName } from "./fit/subject.ts";
import { fitStatistics, quantitiesOf, quantityTable } from "./fit/tables.ts";
import { methodReportOf } from "./method-reports.ts";
import { textTable } from "./toolkit/table.ts";
import { bulleted, joinParagraphs, wrapText } from "./toolkit/text.ts";

function parameterLines(result: FitResult): string[] {
  const quantities = quantitiesOf(result);
  const found = quantities.filter(({ kind }) => kind !== "fixed");
  const fixed = quantities
    .filter(({ kind }) => kind === "fixed")
    .map(({ name, estimate }) => `${name}=${formatNumber(estimate)}`);
  return [
    ...(found.length > 0 ? textTable(quantityTable(result, found)) : []),
    ...(fixed.length > 0 ? wrapText(`Fixed: ${fixed.join(", ")}`) : []),
  ];
}

/** A fit in a screenful, for a terminal. Warnings are only counted: they go to standard error. */
export async function summariseFit(result: FitResult): Promise<string> {
  const { assumptions, warnings } = result;
  const codes = [...new Set(warnings.map(({ code }) => code))].join(", ");
  const caution = `This result comes with ${counted(warnings.length, "warning")}: ${codes}.`;
  return joinParagraphs([
    wrapText(answerOf(result)),
    wrapText(`${seriesName(result)}: ${describeFit(result)}`),
    parameterLines(result),
    textTable({ header: ["", ""], rows: fitStatistics(result) }),
    (await methodReportOf(result)).summary ?? [],
    bulleted("Assumptions", assumptions),
    warnings.length > 0 ? wrapText(caution) : [],
  ]);
}
