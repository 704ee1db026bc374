import type { Markish } from "@observablehq/plot";
import { formatNumber } from "../../common/wording.ts";
import { type Axis, formatTick, hasLongTicks } from "./axes.ts";
import { bandDomain, type Curve, type Domain, lineWithBand } from "./band.ts";
import { COLOURS } from "./palette.ts";
import type { PlotRecipe, View } from "./section.ts";
import { formatInterval } from "./text.ts";
import { thin } from "./thin.ts";

export interface Dot {
  x: number;
  /** Null where missing. */
  y: number | null;
}

export interface CurvePlot {
  x: Axis;
  /** With the unit. */
  yLabel: string;
  curves?: readonly Curve[];
  /** Data, in order of x. */
  dots?: readonly Dot[];
  /** Names the dots in tooltips. */
  dotLabel?: string;
  /** Values at which to draw a dashed level line. */
  references?: readonly number[];
  /** Whether the vertical axis includes zero. */
  zero?: boolean;
  /** The vertical range, where it should not follow the curves. */
  domain?: Domain;
  /** A square-root scale shows both the troughs and the peaks of counts. */
  scale?: "linear" | "sqrt";
  height?: number;
  /** Further marks, drawn on top. */
  marks?: (view: View) => Markish[];
}

export function domainOf({ curves = [], dots = [], references = [], zero, domain }: CurvePlot): Domain {
  const include = [...dots.map(({ y }) => y), ...references, zero ? 0 : null];
  const points = curves.flatMap((curve) => curve.points);
  return domain ?? bandDomain(points, include);
}

/** One tooltip for each x, with whatever is drawn there. */
function tooltips(
  { Plot }: View,
  { x, curves = [], dots = [], dotLabel }: CurvePlot,
  [bottom, top]: Domain,
): Markish[] {
  const tips = new Map<number, { at: number; y: number; text: string }>();
  const add = (at: number, y: number, line: string): void => {
    const tip = tips.get(at) ?? { at, y: Math.min(top, Math.max(bottom, y)), text: x.describe(at) };
    tips.set(at, { ...tip, text: `${tip.text}\n${line}` });
  };
  const named = (label: string | undefined, text: string): string => (label ? `${label}: ${text}` : text);
  const onCurve = new Map(curves[0]?.points.map((point) => [point.x, point.estimate]));
  for (const dot of dots) {
    if (dot.y !== null && (dotLabel || dot.y !== onCurve.get(dot.x)))
      add(dot.x, dot.y, named(dotLabel, formatNumber(dot.y, 4)));
  }
  for (const { label, points } of curves) {
    for (const { x: at, estimate, lower = null, upper = null } of points) {
      if (estimate === null) continue;
      add(at, estimate, named(label, formatInterval({ estimate, lower, upper })));
    }
  }
  const data = [...tips.values()];
  const position = ({ at }: { at: number }): number | Date => x.at(at);
  return [
    Plot.ruleX(data, Plot.pointerX({ x: position, py: "y", stroke: COLOURS.grey })),
    Plot.tip(data, Plot.pointerX({ x: position, y: "y", title: "text", lineHeight: 1.3, lineWidth: 30 })),
  ];
}

export const MOST_DOTS = 2000;

/** Of very many dots, an even sample and the outliers. The outliers alone would look like a hollow cloud. */
function sampleDots(dots: readonly Dot[]): Dot[] {
  const present = dots.filter(({ y }) => y !== null);
  if (present.length <= MOST_DOTS) return present;
  const outliers = new Set(thin(present, 25, [({ y }) => y]));
  // Steps of the golden ratio keep in time with no weekly or yearly pattern.
  const isSampled = (i: number): boolean => (i * 0.6180339887498949) % 1 < MOST_DOTS / present.length;
  return present.filter((dot, i) => isSampled(i) || outliers.has(dot));
}

/** Round numbers that are about evenly spaced on a square-root scale. */
function rootTicks(top: number): number[] {
  const lowest = 10 ** Math.round(Math.log10(0.015 * top));
  const ticks = [0.12, 0.3, 0.56, 0.88].map((share) => {
    const half = 10 ** Math.floor(Math.log10(share * top)) / 2;
    const step = share * top < 5 * half ? half : 2 * half;
    return Number((step * Math.round((share * top) / step)).toPrecision(2));
  });
  const isApart = (tick: number, below: number): boolean =>
    Math.sqrt(tick / top) - Math.sqrt(below / top) > 0.09;
  const kept = [0];
  for (const tick of [lowest, ...ticks])
    if (tick <= top && isApart(tick, kept[kept.length - 1])) kept.push(tick);
  return kept;
}

function extentOf({ curves = [], dots = [] }: CurvePlot): Domain | undefined {
  const lists = [dots, ...curves.map(({ points }) => points)].filter((list) => list.length > 0);
  const ends = lists.flatMap((list) => [list[0].x, list[list.length - 1].x]);
  return ends.length > 0 ? [Math.min(...ends), Math.max(...ends)] : undefined;
}

/** The part of a plot over time that lies in a span. */
function within(plot: CurvePlot, span: View["span"]): CurvePlot {
  if (!span || !plot.x.isTime) return plot;
  const inside = ({ x }: { x: number }): boolean => span[0] <= x && x <= span[1];
  const curves = plot.curves?.map((curve) => ({ ...curve, points: curve.points.filter(inside) }));
  return { ...plot, curves, dots: plot.dots?.filter(inside) };
}

/** Lines with bands, data and reference lines against one axis: what most figures are. */
export function curvePlot(whole: CurvePlot): PlotRecipe {
  return (view) => {
    const { Plot, width, interactive, span } = view;
    const plot = within(whole, span);
    const { x, yLabel, curves = [], dots = [], references = [], scale = "linear", height } = plot;
    const domain = domainOf(plot);
    const shown = sampleDots(dots);
    const radius = Math.max(0.9, Math.min(3, 1.3 * Math.sqrt(width / shown.length)));
    return {
      height,
      ...(hasLongTicks(domain) && { marginLeft: 68 }),
      x: x.scale(width, extentOf(plot)),
      y: {
        label: yLabel,
        type: scale,
        domain,
        grid: true,
        ticks: scale === "sqrt" ? rootTicks(domain[1]) : 5,
        tickFormat: formatTick,
      },
      marks: [
        Plot.ruleY(references, { stroke: COLOURS.grey, strokeDasharray: "5 4" }),
        ...curves.flatMap((curve) => lineWithBand(view, x, curve, domain)),
        Plot.dot(shown, {
          x: (dot: Dot) => x.at(dot.x),
          y: "y",
          r: radius,
          fill: COLOURS.ink,
          fillOpacity: 0.8,
        }),
        ...(plot.marks?.(view) ?? []),
        ...(interactive ? tooltips(view, plot, domain) : []),
      ],
    };
  };
}
