// One side of one profile. Each point maximises the objective less a stiff spring that pulls the target to a chosen
// value. Wherever that leaves the target, the point lies exactly on its profile, so derived quantities need no
// change of parameters and a target that cannot move shows itself.
import type { Score } from "../../engines/likelihood.ts";
import { quadraticForm, type Rows } from "../../numerics/linear.ts";
import type { Objective, Slope } from "../../numerics/scoring.ts";
import { clamp } from "../../numerics/summaries.ts";
import type { Optimum } from "./optimum.ts";
import { type PosteriorSlope, penalised } from "./posterior.ts";
import type { Target } from "./profile-targets.ts";
import type { Climber } from "./ridge-climb.ts";

/** Plain data. */
export interface Station {
  /** The target, on its unconstrained scale. */
  at: number;
  /** With the smoothness penalty, where there is one. */
  logLik: number;
  point: number[];
}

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
  pause(): Promise<void>;
}

interface Stop extends Station {
  /** Outwards, in the target's units. */
  distance: number;
  z: number;
  known: { point: Float64Array; score: Score };
  /** The fall of the profile for each unit. */
  steepness: number;
  converged: boolean;
}

const Z_STRIDE = 0.8;
const Z_TOLERANCE = 0.004;
const LONGEST_STRIDE = 2;
/** The spring's give, as a share of the stride. */
const GIVE = 0.1;
/** A profile that has levelled off is flat once it has gone this far, or the nearer distance if it is dead level. */
const FAR = Math.log(1000);
const NEAR = Math.log(20);
const FARTHEST = 40;
const DEAD_LEVEL = 2e-3;
/** A gain in log likelihood that is more than the optimiser's slack along a ridge. */
const BETTER = 0.02;
const MOST_STOPS = 60;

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

/** True where the last stops have levelled off, and are not about to fall as on the way in from a bound. */
function hasLevelled(stops: Stop[], { coordinate }: Target, critical: number): boolean {
  if (stops.length < 3) return false;
  const [first, second, last] = stops.slice(-3);
  if (last.distance > FARTHEST) return true;
  const fall = (from: Stop, to: Stop): number => (from.logLik - to.logLik) / (to.distance - from.distance);
  const information = ({ known }: Stop): number =>
    coordinate === null ? 1 : known.score.information[coordinate][coordinate];
  const isWaking = information(last) < 0.1 && information(last) > 3 * information(second);
  const slope = fall(second, last);
  if (isWaking || slope > Math.max(2e-4, fall(first, second))) return false;
  const staysAbove = last.z ** 2 / 2 + 10 * slope < critical ** 2 / 2;
  return staysAbove && last.distance > (slope < DEAD_LEVEL ? NEAR : FAR);
}

/** `side` is -1 or 1. */
export async function walkProfile(walker: Walker, target: Target, side: number): Promise<Walk> {
  const { optimum, covariance, climb, critical, pause } = walker;
  const { model, likelihood, weights, penalisedLogLik: peak } = optimum;
  const origin = target.measure(optimum.point);
  const atDistance = (distance: number): number => origin + side * target.unit * distance;
  const reach = async (from: Stop, distance: number, give: number): Promise<Stop | null> => {
    // Aiming past the goal by what the slope will take back lands on it.
    const aim = distance + from.steepness * give ** 2;
    const objective = sprung(
      penalised(model, likelihood, weights, from.known),
      target,
      atDistance(aim),
      give * target.unit,
    );
    const summit = await climb(objective, from.known.point, { tolerance: 1e-4, maxSteps: 48, pause });
    if (!summit) return null;
    const { point, slope, converged } = summit;
    const [at, logLik] = [target.measure(point), slope.own.value];
    const reached = (side * (at - origin)) / target.unit;
    const steepness = converged ? clamp((aim - reached) / give ** 2, 0, 1 / give) : 0;
    const z = Math.sqrt(2 * Math.max(0, peak - logLik));
    return {
      at,
      logLik,
      point: [...point],
      distance: reached,
      z,
      known: { point, score: slope.own.score },
      steepness,
      converged,
    };
  };

  const inside: Stop[] = [
    {
      at: origin,
      logLik: peak,
      point: [...optimum.point],
      distance: 0,
      z: 0,
      known: optimum,
      steepness: 0,
      converged: true,
    },
  ];
  let outside: Stop[] = [];
  const finish = (end: Walk["end"], distance: number): Walk => {
    const plain = ({ at, logLik, point }: Stop): Station => ({ at, logLik, point });
    return { end, at: atDistance(distance), inside: inside.map(plain), outside: outside.map(plain) };
  };
  const spread = Math.sqrt(quadraticForm(covariance, target.gradient(optimum.point))) / target.unit;
  let stride = spread > 0 ? Math.min(Z_STRIDE * spread, 0.5) : 0.5;
  let [stalls, doubts] = [0, 0];
  for (let count = 0; count < MOST_STOPS; count++) {
    const near = inside[inside.length - 1];
    const far = outside.at(-1);
    let step = stride;
    if (far) {
      const gap = far.distance - near.distance;
      const share = (critical - near.z) / (far.z - near.z);
      if (Math.min(critical - near.z, far.z - critical) < Z_TOLERANCE)
        return finish("crossed", near.distance + share * gap);
      if (gap < 0.01 * stride) {
        // A cliff is more often the optimiser's slip than the likelihood's, so it is tried again from closer.
        if (doubts++ === 2)
          return finish(far.converged ? "crossed" : "lost", near.distance + share * Math.max(0, gap));
        outside = [];
        stride /= 8;
        continue;
      }
      step = gap * (far.z > 2 * critical || count % 4 === 3 ? clamp(share, 0.3, 0.7) : share);
    }
    const stop = await reach(
      near,
      near.distance + step,
      GIVE * Math.min(stride, Math.max(4 * step, 0.05 * stride)),
    );
    if (!stop) return finish("lost", near.distance);
    const gained = stop.distance - near.distance;
    if (stop.z >= critical) {
      outside.push(stop);
      continue;
    }
    if (gained > 0 || stop.logLik > peak + BETTER) inside.push(stop);
    if (stop.logLik > peak + BETTER) return finish("better", stop.distance);
    if (far) continue;
    if (gained < 0.05 * step) {
      if (++stalls === 3) return finish("stopped", inside[inside.length - 1].distance);
      stride /= 4;
    } else if (hasLevelled(inside, target, critical)) return finish("flat", stop.distance);
    else stride = Math.min(LONGEST_STRIDE, 3 * stride, (gained * Z_STRIDE) / Math.max(stop.z - near.z, 1e-9));
  }
  return finish("lost", inside[inside.length - 1].distance);
}
