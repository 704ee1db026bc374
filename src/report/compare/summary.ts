import type { Warning } from "../../common/warning.ts";
import { listInWords } from "../../common/wording.ts";
import { hasConverged } from "../../workflows/batch.ts";
import { type Comparison, fitsOf } from "../../workflows/compare/compare.ts";
import { describeOutcomes, failureLines } from "../batch-tables.ts";
import { doubtAbout } from "../fit/doubts.ts";
import { textTable } from "../toolkit/table.ts";
import { bulleted, joinParagraphs, wrapText } from "../toolkit/text.ts";
import { levelFindings } from "./levels.ts";
import { likelihoodSentences } from "./likelihoods.ts";
import { shapeFindings } from "./shapes.ts";
import { overviewTable } from "./tables.ts";
import { type Finding, namesOf } from "./wording.ts";

/** Among the fits that converged. */
export function findingsOf(comparison: Comparison): Finding[] {
  const fits = fitsOf(comparison).filter(hasConverged);
  return fits.length > 1 ? [...levelFindings(fits), ...shapeFindings(fits)] : [];
}

export const textsOf = (findings: readonly Finding[], agree: boolean): string[] =>
  findings.filter((finding) => finding.agree === agree).map(({ text }) => text);

const topicsOf = (findings: readonly Finding[]): string => listInWords(findings.map(({ topic }) => topic));

/** The comparison in a sentence or two. */
export function verdictOf(comparison: Comparison, findings: readonly Finding[]): string {
  const [agreed, disputed] = [true, false].map((agree) =>
    topicsOf(findings.filter((finding) => !finding.open && finding.agree === agree)),
  );
  const open = topicsOf(findings.filter((finding) => finding.open));
  const doubted = fitsOf(comparison).filter((fit) => hasConverged(fit) && doubtAbout(fit));
  const allConverged = comparison.fits.every(hasConverged);
  const who = allConverged ? `The ${comparison.fits.length} fits` : "Those that converged";
  return [
    (!allConverged || findings.length === 0) && describeOutcomes(comparison),
    agreed && `${who} agree on ${agreed}.`,
    disputed && `${agreed ? "They" : who} differ on ${disputed}.`,
    open && `The data leave open ${open}.`,
    doubted.length > 0 && `The warnings put ${namesOf(doubted)} in doubt.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** Each text once, after the names of the fits that have it; with no names where all do. */
export function byFits(
  comparison: Comparison,
  textsIn: (fit: ReturnType<typeof fitsOf>[number]) => readonly string[],
): string[] {
  const fits = fitsOf(comparison);
  const texts = [...new Set(fits.flatMap(textsIn))].map((text) => ({
    text,
    holders: fits.filter((fit) => textsIn(fit).includes(text)),
  }));
  return [
    ...texts.filter(({ holders }) => holders.length === fits.length).map(({ text }) => text),
    ...texts
      .filter(({ holders }) => holders.length < fits.length)
      .map(({ text, holders }) => `${namesOf(holders)}: ${text}`),
  ];
}

/** The fits' warnings and the comparison's own. */
export function comparisonWarnings(comparison: Comparison): Warning[] {
  const messages = byFits(comparison, ({ warnings }) => warnings.map(({ message }) => message));
  return [...messages.map((message) => ({ code: "of-fits", message })), ...comparison.warnings];
}

/** A comparison for a terminal. */
export function summariseComparison(comparison: Comparison): string {
  const findings = findingsOf(comparison);
  const table = overviewTable(comparison, ["meanBeta", "R0"]);
  return joinParagraphs([
    wrapText(verdictOf(comparison, findings)),
    [...textTable(table), ...wrapText(table.caption ?? "")],
    bulleted("Where they agree", textsOf(findings, true)),
    bulleted("Where they differ", textsOf(findings, false)),
    bulleted("Which fits best", likelihoodSentences(fitsOf(comparison))),
    bulleted("Not fitted", failureLines(comparison)),
  ]);
}
