// One side of one profile. Each point maximises the objective less a stiff spring that pulls the target to a chosen
// value. Wherever that leaves the target, the point lies exactly on its profile, so derived quantities need no
// change of parameters and a target that cannot move shows itself.
import type { Score } from "../../engines/likelihood.ts";
import { quadraticForm, type Rows } from "../../numerics/linear.ts";
import type { Objective, Slope } from "../../numerics/scoring.ts";
import { clamp } from "../../numerics/summaries.ts";
import type { Optimum } from "./optimum.ts";
import { type PosteriorSlope, penalised, toValues } from "./posterior.ts";
import { coast, type Station } from "./profile-coast.ts";
import type { Target } from "./profile-targets.ts";
import type { Climber } from "./ridge-climb.ts";

export interface Walk {
  /**
   * `crossed` the cut-off; `flat`, as far as it is worth going; `stopped`, where the target can go no further;
   * `lost` by the optimiser; or `better` than the optimum, at the last station.
   */
  end: "crossed" | "flat" | "stopped" | "lost" | "better";
  /** The target where it ends. */
  at: number;
  /** Above the cut-off, outwards from the optimum, which comes first. */
  inside: Station[];
  outside: Station[];
}

export interface Walker {
  optimum: Optimum;
  covariance: Rows;
  climb: Climber;
  /** The signed root of twice the drop at the cut-off: 1.96. */
  critical: number;
  /** Finds the ends to about two figures instead of four, with a few points. */
  rough: boolean;
  pause(): Promise<void>;
}

interface Stop extends Station {
  /** Outwards, in the target's units. */
  distance: number;
  z: number;
  /** Null on a slice. */
  known: { point: Float64Array; score: Score } | null;
  /** The fall of the profile for each unit. */
  steepness: number;
  converged: boolean;
}

/** Strides and tolerances in z, and the tolerance of a climb where the profile is steep. */
const FINE = { stride: 0.8, within: 0.004, climb: 1e-4 };
const ROUGH = { stride: 1.1, within: 0.3, climb: 0.01 };
const STEEP = 0.5;
const FIRST_STRIDE = 0.5;
const LONGEST_STRIDE = 2;
/** The spring's give, as a share of the stride. */
const GIVE = 0.1;
/** A profile that has levelled off is flat once it has gone this far, or the nearer distance if it is dead level. */
const FAR = Math.log(1000);
const NEAR = Math.log(20);
const FARTHEST = 60;
const DEAD_LEVEL = 2e-3;
/** A change in log likelihood that is more than the optimiser's slack along a ridge. */
const SLACK = 0.02;
const MOST_STOPS = 60;
const NUDGE = 0.01;
/** A coordinate moves with the target if it goes this share as far. */
export const PARTNER_SHARE = 0.25;
/** The likelihood hardly notices a coordinate with less information. */
const UNNOTICED = 0.1;

function sprung(
  objective: Objective<PosteriorSlope>,
  target: Target,
  goal: number,
  give: number,
): Objective<Slope & { own: PosteriorSlope }> {
  const stretch = (point: Float64Array): number => (target.measure(point) - goal) / give;
  return {
    value: (point) =>
      Number.isFinite(stretch(point)) ? objective.value(point) - stretch(point) ** 2 / 2 : -Infinity,
    slope(point) {
      const own = objective.slope(point);
      const pull = stretch(point);
      const direction = target.gradient(point).map((slope) => slope / give);
      if (!own || !direction.every(Number.isFinite)) return null;
      return {
        value: own.value - pull ** 2 / 2,
        gradient: own.gradient.map((slope, i) => slope - pull * direction[i]),
        information: own.information.map((row, i) =>
          row.map((value, j) => value + direction[i] * direction[j]),
        ),
        own,
      };
    },
  };
}

/** True on the way in from a bound, where a profile is level only because what moves does not matter yet. */
function isWaking(from: Stop, to: Stop): boolean {
  if (!from.known || !to.known) return true;
  const [before, after] = [from.known.score.information, to.known.score.information];
  const movers = [...to.point.keys()].filter(
    (j) => Math.abs(to.point[j] - from.point[j]) > PARTNER_SHARE * (to.distance - from.distance),
  );
  const isAlone = movers.filter((j) => after[j][j] > UNNOTICED).length < 2;
  return isAlone && movers.some((j) => after[j][j] > 3 * before[j][j]);
}

