// The fits of a batch side by side, for the terminal, the overview page and CSV.

import type { Warning } from "../common/warning.ts";
import { counted, formatNumber, listInWords } from "../common/wording.ts";
import { mean, median } from "../numerics/summaries.ts";
import { type Batch, hasConverged, isFailure, isFit, type NamedFit } from "../workflows/batch.ts";
import { describeCoupling } from "./batch-coupling.ts";
import { doubtAbout } from "./fit/doubts.ts";
import { type Quantity, quantitiesOf } from "./fit/tables.ts";
import { perUnit } from "./toolkit/axes.ts";
import { type CsvCell, formatCsv } from "./toolkit/csv.ts";
import type { Table } from "./toolkit/section.ts";
import { textTable } from "./toolkit/table.ts";
import { formatInterval, formatPercent, joinParagraphs, wrapText } from "./toolkit/text.ts";

const FIRST_QUANTITIES = ["meanBeta", "R0", "rho"];

/** A fit's single numbers by name. `meanBeta` is there for every form of beta, so that places compare. */
export function numbersOf(fit: NamedFit): Map<string, Quantity> {
  const numbers = new Map(quantitiesOf(fit).map((quantity) => [quantity.name, quantity]));
  if (numbers.has("meanBeta") || fit.transmission.length === 0) return numbers;
  const estimate = mean(fit.transmission.map(({ beta }) => beta));
  const constant = numbers.get("beta") ?? { estimate, lower: null, upper: null, kind: "derived" };
  return numbers.set("meanBeta", { ...constant, name: "meanBeta" });
}

/** What is not fixed in some fit: the usual headline figures, then the rest. */
export function foundNames({ fits }: Batch): string[] {
  const quantities = fits.filter(isFit).flatMap((fit) => [...numbersOf(fit).values()]);
  const names = new Set(quantities.filter(({ kind }) => kind !== "fixed").map(({ name }) => name));
  names.delete("beta");
  return [...new Set([...FIRST_QUANTITIES.filter((name) => names.has(name)), ...names])];
}

const statusOf = (entry: Batch["fits"][number]): string => (isFit(entry) ? entry.status : "failed");

/** A fit's name, with any reason not to believe it. */
export function labelOf(fit: NamedFit): string {
  if (fit.status !== "converged") return `${fit.name} (not converged)`;
  return doubtAbout(fit) ? `${fit.name} (in doubt)` : fit.name;
}

/** A row a place. Failed ones are there too, so that none goes missing unnoticed. What all share is said once. */
export function overviewTable(batch: Batch, by: string, names: readonly string[]): Table {
  const fits = batch.fits.filter(isFit);
  const forms = new Set(fits.map(({ details }) => details.form?.chosen));
  const rows = batch.fits.map((entry) => {
    const fit = isFit(entry) ? entry : null;
    const numbers = fit && numbersOf(fit);
    const cells = names.map((name) => {
      const quantity = numbers?.get(name);
      if (!quantity) return null;
      return quantity.kind === "fixed"
        ? `${formatNumber(quantity.estimate)} (fixed)`
        : formatInterval(quantity);
    });
    const label = fit ? labelOf(fit) : `${entry.name} (failed)`;
    return [label, ...(forms.size > 1 ? [fit?.details.form?.chosen ?? null] : []), ...cells];
  });
  const [[first], [form]] = [fits, forms];
  const sentences = first && [
    `Estimates, with ${formatPercent(first.level)} intervals in brackets.`,
    names.includes("meanBeta") && `meanBeta is ${perUnit(first.timeUnit)}.`,
    forms.size === 1 && form && `The form of beta is ${form}.`,
  ];
  const header = [by, ...(forms.size > 1 ? ["Form"] : []), ...names];
  return { kind: "table", header, rows, caption: sentences?.filter(Boolean).join(" ") };
}

