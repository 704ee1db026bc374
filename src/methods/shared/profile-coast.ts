// A parameter that rests on a bound can move a long way before the likelihood notices. Over that stretch the
// slice is as good as the profile, and costs no gradients.
import type { Optimum } from "./optimum.ts";
import { penalised } from "./posterior.ts";
import type { Target } from "./profile-targets.ts";

/** A point of a profile. Plain data. */
export interface Station {
  /** The target, on its unconstrained scale. */
  at: number;
  /** With the smoothness penalty, where there is one. */
  logLik: number;
  point: number[];
}

export interface Coast {
  /** Points of the slice above the cut-off, outwards. */
  stations: Station[];
  /** The last of them before it falls below the cut-off; null where it never does. */
  edge: Station | null;
}

/** With less information than this, a parameter may be near enough to a bound to coast. */
const ASLEEP = 1;
const STRIDE = 3;
/** Beyond this on the unconstrained scale, a parameter is at its bound for every purpose. */
const END = 22;
const BISECTIONS = 4;

/** Follows the slice on one side. Null for a target that the likelihood already holds. */
export function coast(optimum: Optimum, target: Target, side: number, cutOff: number): Coast | null {
  const { model, likelihood, weights, score, point } = optimum;
  const { coordinate: j, range } = target;
  if (j === null || !range.some(Number.isFinite) || score.information[j][j] > ASLEEP) return null;
  const objective = penalised(model, likelihood, weights);
  const stations: Station[] = [];
  const tryAt = (at: number): boolean => {
    const moved = point.with(j, at);
    const logLik = objective.value(moved);
    if (logLik > cutOff) stations.push({ at, logLik, point: [...moved] });
    return logLik > cutOff;
  };
  let reached = point[j];
  while (stations.length < 2 || side * reached < END) {
    if (!tryAt(reached + side * STRIDE)) {
      for (let i = 1; i <= BISECTIONS; i++)
        if (tryAt(reached + (side * STRIDE) / 2 ** i)) reached += (side * STRIDE) / 2 ** i;
      const edge = stations.at(-1);
      return edge ? { stations, edge } : null;
    }
    reached += side * STRIDE;
  }
  return { stations, edge: null };
}
