// Profiles and slices of the particle likelihood. Each begins on a grid around the estimate, which is then extended
// until it falls below the cut-off, and refined where it falls off a cliff.
import type { RunContext } from "../../common/task.ts";
import type { Rows } from "../../numerics/linear.ts";
import { type AdjustedProfile, adjustProfile, FEWEST_POINTS, type NoisyPoint } from "../../numerics/mcap.ts";
import { deriveSeed } from "../../numerics/random.ts";
import { criticalValue } from "../../numerics/special.ts";
import { CLIMB_TASK, scheduleOf } from "../shared/particle-fit/iterated-filter.ts";
import type { Plan } from "./plan.ts";
import { type Judged, judge } from "./search.ts";

export interface ProfileRequest {
  coordinates: number[];
  /** False for slices, along which the other parameters stay at their estimates. */
  refits: boolean;
  /** Sizes the grid and predicts how the other parameters move. */
  covariance: Rows | null;
  level: number;
}

export interface Traced {
  coordinate: number;
  /** On the unconstrained scale, in order. */
  points: NoisyPoint[];
  adjusted: AdjustedProfile;
}

const POINTS_EACH_SIDE = 6;
/** The first grid reaches this multiple of the Wald interval. */
const REACH = 1.5;
const WIDEST_SD = 1;
const ROUNDS = 4;
const NEW_POINTS = 3;
/** In multiples of the usual drop: a side is finished below the first, and a point below the second is not used. */
const CLEAR = 1.3;
const DEEP = 5;
/** A side that has not fallen within this distance, a factor of 3000, never will. */
const FURTHEST = 8;
const NEIGHBOURS = 10;

function firstGrid(
  estimate: readonly number[],
  j: number,
  { covariance, refits, level }: ProfileRequest,
): number[][] {
  const variance = covariance?.[j][j] ?? 0;
  const isGuide = covariance !== null && variance > 0 && variance < WIDEST_SD ** 2;
  const spacing =
    (REACH * criticalValue(level) * (isGuide ? Math.sqrt(variance) : WIDEST_SD)) / POINTS_EACH_SIDE;
  const slopes = estimate.map((_, i) => (refits && isGuide ? covariance[i][j] / variance : Number(i === j)));
  return Array.from({ length: 2 * POINTS_EACH_SIDE + 1 }, (_, k) =>
    estimate.map((x, i) => x + (k - POINTS_EACH_SIDE) * spacing * slopes[i]),
  );
}

const peakOf = (found: readonly Judged[]): number => Math.max(...found.map(({ penalised }) => penalised));

/** Where to look next on one side. `outward` is in order, from the far end of the other side. */
function furtherPoints(outward: readonly Judged[], j: number, origin: number, drop: number): number[][] {
  const peak = peakOf(outward);
  const last = outward.findLastIndex(({ penalised }) => penalised > peak - CLEAR * drop);
  if (last < 0) return [];
  const [{ point }, next] = [outward[last], outward.at(last + 1)];
  const distance = point[j] - origin;
  if (next ? next.penalised > peak - DEEP * drop : Math.abs(distance) > FURTHEST) return [];
  const stride = next ? (next.point[j] - point[j]) / (NEW_POINTS + 1) : distance / NEW_POINTS;
  return Array.from({ length: NEW_POINTS }, (_, k) => point.with(j, point[j] + (k + 1) * stride));
}

async function refit(
  plan: Plan,
  wanted: { j: number; start: number[] }[],
  round: number,
  context: RunContext,
): Promise<number[][]> {
  const { problem, particles, tilts, iterations } = plan;
  const phases = scheduleOf(Math.ceil(iterations / 2), "near");
  const inputs = wanted.map(({ j, start }, i) => ({
    problem,
    start,
    phases,
    particles,
    held: [j],
    tilts: [...tilts],
    seed: deriveSeed(plan.seed, "profile", round, i),
  }));
  return (await context.map(CLIMB_TASK, inputs, "Profiling")).map(({ point }) => point);
}

/** Points far down would bend the smooth. They are left out, but for the foot of a cliff, which is raised to a floor. */
function usable(found: readonly Judged[], j: number, drop: number): NoisyPoint[] {
  const floor = peakOf(found) - DEEP * drop;
  const all = found.map(({ point, penalised }) => ({ x: point[j], y: Math.max(floor, penalised) }));
  const isShallow = (i: number): boolean => all[i]?.y > floor;
  const isCliffFoot = (i: number): boolean =>
    [all[i - 1], all[i + 1]].some((near) => near?.y > floor + (DEEP - CLEAR) * drop);
  const kept = all.filter((_, i) => isShallow(i) || isCliffFoot(i));
  return kept.length >= FEWEST_POINTS ? kept : all;
}

export async function traceProfiles(
  plan: Plan,
  estimate: number[],
  request: ProfileRequest,
  context: RunContext,
): Promise<Traced[]> {
  const { coordinates, refits, level } = request;
  const drop = criticalValue(level) ** 2 / 2;
  const found = new Map(coordinates.map((j): [number, Judged[]] => [j, []]));
  const light = refits ? plan : { ...plan, replicates: 1 };
  let wanted = coordinates.flatMap((j) => firstGrid(estimate, j, request).map((start) => ({ j, start })));
  for (let round = 1; round <= ROUNDS && wanted.length > 0; round++) {
    const points = refits ? await refit(plan, wanted, round, context) : wanted.map(({ start }) => start);
    const judged = await judge(
      light,
      points,
      `the ${refits ? "profiles" : "slices"}, round ${round}`,
      context,
    );
    for (const [i, { j }] of wanted.entries()) found.get(j)?.push(judged[i]);
    wanted = [...found].flatMap(([j, own]) => {
      own.sort((a, b) => a.point[j] - b.point[j]);
      return [own, own.toReversed()]
        .flatMap((outward) => furtherPoints(outward, j, estimate[j], drop))
        .map((start) => ({ j, start }));
    });
  }
  return [...found].flatMap(([coordinate, own]) => {
    if (peakOf(own) === -Infinity) return [];
    const points = usable(own, coordinate, drop);
    return [{ coordinate, points, adjusted: adjustProfile(points, level, NEIGHBOURS) }];
  });
}
