// The fits on the same axes. Each keeps its colour from figure to figure.

import type { ComparedFit } from "../../workflows/compare/compare.ts";
import { cycleAxis } from "../fit/course.ts";
import { fittedColumns } from "../fit/fitted.ts";
import { perUnit, timeAxis } from "../toolkit/axes.ts";
import type { BandPoint, Curve } from "../toolkit/band.ts";
import { type CurvePlot, curvePlot } from "../toolkit/curve-plot.ts";
import { COLOURS, colourOf } from "../toolkit/palette.ts";
import type { Figure, LegendEntry } from "../toolkit/section.ts";
import { formatPercent } from "../toolkit/text.ts";
import {
  averageOf,
  betaPoints,
  cyclePoints,
  isFlat,
  type Point,
  rtPoints,
  susceptiblePoints,
} from "./curves.ts";
import { labelOf } from "./tables.ts";

/** The colours that are neither the data's nor a reference line's. After them come the same, dashed. */
const OWN_COLOURS = 6;
/** More bands than this hide each other. */
const MOST_BANDS = 3;

export function styleOf(
  fit: ComparedFit,
  index: number,
): Omit<Curve, "points"> & { label: string; colour: string } {
  return {
    label: labelOf(fit),
    colour: colourOf(index % OWN_COLOURS),
    dashed: Math.floor(index / OWN_COLOURS) % 2 === 1,
  };
}

export const legendOf = (styles: readonly ReturnType<typeof styleOf>[]): LegendEntry[] =>
  styles.map(({ label, colour, dashed }) => ({ label, colour, shape: dashed ? "dashed" : "line" }));

interface Overlay extends Pick<Figure, "name" | "title" | "caption">, Omit<CurvePlot, "curves"> {
  /** Empty for a fit that has nothing of this kind. */
  pointsOf(fit: ComparedFit): readonly BandPoint[];
  bands?: boolean;
}

function overlay(
  fits: readonly ComparedFit[],
  { pointsOf, bands, name, title, caption, ...plot }: Overlay,
): Figure[] {
  const all = fits
    .map((fit, i) => ({ ...styleOf(fit, i), points: pointsOf(fit) }))
    .filter(({ points }) => points.length > 0);
  if (all.length === 0) return [];
  const isBanded = bands && all.length <= MOST_BANDS;
  const curves = isBanded
    ? all
    : all.map((curve) => ({ ...curve, points: curve.points.map(({ x, estimate }) => ({ x, estimate })) }));
  const data: LegendEntry[] = plot.dots ? [{ label: "Reported", colour: COLOURS.ink, shape: "dot" }] : [];
  return [
    {
      kind: "figure",
      name,
      title,
      caption: caption + (isBanded ? ` Bands are ${formatPercent(fits[0].level)} intervals.` : ""),
      legend: [...data, ...legendOf(all)],
      plot: curvePlot({ ...plot, curves }),
    },
  ];
}

function relative(points: readonly Point[]): BandPoint[] {
  const level = averageOf(points);
  return level > 0 ? points.map(({ x, estimate }) => ({ x, estimate: estimate / level })) : [];
}

export function transmissionFigures(fits: readonly ComparedFit[]): Figure[] {
  const [first] = fits;
  const time = timeAxis(first.provenance.data.clock);
  const yLabel = `beta (${perUnit(first.timeUnit)})`;
  const isSeasonal = fits.some((fit) => cyclePoints(fit).length > 0);
  const varies = fits.some((fit) => !isFlat(betaPoints(fit)));
  // A constant beta is a seasonal pattern too, and belongs beside the others.
  const cycleOf = (fit: ComparedFit): Point[] =>
    isFlat(betaPoints(fit))
      ? [0, 1].flatMap((x) =>
          betaPoints(fit)
            .slice(0, 1)
            .map((point) => ({ ...point, x })),
        )
      : cyclePoints(fit);
  const season = overlay(isSeasonal ? fits : [], {
    name: "seasonal-beta",
    title: "Transmission rate over the season",
    caption: "One cycle, for the fits in which beta repeats.",
    x: cycleAxis(first),
    yLabel,
    pointsOf: cycleOf,
    bands: true,
  });
  const shape = overlay(varies ? fits : [], {
    name: "shape",
    title: "The shape alone",
    caption: "Each curve divided by its own mean, which sets aside any disagreement about the level.",
    x: isSeasonal ? cycleAxis(first) : time,
    yLabel: "beta over its mean",
    references: [1],
    pointsOf: (fit) => relative(isSeasonal ? cycleOf(fit) : betaPoints(fit)),
  });
  const course = overlay(fits, {
    name: "beta",
    title: "Transmission rate over time",
    caption: "Every method's beta is the continuous-time rate, so the curves compare directly.",
    x: time,
    yLabel,
    pointsOf: betaPoints,
    bands: varies && !isSeasonal,
    zero: !varies,
    height: varies ? undefined : 180,
  });
  const rt = overlay(fits, {
    name: "rt",
    title: "Effective reproduction number",
    caption:
      "Above the dashed line at 1 the epidemic grows. Counts show Rt more directly than they show beta.",
    x: time,
    yLabel: "Rt (infections per case)",
    references: [1],
    pointsOf: rtPoints,
  });
  return [...(isSeasonal ? [...season, ...shape, ...course] : [...course, ...shape]), ...rt];
}

export function dataFigures(fits: readonly ComparedFit[]): Figure[] {
  const x = timeAxis(fits[0].provenance.data.clock);
  const counts = fittedColumns(fits[0]).flatMap(({ column, suffix, rows }) =>
    overlay(fits, {
      name: `fit${suffix}`,
      title: `Reported and fitted counts${suffix && `: ${column}`}`,
      caption:
        "These curves are no contest. A filter or a regression predicts each report from the one before, a smoother sees the report itself, and a trajectory or a free simulation runs from the start without correction.",
      x,
      yLabel: column,
      zero: true,
      dots: rows.map(({ reportTime, observed }) => ({ x: reportTime, y: observed })),
      dotLabel: "Reported",
      pointsOf: (fit) =>
        (fittedColumns(fit).find((each) => each.column === column || suffix === "")?.rows ?? []).map(
          ({ reportTime, mean }) => ({
            x: reportTime,
            estimate: mean,
          }),
        ),
    }),
  );
  const susceptibles = overlay(fits, {
    name: "susceptibles",
    title: "Number susceptible",
    caption: "Not observed. A fit with fewer susceptibles needs a higher beta to explain the same counts.",
    x,
    yLabel: "Susceptible (people)",
    zero: true,
    pointsOf: susceptiblePoints,
  });
  return [...counts, ...susceptibles];
}
