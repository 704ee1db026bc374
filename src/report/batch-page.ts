import { type Batch, hasConverged, isFit, type NamedFit } from "../workflows/batch.ts";
import { couplingSection } from "./batch-coupling.ts";
import {
  answerOfBatch,
  failureLines,
  foundNames,
  groupedWarnings,
  labelOf,
  numbersOf,
  overviewTable,
} from "./batch-tables.ts";
import { cycleAxis, isLevel, isSeasonal } from "./fit/course.ts";
import { fittedColumns } from "./fit/fitted.ts";
import { perUnit, timeAxis } from "./toolkit/axes.ts";
import type { BandPoint } from "./toolkit/band.ts";
import { type CurvePlot, curvePlot } from "./toolkit/curve-plot.ts";
import { intervalPlot } from "./toolkit/interval-plot.ts";
import { COLOURS } from "./toolkit/palette.ts";
import {
  cautionsOf,
  type Figure,
  type LegendEntry,
  type Page,
  type Section,
  warningsSection,
} from "./toolkit/section.ts";
import { formatPercent, hasInterval } from "./toolkit/text.ts";

/** More make a page that a browser is slow to open; the tables and the places' own reports have the rest. */
const MOST_PANELS = 120;
const TABLE_COLUMNS = 3;
const RANKED_QUANTITIES = 3;

interface Multiples extends Pick<Figure, "name" | "title" | "caption" | "legend"> {
  /** Null for a fit that has nothing of this kind. */
  plotOf(fit: NamedFit): CurvePlot | null;
}

function smallMultiples(fits: readonly NamedFit[], { plotOf, ...figure }: Multiples): Figure[] {
  const panels = fits.flatMap((fit) => {
    const plot = plotOf(fit);
    return plot ? [{ title: labelOf(fit), plot: curvePlot({ ...plot, height: 160 }) }] : [];
  });
  if (panels.length === 0) return [];
  const cut = panels.length > MOST_PANELS ? ` These are the first ${MOST_PANELS} of ${panels.length}.` : "";
  return [{ kind: "figure", ...figure, caption: figure.caption + cut, plot: panels.slice(0, MOST_PANELS) }];
}

const seasonalPoints = ({ details }: NamedFit): BandPoint[] =>
  (details.seasonalBeta ?? []).map((row) => ({ ...row, x: row.season }));

function transmissionFigures(fits: readonly NamedFit[], legend: LegendEntry[]): Figure[] {
  const yLabel = `beta (${perUnit(fits[0].timeUnit)})`;
  const seasonal = smallMultiples(fits.filter(isSeasonal), {
    name: "seasonal-beta",
    title: "Transmission rate over the season",
    caption: "For the series in which beta repeats. Each panel has its own vertical scale.",
    legend,
    plotOf: (fit) => ({ x: cycleAxis(fit), yLabel, curves: [{ points: seasonalPoints(fit) }] }),
  });
  const others = smallMultiples(
    fits.filter((fit) => !isSeasonal(fit) && fit.transmission.length > 0),
    {
      name: "beta",
      title: "Transmission rate over time",
      caption: `${seasonal.length > 0 ? "For the other series. " : ""}Each panel has its own scales.`,
      legend,
      plotOf: ({ transmission, provenance }) => ({
        x: timeAxis(provenance.data.clock),
        yLabel,
        curves: [{ points: transmission.map((row) => ({ ...row, x: row.time, estimate: row.beta })) }],
        zero: isLevel(transmission.map(({ beta }) => beta)),
      }),
    },
  );
  return [...seasonal, ...others];
}

function fittedFigures(fits: readonly NamedFit[]): Figure[] {
  return smallMultiples(fits, {
    name: "fitted",
    title: "Reported and fitted counts",
    caption: "Each panel has its own scales.",
    legend: [
      { label: "Reported", colour: COLOURS.grey, shape: "line" },
      { label: "Fitted", colour: COLOURS.blue, shape: "line" },
    ],
    plotOf(fit: NamedFit): CurvePlot | null {
      const [first] = fittedColumns(fit);
      if (!first) return null;
      const curves = [
        {
          points: first.rows.map(({ reportTime, observed }) => ({ x: reportTime, estimate: observed })),
          colour: COLOURS.grey,
        },
        { points: first.rows.map(({ reportTime, mean }) => ({ x: reportTime, estimate: mean })) },
      ];
      return { x: timeAxis(fit.provenance.data.clock), yLabel: first.column, curves, zero: true };
    },
  });
}

/** One number across the places, on one scale, from least to greatest. */
function rankedFigure(fits: readonly NamedFit[], name: string): Figure[] {
  const rows = fits
    .flatMap((fit) => {
      const quantity = numbersOf(fit).get(name);
      return quantity && quantity.kind !== "fixed" ? [{ ...quantity, label: labelOf(fit) }] : [];
    })
    .sort((a, b) => a.estimate - b.estimate);
  if (rows.length < 2 || rows.length > MOST_PANELS) return [];
  const label = name === "meanBeta" ? `Mean beta (${perUnit(fits[0].timeUnit)})` : name;
  const plot = intervalPlot(rows, label);
  const caption = rows.some(hasInterval)
    ? `Converged fits, with ${formatPercent(fits[0].level)} intervals. One that reaches the edge goes on beyond it.`
    : "Converged fits. The method gives no interval for this.";
  return [{ kind: "figure", name: `across-${name}`, title: `${label} in each series`, caption, plot }];
}

/** True where R0 is the same multiple of mean beta everywhere, so that its plot would be the same. */
function repeatsBeta(fits: readonly NamedFit[]): boolean {
  const ratios = fits
    .map(numbersOf)
    .map((numbers) => Number(numbers.get("R0")?.estimate) / Number(numbers.get("meanBeta")?.estimate));
  return ratios.every((ratio) => Math.abs(ratio / ratios[0] - 1) < 0.01);
}

/** The overview of a batch. `by` is the column that tells the series apart. */
export function batchPage(batch: Batch, by: string): Page {
  const fits = batch.fits.filter(isFit);
  const names = foundNames(batch);
  const warnings = [
    ...batch.warnings.filter(({ code }) => code !== "fits-failed"),
    ...groupedWarnings(batch),
  ];
  const sections: Section[] = [
    { title: "Not fitted", blocks: cautionsOf(failureLines(batch)) },
    { title: "Estimates", blocks: [overviewTable(batch, by, names.slice(0, TABLE_COLUMNS))] },
    warningsSection(warnings),
    ...(batch.coupling ? [couplingSection(batch.coupling, by)] : []),
  ];
  if (fits.length > 0) {
    const legend: LegendEntry[] = [
      { label: "Estimate", colour: COLOURS.blue, shape: "line" },
      { label: `${formatPercent(fits[0].level)} interval`, colour: COLOURS.blue, shape: "band" },
    ];
    const ranked = names
      .filter((name) => name !== "R0" || !names.includes("meanBeta") || !repeatsBeta(fits))
      .slice(0, RANKED_QUANTITIES)
      .flatMap((name) => rankedFigure(fits.filter(hasConverged), name));
    sections.push(
      { title: "Transmission", blocks: transmissionFigures(fits, legend) },
      { title: "Side by side", blocks: ranked },
      { title: "Fit", blocks: fittedFigures(fits) },
    );
  }
  return {
    title: `Transmission rate by ${by}`,
    subtitle: `${fits.length > 0 ? `Method ${fits[0].method}. ` : ""}summary.csv has every estimate, and the folder places has each fit's own report.`,
    lead: answerOfBatch(batch),
    sections,
  };
}