function hasLevelled(stops: Stop[], critical: number): boolean {
  if (stops.length < 3) return false;
  const [first, second, last] = stops.slice(-3);
  if (last.distance > FARTHEST) return true;
  const fall = (from: Stop, to: Stop): number => (from.logLik - to.logLik) / (to.distance - from.distance);
  const slope = fall(second, last);
  if (slope > Math.max(2e-4, fall(first, second))) return false;
  const awake = stops.findLast((stop, i) => i === 0 || isWaking(stops[i - 1], stop)) ?? last;
  const staysAbove = last.z ** 2 / 2 + 10 * slope < critical ** 2 / 2;
  return staysAbove && last.distance - awake.distance > (slope < DEAD_LEVEL ? NEAR : FAR);
}

/** The stops of one walk, and the way to the next. */
class Trail {
  readonly inside: Stop[];
  outside: Stop[] = [];
  private readonly origin: number;

  constructor(
    private readonly walker: Walker,
    private readonly target: Target,
    private readonly side: number,
  ) {
    const { optimum } = walker;
    this.origin = target.measure(optimum.point);
    const peak = { at: this.origin, logLik: optimum.penalisedLogLik, point: [...optimum.point] };
    this.inside = [{ ...this.stopAt(peak), known: optimum }];
  }

  get last(): Stop {
    return this.inside[this.inside.length - 1];
  }

  stopAt(station: Station): Stop {
    const distance = (this.side * (station.at - this.origin)) / this.target.unit;
    const z = Math.sqrt(2 * Math.max(0, this.walker.optimum.penalisedLogLik - station.logLik));
    return { ...station, distance, z, known: null, steepness: 0, converged: true };
  }

  /** The profile near a distance, by a climb from another stop. */
  async reach(from: Stop, distance: number, give: number): Promise<Stop | null> {
    const { optimum, climb, rough, pause } = this.walker;
    // Aiming past the goal by what the slope will take back lands on it.
    const aim = distance + from.steepness * give ** 2;
    const objective = sprung(
      penalised(optimum.model, optimum.likelihood, optimum.weights, from.known ?? undefined),
      this.target,
      this.atDistance(aim),
      give * this.target.unit,
    );
    const tolerance = rough && from.steepness > STEEP ? ROUGH.climb : FINE.climb;
    const start = from.known?.point ?? Float64Array.from(from.point);
    const summit = await climb(objective, start, { tolerance, maxSteps: 48, pause });
    if (!summit) return null;
    const { point, slope, converged } = summit;
    const stop = this.stopAt({ at: this.target.measure(point), logLik: slope.own.value, point: [...point] });
    const steepness = converged ? clamp((aim - stop.distance) / give ** 2, 0, 1 / give) : 0;
    return { ...stop, known: { point, score: slope.own.score }, steepness, converged };
  }

  /** An estimate may have run far out along a ridge, and the way back is level for as long. */
  isInbound(): boolean {
    return this.target.range.some(Number.isFinite) && this.side * this.last.at < 0;
  }

  /** A parameter that does not move has met values at which the model cannot run, or else a failing optimiser. */
  isAtLimit(): boolean {
    const { likelihood, model, converged } = this.walker.optimum;
    const { coordinate: j, unit } = this.target;
    if (j === null) return true;
    const beyond = this.last.point.with(j, this.last.at + this.side * unit * NUDGE);
    return (
      (converged || this.last.distance > NUDGE) && likelihood.logLik(toValues(model, beyond)) === -Infinity
    );
  }

  finish(end: Walk["end"], distance = this.last.distance): Walk {
    const plain = ({ at, logLik, point }: Stop): Station => ({ at, logLik, point });
    const [inside, outside] = [this.inside.map(plain), this.outside.map(plain)];
    return { end, at: this.atDistance(distance), inside, outside };
  }

