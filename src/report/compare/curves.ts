// The fits' curves at the same points, and how far apart they lie.

import { middleOf } from "../../data/series.ts";
import { dot } from "../../numerics/linear.ts";
import { lastAtMost, mean } from "../../numerics/summaries.ts";
import type { ComparedFit } from "../../workflows/compare/compare.ts";
import { isLevel } from "../fit/course.ts";
import { hasInterval } from "../toolkit/text.ts";

export interface Point {
  x: number;
  estimate: number;
  lower: number | null;
  upper: number | null;
}

const SEASON_POINTS = 104;

export const betaPoints = ({ transmission }: ComparedFit): Point[] =>
  transmission.map(({ time, beta, lower, upper }) => ({ x: time, estimate: beta, lower, upper }));

export const rtPoints = ({ transmission }: ComparedFit): Point[] =>
  transmission.flatMap(({ time, Rt, RtLower = null, RtUpper = null }) =>
    Rt === null ? [] : [{ x: time, estimate: Rt, lower: RtLower, upper: RtUpper }],
  );

export const susceptiblePoints = ({ details }: ComparedFit): Point[] =>
  (details.susceptibles ?? []).map(({ time, ...interval }) => ({ x: time, ...interval }));

export const isFlat = (points: readonly Point[]): boolean => isLevel(points.map(({ estimate }) => estimate));

/** Empty where beta does not change with the season. */
export function cyclePoints({ details }: ComparedFit): Point[] {
  const points = (details.seasonalBeta ?? []).map(({ season, ...interval }) => ({ x: season, ...interval }));
  return isFlat(points) ? [] : points.sort((a, b) => a.x - b.x);
}

/** By straight lines between the points, and level beyond them. */
function resampled(points: readonly Point[], at: readonly number[]): Point[] {
  const xs = points.map(({ x }) => x);
  return at.map((x) => {
    const i = lastAtMost(xs, x);
    const [a, b] = [points[Math.max(0, i)], points[Math.min(i + 1, points.length - 1)]];
    const share = b.x > a.x ? (x - a.x) / (b.x - a.x) : 0;
    const between = (from: number, to: number): number => from + share * (to - from);
    const bound = (side: "lower" | "upper"): number | null =>
      a[side] === null || b[side] === null ? null : between(a[side], b[side]);
    return { x, estimate: between(a.estimate, b.estimate), lower: bound("lower"), upper: bound("upper") };
  });
}

/** In the middle of each report that all the fits cover: methods differ in the instants that they speak of. */
export function atReports(fits: readonly ComparedFit[], points: readonly Point[]): Point[] {
  const [rows] = fits.map(({ provenance }) => provenance.data.rows).sort((a, b) => a.length - b.length);
  return points.length > 0 ? resampled(points, rows.map(middleOf)) : [];
}

export function atSeasons(points: readonly Point[]): Point[] {
  const [first, last] = [points[0], points[points.length - 1]];
  const wrapped = [{ ...last, x: last.x - 1 }, ...points, { ...first, x: first.x + 1 }];
  return resampled(
    wrapped,
    Array.from({ length: SEASON_POINTS }, (_, i) => (i + 0.5) / SEASON_POINTS),
  );
}

export const averageOf = (points: readonly Point[]): number => mean(points.map(({ estimate }) => estimate));

type Bounds = Pick<Point, "lower" | "upper">;

export const overlap = (a: Bounds, b: Bounds): boolean =>
  (a.lower ?? -Infinity) <= (b.upper ?? Infinity) && (b.lower ?? -Infinity) <= (a.upper ?? Infinity);

export interface Gap {
  /** The root mean square of the log ratio, and the same once each curve is divided by its own level. */
  total: number;
  shape: number;
  /** Of the logs; null where either curve is level. */
  correlation: number | null;
  /** The share of points at which the intervals overlap; null where either has none. */
  overlap: number | null;
}

/** Between two curves at the same points; null where they are nowhere both positive. */
export function gapBetween(first: readonly Point[], second: readonly Point[]): Gap | null {
  const shared = [...first.keys()].filter((i) => first[i].estimate > 0 && second[i]?.estimate > 0);
  if (shared.length === 0) return null;
  const logs = [first, second].map((points) => shared.map((i) => Math.log(points[i].estimate)));
  const levels = logs.map(mean);
  const [a, b] = logs.map((values, k) => values.map((value) => value - levels[k]));
  const shape = Math.sqrt(mean(a.map((value, i) => (value - b[i]) ** 2)));
  const banded = shared.filter((i) => hasInterval(first[i]) && hasInterval(second[i]));
  const spread = Math.sqrt(dot(a, a) * dot(b, b));
  return {
    total: Math.hypot(shape, levels[0] - levels[1]),
    shape,
    correlation: isFlat(first) || isFlat(second) || !(spread > 0) ? null : dot(a, b) / spread,
    overlap: banded.length > 0 ? mean(banded.map((i) => Number(overlap(first[i], second[i])))) : null,
  };
}

export function pairsOf<Item>(items: readonly Item[]): [Item, Item][] {
  return items.flatMap((first, i) => items.slice(i + 1).map((second): [Item, Item] => [first, second]));
}
