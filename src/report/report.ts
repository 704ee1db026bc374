import type { FitResult } from "../methods/result.ts";
import { answerOf, describeFit, seriesName } from "./fit/answer.ts";
import { parametersSection, statisticsSection } from "./fit/estimates.ts";
import { fittedSection } from "./fit/fitted.ts";
import { profilesSection } from "./fit/profiles.ts";
import { assumptionsSection, readingSection, rerunSection } from "./fit/provenance.ts";
import { residualsSection } from "./fit/residuals.ts";
import { susceptiblesSection, transmissionSection, varyingSection } from "./fit/transmission.ts";
import { methodReportOf } from "./method-reports.ts";
import { renderPage } from "./toolkit/page.ts";
import type { Page, Section } from "./toolkit/section.ts";

function warningsSection({ warnings }: FitResult): Section {
  const items = [...new Set(warnings.map(({ message }) => message))];
  return { title: "Warnings", blocks: items.length > 0 ? [{ kind: "list", items, warning: true }] : [] };
}

/** The report of a fit as data, for `renderPage` or for a live page. */
export async function fitPage(result: FitResult): Promise<Page> {
  const sections = [
    warningsSection(result),
    transmissionSection(result),
    fittedSection(result),
    susceptiblesSection(result),
    varyingSection(result),
    residualsSection(result),
    parametersSection(result),
    statisticsSection(result),
    profilesSection(result),
    ...((await methodReportOf(result)).sections ?? []),
    assumptionsSection(result),
    readingSection(result),
    rerunSection(result),
  ];
  return {
    title: `Transmission rate: ${seriesName(result)}`,
    subtitle: describeFit(result),
    lead: answerOf(result),
    sections: sections.filter(({ blocks }) => blocks.length > 0),
  };
}

/** A fit as one HTML page, with its plots, that needs no other file and no network. */
export async function renderReport(result: FitResult): Promise<string> {
  return renderPage(await fitPage(result));
}
