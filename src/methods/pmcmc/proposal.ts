// Proposals are made in coordinates in which the posterior is about standard normal (Parno and Marzouk 2018).
// There a Crank-Nicolson step (Cotter, Roberts, Stuart and White 2013) can be long in any dimension: the many
// coefficients of a curve cost nothing where the map has them right.
import { dot } from "../../numerics/linear.ts";
import type { Random } from "../../numerics/random.ts";
import { clamp, lastAtMost } from "../../numerics/summaries.ts";

/** point[order] = centre + factor · z, where the first entries of z are warped standard normals and the rest are plain. */
export interface NormalMap {
  /** The parameters come before the coefficients of curves, which are nearly normal given them. */
  order: number[];
  centre: number[];
  /** Lower triangular. */
  factor: number[][];
  /** For each of the first entries of z, its values at the `KNOTS`. */
  warps: number[][];
}

export interface Proposal extends NormalMap {
  /** The chance of each of the `MOVES`. */
  odds: number[];
}

/** Warps are linear between these, and beyond the outer ones. */
export const KNOTS: readonly number[] = [-2.5, -1.5, -0.75, 0, 0.75, 1.5, 2.5];

/** A `pulled` step keeps the standard normal in balance; one of size 1 is an independent draw. A walk escapes tails. */
export const MOVES: readonly { kind: "pulled" | "walk"; size: number }[] = [
  { kind: "pulled", size: 1 },
  { kind: "pulled", size: 0.7 },
  { kind: "pulled", size: 0.4 },
  { kind: "pulled", size: 0.15 },
  { kind: "walk", size: 2.4 },
  { kind: "walk", size: 0.8 },
  { kind: "walk", size: 0.2 },
];

function segmentOf(
  from: readonly number[],
  to: readonly number[],
  x: number,
): { value: number; slope: number } {
  const k = clamp(lastAtMost(from, x), 0, from.length - 2);
  const slope = (to[k + 1] - to[k]) / (from[k + 1] - from[k]);
  return { value: to[k] + slope * (x - from[k]), slope };
}

/** The point, and the log of the map's Jacobian up to a constant. */
export function fromNormal(
  { order, centre, factor, warps }: NormalMap,
  u: readonly number[],
): { point: number[]; logJacobian: number } {
  const segments = warps.map((warp, i) => segmentOf(KNOTS, warp, u[i]));
  const z = u.map((value, i) => segments[i]?.value ?? value);
  const point = new Array<number>(u.length);
  for (const [i, j] of order.entries()) point[j] = centre[i] + dot(factor[i], z);
  return { point, logJacobian: segments.reduce((total, { slope }) => total + Math.log(slope), 0) };
}

/** The z of a point. */
export function whiten(
  { order, centre, factor }: Omit<NormalMap, "warps">,
  point: readonly number[],
): number[] {
  const z: number[] = [];
  for (const [i, j] of order.entries()) z.push((point[j] - centre[i] - dot(z, factor[i])) / factor[i][i]);
  return z;
}

export function toNormal(map: NormalMap, point: readonly number[]): number[] {
  return whiten(map, point).map((z, i) =>
    i < map.warps.length ? segmentOf(map.warps[i], KNOTS, z).value : z,
  );
}

/** `logRatio` is the log of the density of the step back over that of the step forward. */
export function propose(
  { odds }: Proposal,
  u: readonly number[],
  random: Random,
): { move: number; to: number[]; logRatio: number } {
  let move = 0;
  for (let left = random.uniform() - odds[0]; left > 0 && move < odds.length - 1; left -= odds[move]) move++;
  const { kind, size } = MOVES[move];
  if (kind === "walk")
    return { move, to: u.map((x) => x + (size / Math.sqrt(u.length)) * random.normal()), logRatio: 0 };
  const to = u.map((x) => Math.sqrt(1 - size * size) * x + size * random.normal());
  return { move, to, logRatio: (dot(to, to) - dot(u, u)) / 2 };
}
