// Moves in the coordinates of a normal map. There a Crank-Nicolson step (Cotter, Roberts, Stuart and White 2013) can
// be long in any dimension: the many coefficients of a curve cost nothing where the map has them right.
import { dot } from "../../numerics/linear.ts";
import type { Random } from "../../numerics/random.ts";
import type { NormalMap } from "./normal-map.ts";

export interface Proposal extends NormalMap {
  /** The chance of each of the `MOVES`. */
  odds: number[];
}

/** A `pulled` step keeps the standard normal in balance; one of size 1 is an independent draw. A walk escapes tails. */
export const MOVES: readonly { kind: "pulled" | "walk"; size: number }[] = [
  { kind: "pulled", size: 1 },
  { kind: "pulled", size: 0.8 },
  { kind: "pulled", size: 0.5 },
  { kind: "pulled", size: 0.2 },
  { kind: "walk", size: 2 },
  { kind: "walk", size: 0.4 },
];

export function withEvenOdds(map: NormalMap): Proposal {
  return { ...map, odds: MOVES.map(() => 1 / MOVES.length) };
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
