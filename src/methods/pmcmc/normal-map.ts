// A triangular map from standard normal coordinates u to points, under which the posterior is about standard normal
// too (Parno and Marzouk 2018). It has two layers: u is warped and mixed into z as the warm-up's draws suggest, and
// z is laid along the axes of a frame that the Gaussian filter gives.
import { dot } from "../../numerics/linear.ts";
import { clamp, lastAtMost } from "../../numerics/summaries.ts";

/** A point is the origin plus a move along each axis. Axis i leaves the coordinates `order[0 … i - 1]` alone. */
export interface Frame {
  order: number[];
  origin: number[];
  /** A straight axis has its one step. A bent one, which follows a curved ridge, has its moves at the `KNOTS`. */
  axes: number[][][];
}

export interface NormalMap {
  frame: Frame;
  /** z = centre + factor · w, with a lower triangular factor. */
  centre: number[];
  factor: number[][];
  /** The first entries of w, which go with the parameters, take these values at the `KNOTS`. The rest equal u. */
  warps: number[][];
}

/** Warps and bends are linear between these, and beyond the outer ones. */
export const KNOTS: readonly number[] = [-2.5, -1.5, -0.75, 0, 0.75, 1.5, 2.5];
export const INNER_KNOTS: readonly number[] = KNOTS.slice(1, -1);
/** A warp's tails are stretched, as a chain sticks wherever the proposal's tail is lighter than the posterior's. */
const TAIL_STRETCH = 1.3;

/** The warp with these values at the `INNER_KNOTS`. */
export function warpThrough(inner: readonly number[]): number[] {
  const [last, share] = [inner.length - 1, (TAIL_STRETCH * (KNOTS[1] - KNOTS[0])) / (KNOTS[2] - KNOTS[1])];
  return [
    inner[0] - share * (inner[1] - inner[0]),
    ...inner,
    inner[last] + share * (inner[last] - inner[last - 1]),
  ];
}

/** The map that takes a frame as it is. Its first `scalars` axes may later be warped. */
export function mapOnto(frame: Frame, scalars: number): NormalMap {
  return {
    frame,
    centre: frame.order.map(() => 0),
    factor: frame.order.map((_, i) => frame.order.map((_, j) => Number(i === j))),
    warps: Array.from({ length: scalars }, () => warpThrough(INNER_KNOTS)),
  };
}

/** The segment of some rising values in which x lies, and how far along it. */
export function locate(rising: readonly number[], x: number): { k: number; share: number } {
  const k = clamp(lastAtMost(rising, x), 0, rising.length - 2);
  return { k, share: (x - rising[k]) / (rising[k + 1] - rising[k]) };
}

function interpolate(
  from: readonly number[],
  to: readonly number[],
  x: number,
): { value: number; slope: number } {
  const { k, share } = locate(from, x);
  return { value: to[k] + share * (to[k + 1] - to[k]), slope: (to[k + 1] - to[k]) / (from[k + 1] - from[k]) };
}

function moveAlong(point: number[], axis: readonly number[][], z: number, sign: 1 | -1): void {
  if (axis.length === 1) {
    for (let j = 0; j < point.length; j++) point[j] += sign * z * axis[0][j];
    return;
  }
  const { k, share } = locate(KNOTS, z);
  for (let j = 0; j < point.length; j++)
    point[j] += sign * ((1 - share) * axis[k][j] + share * axis[k + 1][j]);
}

/** The point, and the log of the map's Jacobian up to a constant. */
export function fromNormal(
  { frame, centre, factor, warps }: NormalMap,
  u: readonly number[],
): { point: number[]; logJacobian: number } {
  const warped = warps.map((warp, i) => interpolate(KNOTS, warp, u[i]));
  const w = u.map((value, i) => warped[i]?.value ?? value);
  let logJacobian = warped.reduce((total, { slope }) => total + Math.log(slope), 0);
  const point = [...frame.origin];
  frame.axes.forEach((axis, i) => {
    const z = centre[i] + dot(factor[i], w);
    moveAlong(point, axis, z, 1);
    if (axis.length > 1)
      logJacobian += Math.log(
        interpolate(
          KNOTS,
          axis.map((move) => move[frame.order[i]]),
          z,
        ).slope,
      );
  });
  return { point, logJacobian };
}

/** The w of a point. */
export function whiten({ frame, centre, factor }: NormalMap, point: readonly number[]): number[] {
  const left = point.map((x, j) => x - frame.origin[j]);
  const w: number[] = [];
  frame.axes.forEach((axis, i) => {
    const j = frame.order[i];
    const z =
      axis.length === 1
        ? left[j] / axis[0][j]
        : interpolate(
            axis.map((move) => move[j]),
            KNOTS,
            left[j],
          ).value;
    moveAlong(left, axis, z, -1);
    w.push((z - centre[i] - dot(w, factor[i])) / factor[i][i]);
  });
  return w;
}

export function toNormal(map: NormalMap, point: readonly number[]): number[] {
  return whiten(map, point).map((w, i) =>
    i < map.warps.length ? interpolate(map.warps[i], KNOTS, w).value : w,
  );
}