/** The range of mean beta; nothing where there are not two. */
function describeRange(fits: readonly NamedFit[], subject: string): string[] {
  const ranked = fits
    .flatMap((fit) => {
      const beta = numbersOf(fit).get("meanBeta");
      return beta && beta.kind !== "fixed" ? [{ name: fit.name, beta: beta.estimate }] : [];
    })
    .sort((a, b) => a.beta - b.beta);
  if (ranked.length < 2) return [];
  const [low, high] = [ranked[0], ranked[ranked.length - 1]].map(
    ({ name, beta }) => `${formatNumber(beta)} (${name})`,
  );
  const middle = formatNumber(median(ranked.map(({ beta }) => beta)));
  return [
    `${subject} mean transmission rate has a median of ${middle} ${perUnit(fits[0].timeUnit)}, and runs from ${low} to ${high}.`,
  ];
}

export function describeOutcomes({ fits }: Batch): string {
  const [converged, failed] = [fits.filter(hasConverged).length, fits.filter(isFailure).length];
  const unconverged = fits.length - converged - failed;
  const parts = [`${converged} converged`];
  if (unconverged > 0) parts.push(`${unconverged} did not converge`);
  if (failed > 0) parts.push(`${failed} could not be fitted`);
  return `Of ${counted(fits.length, "fit")}, ${listInWords(parts)}.`;
}

/** A fit in doubt would often set an end of the range, so it is left out. */
export function answerOfBatch(batch: Batch): string {
  const converged = batch.fits.filter(hasConverged);
  const sound = converged.filter((fit) => !doubtAbout(fit));
  const doubted = converged.length - sound.length;
  const findings =
    doubted > 0
      ? [
          `The warnings put ${doubted} of those that converged in doubt.`,
          ...describeRange(sound, "Among the others, the"),
        ]
      : describeRange(sound, "The");
  return [describeOutcomes(batch), ...findings].join(" ");
}

/** Why each failed fit failed. */
export function failureLines({ fits }: Batch): string[] {
  return fits.filter(isFailure).map(({ name, error }) => `${name}: ${error}`);
}

/** The fits' own warnings, once for each kind: forty places would otherwise repeat one forty times. */
export function groupedWarnings({ fits }: Batch): Warning[] {
  const kinds = new Map<string, Map<string, string>>();
  const fitted = fits.filter(isFit);
  for (const { name, warnings } of fitted) {
    for (const { code, message } of warnings) {
      const messages = kinds.get(code) ?? new Map<string, string>();
      kinds.set(code, messages.set(name, messages.get(name) ?? message));
    }
  }
  return [...kinds].map(([code, messages]) => {
    const [[first, message]] = messages;
    const who =
      messages.size === fitted.length && fitted.length > 1
        ? "Every fit"
        : listInWords([...messages.keys()], "and", 6);
    const alike = new Set(messages.values()).size === 1;
    return {
      code,
      message: alike ? `${who}: ${message}` : `${who} (worded for ${first}): ${message}`,
    };
  });
}

/** A batch for a terminal. */
export function summariseBatch(batch: Batch, by: string): string {
  const table = overviewTable(batch, by, foundNames(batch).slice(0, FIRST_QUANTITIES.length));
  return joinParagraphs([
    wrapText(answerOfBatch(batch)),
    [...textTable(table), ...wrapText(table.caption ?? "")],
    ...(batch.coupling ? [wrapText(describeCoupling(batch.coupling))] : []),
    ...failureLines(batch).map((line) => wrapText(line)),
  ]);
}

/** A row a place, with every number that was estimated or derived, and the place's folder. */
export function summaryCsv(batch: Batch, folders: readonly string[]): string {
  const names = foundNames(batch);
  const columns = names.flatMap((name) => [name, `${name}.lower`, `${name}.upper`]);
  const rows = batch.fits.map((entry, i): CsvCell[] => {
    const fit = isFit(entry) ? entry : null;
    const numbers = fit && numbersOf(fit);
    const values = names.flatMap((name) => {
      const quantity = numbers?.get(name);
      return [quantity?.estimate, quantity?.lower, quantity?.upper];
    });
    const codes = [...new Set(fit?.warnings.map(({ code }) => code))].join(" ");
    const statistics = [fit?.details.form?.chosen, fit?.logLik, fit?.df, fit?.aic];
    const ending = [codes, isFailure(entry) ? entry.error : null, fit && folders[i]];
    return [entry.name, statusOf(entry), ...statistics, ...values, ...ending];
  });
  const header = ["name", "status", "form", "logLik", "df", "aic", ...columns, "warnings", "error", "folder"];
  return formatCsv(header, rows);
}
