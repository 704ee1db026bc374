import type { Profile } from "../../methods/result.ts";
import { type Axis, formatTick, numberAxis } from "./axes.ts";
import type { BandPoint, Curve } from "./band.ts";
import { curvePlot } from "./curve-plot.ts";
import type { PlotRecipe } from "./section.ts";

/** How far below the peak the axis goes, in multiples of the drop to the cut-off. */
const DEPTH = 3;
/** Values that span more than this factor get a log scale. */
const WIDE = 100;
const MOST_TICKS = 4;

type Point = BandPoint & { estimate: number };

export const peakOf = ({ points, cutOff }: Profile): number =>
  points.reduce((most, { logLik }) => Math.max(most, logLik), cutOff);

function belowPeak(profile: Profile): Point[] {
  const peak = peakOf(profile);
  return profile.points
    .map(({ value, logLik }) => ({ x: value, estimate: logLik - peak }))
    .sort((a, b) => a.x - b.x);
}

/** A line that leaves the plot is cut where it does, so that its slope stays true. */
function cutAt(floor: number, points: readonly Point[]): Point[] {
  return points.flatMap((point, i) => {
    if (point.estimate >= floor) return [point];
    const inside = [points[i - 1], points[i + 1]].filter((other) => other?.estimate >= floor);
    return inside.map(({ x, estimate }) => ({
      x: x + ((floor - estimate) / (point.estimate - estimate)) * (point.x - x),
      estimate: floor,
    }));
  });
}

function axisFor(name: string, values: readonly number[]): Axis {
  const [least, greatest] = [Math.min(...values), Math.max(...values)];
  if (!(least > 0 && greatest > WIDE * least)) return numberAxis(name);
  const [from, to] = [Math.ceil(Math.log10(least)), Math.floor(Math.log10(greatest))];
  const step = Math.ceil((to - from + 1) / MOST_TICKS);
  const ticks = Array.from({ length: Math.floor((to - from) / step) + 1 }, (_, i) => 10 ** (from + i * step));
  return numberAxis(name, { type: "log", ticks, tickFormat: formatTick });
}

/** Profiles of one parameter, each below its own peak, as is `cutOff`. One alone shows its points too. */
export function profilePlot(
  lines: readonly (Omit<Curve, "points"> & { profile: Profile })[],
  cutOff: number,
): PlotRecipe {
  const floor = DEPTH * Math.min(cutOff, -0.5);
  const curves = lines.map(({ profile, ...style }) => ({
    ...style,
    points: cutAt(floor, belowPeak(profile)),
  }));
  const marked = lines.length === 1 ? belowPeak(lines[0].profile) : [];
  return curvePlot({
    x: axisFor(
      lines[0].profile.name,
      curves.flatMap(({ points }) => points.map(({ x }) => x)),
    ),
    yLabel: "Log likelihood, less its peak",
    curves,
    dots: marked.filter(({ estimate }) => estimate >= floor).map(({ x, estimate }) => ({ x, y: estimate })),
    references: [cutOff],
    domain: [floor, -0.04 * floor],
  });
}
