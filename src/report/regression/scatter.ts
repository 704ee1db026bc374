import type { Markish, ScaleOptions } from "@observablehq/plot";
import { formatTick } from "../toolkit/axes.ts";
import { MOST_DOTS } from "../toolkit/curve-plot.ts";
import { COLOURS } from "../toolkit/palette.ts";
import type { PlotRecipe } from "../toolkit/section.ts";

export interface ScatterPoint {
  x: number;
  y: number;
  lower?: number | null;
  upper?: number | null;
}

interface ScatterAxis {
  label: string;
  log?: boolean;
}

export interface ScatterPlot {
  x: ScatterAxis;
  y: ScatterAxis;
  /** In any order. Those that a log scale cannot show are left out. */
  dots: readonly ScatterPoint[];
  lines?: readonly { points: readonly ScatterPoint[]; colour: string; dashed?: boolean }[];
  height?: number;
}

/** Powers of ten; over a short range, 2 and 5 times them too. */
function logTicks(least: number, most: number, room: number): number[] {
  const [from, to] = [Math.floor(Math.log10(least)), Math.ceil(Math.log10(most))];
  const multiples = 3 * Math.log10(most / least) <= room ? [1, 2, 5] : [1];
  const ticks = Array.from({ length: to - from + 1 }, (_, i) => 10 ** (from + i))
    .flatMap((power) => multiples.map((multiple) => multiple * power))
    .filter((tick) => tick >= least && tick <= most);
  return ticks.filter((_, i) => i % Math.ceil(ticks.length / room) === 0);
}

function scaleOf({ label, log }: ScatterAxis, values: number[], room: number): ScaleOptions {
  if (!log) return { label, ticks: room, tickFormat: formatTick, inset: 4 };
  const least = values.reduce((a, b) => Math.min(a, b), Infinity) / 1.6;
  const most = values.reduce((a, b) => Math.max(a, b), 0) * 1.6;
  const ticks = logTicks(least, most, room);
  return { label, type: "log", domain: [least, most], ticks, tickFormat: formatTick };
}

/** Dots, with any bounds as bars, and lines through them. On a log scale an open bar runs to the edge. */
export function scatterPlot({ x, y, dots, lines = [], height }: ScatterPlot): PlotRecipe {
  return ({ Plot, width }) => {
    const isShown = (point: ScatterPoint): boolean => (!x.log || point.x > 0) && (!y.log || point.y > 0);
    const stride = Math.ceil(dots.length / MOST_DOTS);
    const shown = dots.filter((dot, i) => i % stride === 0 && isShown(dot));
    const curves = lines.map((line) => ({ ...line, points: line.points.filter(isShown) }));
    const all = [...shown, ...curves.flatMap(({ points }) => points)];
    const heights = all.flatMap((point) => [point.y, point.lower || point.y, point.upper || point.y]);
    const vertical = scaleOf(y, heights, 7);
    const [bottom, top] = vertical.domain ?? [];
    const barred = shown.filter(({ lower, upper }) => (lower ?? upper ?? null) !== null);
    const marks: Markish[] = [
      Plot.ruleX(barred, {
        x: "x",
        y1: (dot: ScatterPoint) => dot.lower || bottom,
        y2: (dot: ScatterPoint) => dot.upper ?? top,
        stroke: COLOURS.grey,
      }),
      Plot.dot(shown, {
        x: "x",
        y: "y",
        r: shown.length > 100 ? 1.5 : 3,
        fill: COLOURS.ink,
        fillOpacity: shown.length > 100 ? 0.45 : 0.8,
      }),
      ...curves.map(({ points, colour, dashed }) =>
        Plot.line(points, {
          x: "x",
          y: "y",
          stroke: colour,
          strokeWidth: 1.8,
          strokeDasharray: dashed ? "5 4" : undefined,
        }),
      ),
    ];
    const across = all.map((point) => point.x);
    return { height, x: scaleOf(x, across, Math.max(3, width / 80)), y: { ...vertical, grid: true }, marks };
  };
}
