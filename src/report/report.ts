import type { FitResult } from "../methods/result.ts";
import type { Comparison } from "../workflows/compare/compare.ts";
import { answerOf } from "./fit/answer.ts";
import { doubtAbout } from "./fit/doubts.ts";
import { parametersSection, statisticsSection } from "./fit/estimates.ts";
import { fittedSection } from "./fit/fitted.ts";
import { profilesSection } from "./fit/profiles.ts";
import { assumptionsSection, readingSection, rerunSection } from "./fit/provenance.ts";
import { residualsSection } from "./fit/residuals.ts";
import { describeFit, seriesName } from "./fit/subject.ts";
import { susceptiblesSection, transmissionSection, varyingSection } from "./fit/transmission.ts";
import { methodReportOf } from "./method-reports.ts";
import { renderPage } from "./toolkit/page.ts";
import { type Page, type Section, warningsSection } from "./toolkit/section.ts";

/** The sections of a fit's report in their order, grouped as the app shows them. */
export async function fitSections(
  result: FitResult,
): Promise<Record<"curves" | "parameters" | "checks" | "record", Section[]>> {
  return {
    curves: [
      transmissionSection(result),
      fittedSection(result),
      susceptiblesSection(result),
      varyingSection(result),
    ],
    parameters: [parametersSection(result), statisticsSection(result), assumptionsSection(result)],
    checks: [
      residualsSection(result),
      profilesSection(result),
      ...((await methodReportOf(result)).sections ?? []),
    ],
    record: [readingSection(result), rerunSection(result)],
  };
}

export async function fitPage(result: FitResult): Promise<Page> {
  const sections = [warningsSection(result.warnings), ...Object.values(await fitSections(result)).flat()];
  return {
    title: `Transmission rate: ${seriesName(result)}`,
    subtitle: describeFit(result),
    lead: answerOf(result),
    inDoubt: doubtAbout(result) !== null,
    sections: sections.filter(({ blocks }) => blocks.length > 0),
  };
}

/** A fit or a comparison as one HTML page, with its plots, that needs no other file and no network. */
export async function renderReport(result: FitResult | Comparison): Promise<string> {
  if (!("fits" in result)) return renderPage(await fitPage(result));
  return renderPage((await import("./compare/page.ts")).comparisonPage(result));
}
