import type { Markish } from "@observablehq/plot";
import type { Axis } from "./axes.ts";
import { BAND_OPACITY, COLOURS } from "./palette.ts";
import type { View } from "./section.ts";
import { thin } from "./thin.ts";

/** A null estimate is a gap. One null bound is an open end; two are no interval. */
export interface BandPoint {
  x: number;
  estimate: number | null;
  lower?: number | null;
  upper?: number | null;
}

export interface Curve {
  /** In order of x. */
  points: readonly BandPoint[];
  /** For tooltips, where there are several curves. */
  label?: string;
  colour?: string;
  dashed?: boolean;
  /** Level around each point, as for a beta that changes in steps. */
  steps?: boolean;
}

export type Domain = [number, number];

/** How far the axis follows a band beyond the estimates, in multiples of their size. */
const REACH = 2;

function extent(values: readonly (number | null | undefined)[]): Domain {
  let [least, greatest] = [Infinity, -Infinity];
  for (const value of values) {
    if (typeof value !== "number" || !Number.isFinite(value)) continue;
    least = Math.min(least, value);
    greatest = Math.max(greatest, value);
  }
  return [least, greatest];
}

/** A vertical range for the estimates, the values to `include`, and as much of the band as leaves them readable. */
export function bandDomain(points: readonly BandPoint[], include: readonly (number | null)[] = []): Domain {
  const [least, greatest] = extent([...points.map(({ estimate }) => estimate), ...include]);
  if (least > greatest) return [0, 1];
  const [lowest, highest] = extent(points.flatMap(({ lower, upper }) => [lower, upper]));
  const reach = REACH * (Math.max(Math.abs(least), Math.abs(greatest)) || 1);
  const bottom = Math.min(least, Math.max(lowest, least - reach));
  const top = Math.max(greatest, Math.min(highest, greatest + reach));
  // A constant differs from itself by rounding error, which must not fill the plot.
  const margin = top - bottom > 1e-9 * reach ? 0.04 * (top - bottom) : 0.1 * reach;
  return [bottom >= 0 ? Math.max(0, bottom - margin) : bottom - margin, top + margin];
}

const isMissing = (bound: number | null | undefined): boolean => bound === null || bound === undefined;

/** True where some band is open, or runs off the range that `bandDomain` gives it. */
export function bandRunsOff(points: readonly BandPoint[], [bottom, top]: Domain): boolean {
  return points.some(
    ({ lower, upper }) =>
      isMissing(lower) !== isMissing(upper) || (lower ?? bottom) < bottom || (upper ?? top) > top,
  );
}

/** The marks of a line and its band. Open and huge bounds end at the edge of `domain`, the plot's y range. */
export function lineWithBand({ Plot, width }: View, axis: Axis, curve: Curve, domain: Domain): Markish[] {
  const { colour = COLOURS.blue, dashed, steps } = curve;
  const points = thin(curve.points, width, [
    (p) => p.estimate,
    (p) => p.lower ?? null,
    (p) => p.upper ?? null,
  ]);
  const clamp = (value: number): number => Math.min(domain[1], Math.max(domain[0], value));
  const hasBand = ({ lower, upper }: BandPoint): boolean => !(isMissing(lower) && isMissing(upper));
  const x = (point: BandPoint): number | Date => axis.at(point.x);
  const y = ({ estimate }: BandPoint): number | null => (estimate === null ? null : clamp(estimate));
  const y1 = (point: BandPoint): number | null => (hasBand(point) ? clamp(point.lower ?? -Infinity) : null);
  const y2 = (point: BandPoint): number | null => (hasBand(point) ? clamp(point.upper ?? Infinity) : null);
  const shape = steps ? "step" : "linear";
  // A point between two gaps has no line to show it.
  const isGap = (i: number): boolean => (points[i]?.estimate ?? null) === null;
  const lone = points.filter((_, i) => !isGap(i) && isGap(i - 1) && isGap(i + 1));
  return [
    points.some(hasBand)
      ? Plot.areaY(points, { x, y1, y2, fill: colour, fillOpacity: BAND_OPACITY, curve: shape })
      : null,
    Plot.line(points, {
      x,
      y,
      stroke: colour,
      strokeWidth: points.length > width / 2 ? 1.1 : 1.8,
      strokeDasharray: dashed ? "5 4" : undefined,
      curve: shape,
    }),
    ...(lone.length === 0
      ? []
      : [
          Plot.ruleX(lone, { x, y1, y2, stroke: colour, strokeWidth: 6, strokeOpacity: BAND_OPACITY }),
          Plot.dot(lone, { x, y, fill: colour, r: 2.5 }),
        ]),
  ];
}
