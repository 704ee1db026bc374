import type { Markish } from "@observablehq/plot";
import { formatNumber } from "../../common/wording.ts";
import { type Axis, formatTick } from "./axes.ts";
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
  { x, curves = [], dots = [] }: CurvePlot,
  [bottom, top]: Domain,
): Markish[] {
  const tips = new Map<number, { at: number; y: number; text: string }>();
  const add = (at: number, y: number, line: string): void => {
    const tip = tips.get(at) ?? { at, y: Math.min(top, Math.max(bottom, y)), text: x.describe(at) };
    tips.set(at, { ...tip, text: `${tip.text}\n${line}` });
  };
  for (const dot of dots) if (dot.y !== null) add(dot.x, dot.y, formatNumber(dot.y, 4));
  for (const { label, points } of curves) {
    for (const { x: at, estimate, lower = null, upper = null } of points) {
      if (estimate === null) continue;
      add(at, estimate, (label ? `${label}: ` : "") + formatInterval({ estimate, lower, upper }));
    }
  }
  const data = [...tips.values()];
  const position = ({ at }: { at: number }): number | Date => x.at(at);
  return [
    Plot.ruleX(data, Plot.pointerX({ x: position, py: "y", stroke: COLOURS.grey })),
    Plot.tip(data, Plot.pointerX({ x: position, y: "y", title: "text" })),
  ];
}

/** Lines with bands, data and reference lines against one axis: what most figures are. */
export function curvePlot(plot: CurvePlot): PlotRecipe {
  return (view) => {
    const { Plot, width, interactive } = view;
    const { x, yLabel, curves = [], dots = [], references = [], scale = "linear", height } = plot;
    const domain = domainOf(plot);
    const present = dots.filter(({ y }) => y !== null);
    const shown = thin(present, width, [({ y }) => y]);
    const radius = Math.max(0.9, Math.min(3, 1.3 * Math.sqrt(width / shown.length)));
    return {
      height,
      x: x.scale(width),
      y: { label: yLabel, type: scale, domain, grid: true, ticks: 5, tickFormat: formatTick },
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