  private atDistance(distance: number): number {
    return this.origin + this.side * this.target.unit * distance;
  }
}

/** Strides outwards until the cut-off is bracketed, and then closes in on it. */
async function strideOn(trail: Trail, { optimum, critical, rough }: Walker, first: number): Promise<Walk> {
  const pace = rough ? ROUGH : FINE;
  let [stride, stalls, doubts] = [first, 0, 0];
  for (let count = 0; count < MOST_STOPS; count++) {
    const [near, far] = [trail.last, trail.outside.at(-1)];
    let step = stride;
    if (far) {
      const gap = far.distance - near.distance;
      const share = (critical - near.z) / (far.z - near.z);
      const crossing = near.distance + share * Math.max(0, gap);
      const miss = Math.min(critical - near.z, far.z - critical);
      if (miss < FINE.within || (miss < pace.within && far.z - near.z < 2 * pace.stride && far.converged))
        return trail.finish("crossed", crossing);
      if (gap < 0.01 * stride) {
        // A cliff is more often the optimiser's slip than the likelihood's, so it is tried again from closer.
        if (doubts++ === 2) return trail.finish(far.converged ? "crossed" : "lost", crossing);
        trail.outside = [];
        stride /= 8;
        continue;
      }
      step = gap * (far.z > 2 * critical || count % 4 === 3 ? clamp(share, 0.3, 0.7) : share);
    }
    const give = GIVE * Math.min(stride, Math.max(4 * step, 0.05 * stride));
    const stop = await trail.reach(near, near.distance + step, give);
    if (!stop) return trail.finish("lost");
    if (stop.z >= critical) {
      trail.outside.push(stop);
      continue;
    }
    const gained = stop.distance - near.distance;
    const isBetter = stop.logLik > optimum.penalisedLogLik + SLACK;
    if (gained > 0 || isBetter) trail.inside.push(stop);
    if (isBetter) return trail.finish("better");
    if (far) continue;
    if (gained < 0.05 * step) {
      if (++stalls === 3) return trail.finish(trail.isAtLimit() ? "stopped" : "lost");
      stride /= 4;
    } else if (!trail.isInbound() && hasLevelled(trail.inside, critical)) return trail.finish("flat");
    else {
      const toNextLevel = (gained * pace.stride) / Math.max(stop.z - near.z, 1e-9);
      stride = Math.min(LONGEST_STRIDE, 3 * stride, toNextLevel);
    }
  }
  return trail.finish("lost");
}

/** `side` is -1 or 1. */
export async function walkProfile(walker: Walker, target: Target, side: number): Promise<Walk> {
  const { optimum, covariance, critical, rough } = walker;
  const peak = optimum.penalisedLogLik;
  const trail = new Trail(walker, target, side);
  const slice = coast(optimum, target, side, peak - critical ** 2 / 2);
  if (!slice) {
    const spread = Math.sqrt(quadraticForm(covariance, target.gradient(optimum.point))) / target.unit;
    const stride = (rough ? ROUGH : FINE).stride * spread;
    return strideOn(trail, walker, stride > 0 ? Math.min(stride, FIRST_STRIDE) : FIRST_STRIDE);
  }
  // A profile is nowhere below its slice, so a slice that never falls to the cut-off settles that end.
  const isSettled = rough && !slice.edge;
  for (const station of slice.stations) {
    if (station.logLik < peak - SLACK && !isSettled) break;
    trail.inside.push(trail.stopAt(station));
    if (station.logLik > peak + SLACK) return trail.finish("better");
  }
  if (!slice.edge && trail.inside.length > slice.stations.length) return trail.finish("flat");
  if (!rough || !slice.edge) return strideOn(trail, walker, FIRST_STRIDE);
  const edge = { ...trail.stopAt(slice.edge), steepness: 2 * STEEP };
  const stop = await trail.reach(edge, edge.distance, GIVE * FIRST_STRIDE);
  if (stop && stop.z < critical && stop.distance > trail.last.distance) trail.inside.push(stop);
  return trail.last.logLik > peak + SLACK ? trail.finish("better") : strideOn(trail, walker, FIRST_STRIDE);
}
