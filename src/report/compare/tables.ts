import { formatNumber } from "../../common/wording.ts";
import { isFit } from "../../workflows/batch.ts";
import { type ComparedFit, type Comparison, fitsOf } from "../../workflows/compare/compare.ts";
import { foundNames, numbersOf } from "../batch-tables.ts";
import { perUnit } from "../toolkit/axes.ts";
import type { Cell, Table } from "../toolkit/section.ts";
import { formatInterval, formatLogLik, formatPercent } from "../toolkit/text.ts";
import { atReports, averageOf, betaPoints, gapBetween, isFlat, pairsOf } from "./curves.ts";
import { aicExcesses, likelihoodGroups } from "./likelihoods.ts";
import { percent } from "./wording.ts";

/** Beyond this many fits, each is set against the first only. */
const MOST_FOR_ALL_PAIRS = 6;

/** Marks a fit whose numbers are not to be relied on, wherever they are shown. */
export const labelOf = ({ name, status }: ComparedFit): string =>
  status === "converged" ? name : `${name} (not converged)`;

const formOf = ({ details: { form }, varying }: ComparedFit): Cell =>
  form ? form.chosen + (varying.betaTrend ? " + trend" : "") : null;

function cellOf(fit: ComparedFit, name: string): Cell {
  const quantity = numbersOf(fit).get(name);
  if (!quantity) return null;
  return quantity.kind === "fixed" ? `${formatNumber(quantity.estimate)} (fixed)` : formatInterval(quantity);
}

/** A row for each fit. Failed ones are there too, so that none goes missing unnoticed. */
export function overviewTable(comparison: Comparison, quantities: readonly string[]): Table {
  const fits = fitsOf(comparison);
  const names = quantities.filter((name) => fits.some((fit) => numbersOf(fit).has(name)));
  const excesses = aicExcesses(fits);
  // Differences from two different bests would invite a comparison across them.
  const isRanked = likelihoodGroups(fits).filter((group) => group.fits.length > 1).length === 1;
  const rows = comparison.fits.map((entry): Cell[] => {
    const seconds = entry.seconds.toFixed(1);
    if (!isFit(entry))
      return [`${entry.name} (failed)`, null, ...names.map(() => null), ...(isRanked ? [null] : []), seconds];
    const excess = excesses.get(entry);
    return [
      labelOf(entry),
      formOf(entry),
      ...names.map((name) => cellOf(entry, name)),
      ...(isRanked ? [excess === undefined ? null : formatLogLik(excess)] : []),
      seconds,
    ];
  });
  const notes = [
    fits.length > 0 && `In brackets: ${formatPercent(fits[0].level)} intervals.`,
    names.includes("meanBeta") && `meanBeta is ${perUnit(fits[0].timeUnit)}.`,
    isRanked && "dAIC is the AIC less the least among the fits whose likelihoods compare.",
  ];
  const header = ["Fit", "Form of beta", ...names, ...(isRanked ? ["dAIC"] : []), "Seconds"];
  return { kind: "table", header, rows, caption: notes.filter(Boolean).join(" ") };
}

/** Every number that some fit estimates or derives. */
export function parametersTable(comparison: Comparison): Table {
  const fits = fitsOf(comparison);
  return {
    kind: "table",
    header: ["", ...fits.map(labelOf)],
    rows: foundNames(comparison).map((name) => [name, ...fits.map((fit) => cellOf(fit, name))]),
    caption: "A dash marks a number that the fit does not have.",
  };
}

export function pairsTable(fits: readonly ComparedFit[]): Table[] {
  const curves = fits
    .map((fit) => ({ fit, points: atReports(fits, betaPoints(fit)) }))
    .filter(({ points }) => points.length > 0);
  if (curves.every(({ points }) => isFlat(points))) return [];
  const pairs = pairsOf(curves).slice(0, curves.length > MOST_FOR_ALL_PAIRS ? curves.length - 1 : undefined);
  const rows = pairs.flatMap(([first, second]): Cell[][] => {
    const gap = gapBetween(first.points, second.points);
    if (!gap) return [];
    return [
      [
        labelOf(first.fit),
        labelOf(second.fit),
        (averageOf(second.points) / averageOf(first.points)).toFixed(2),
        `${(100 * Math.expm1(gap.shape)).toFixed(1)}%`,
        gap.correlation?.toFixed(2) ?? null,
        gap.overlap === null ? null : percent(gap.overlap),
      ],
    ];
  });
  if (rows.length === 0) return [];
  const caption =
    "Beta over the whole series, pair by pair. Level: the second fit's mean over the first's. Shape: the typical (root mean square) difference that is left once each curve is divided by its own level. Overlap: the share of reports at which the two intervals meet.";
  return [
    { kind: "table", header: ["Fit", "Against", "Level", "Shape", "Correlation", "Overlap"], rows, caption },
  ];
}

/** A table for each kind of likelihood, so that unlike ones never share a column. */
export function likelihoodTables(fits: readonly ComparedFit[]): Table[] {
  return likelihoodGroups(fits)
    .filter((group) => group.fits.length > 1)
    .map(({ kind, fits: ranked }) => ({
      kind: "table",
      header: ["Fit", `Log likelihood (${kind})`, "Effective parameters", "AIC", "Above the least"],
      rows: ranked.map(({ name, logLik, df, aic }) => [
        name,
        formatLogLik(logLik),
        df,
        formatLogLik(aic),
        formatLogLik(aic - ranked[0].aic),
      ]),
    }));
}

/** The particle filter measures any stochastic fit in the same way, whatever method found it. */
export function particleTable(fits: readonly ComparedFit[]): Table[] {
  const rows = fits.flatMap(({ name, particleLogLik: found, provenance }) =>
    found && provenance.options.family === fits[0].provenance.options.family
      ? [[name, formatLogLik(found.estimate), found.standardError]]
      : [],
  );
  if (rows.length < 2) return [];
  const caption =
    "Each stochastic fit, measured by the particle filter at its estimates. These compare across methods, but make no charge for parameters; a difference of under three standard errors means little.";
  return [
    { kind: "table", header: ["Fit", "Log likelihood (particle filter)", "Standard error"], rows, caption },
  ];
}
