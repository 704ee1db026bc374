// Climbing where plain scoring stalls: along the bent ridge of an outbreak whose R0 is near 1, and off a bound.

import type { RunContext } from "../../common/task.ts";
import { isRecurrent } from "../../data/series.ts";
import type { Model } from "../../model/model.ts";
import {
  type ClimbSettings,
  climb,
  type Objective,
  type Slope,
  STALL_TOLERANCE,
  type Summit,
} from "../../numerics/scoring.ts";
import { growthRateOf } from "./growth.ts";
import type { Optimum } from "./optimum.ts";
import { estimatedIn, penalised, toValues } from "./posterior.ts";

/** A number that follows from a point. */
export type Measure = (point: Float64Array) => number;

const DIFFERENCE = 1e-5;
/** The ridge bends too sharply for straight steps once transmission is this many times the growth rate. */
const BENT = 3;
const STEPS_PER_ROUND = 12;
const MOST_STEPS = 180;
/** A coordinate with less information than this may have stuck to a bound. */
const STUCK = 0.01;

export function gradientOf(measure: Measure, point: Float64Array): Float64Array {
  const moved = point.slice();
  return point.map((x, j) => {
    moved[j] = x + DIFFERENCE;
    const above = measure(moved);
    moved[j] = x - DIFFERENCE;
    const below = measure(moved);
    moved[j] = x;
    return (above - below) / (2 * DIFFERENCE);
  });
}

/** Growth rates smaller than this make little difference over the series. */
export function growthScale({ series: { rows } }: Model, growth: number): number {
  return Math.max(Math.abs(growth), 1 / (rows[rows.length - 1].end - rows[0].start));
}

interface Charted<Found> extends Slope {
  original: Summit<Slope>["point"];
  found: Found;
}

/**
 * The objective with the growth rate, in units of `scale`, in place of coordinate `pivot`. The data fix
 * beta - gamma, which is a tightening curve in log beta and log gamma but a straight line here.
 */
function straightened<Found extends Slope>(
  objective: Objective<Found>,
  growth: Measure,
  start: Float64Array,
  pivot: number,
  scale: number,
): Objective<Charted<Found>> {
  const restore = (charted: Float64Array): Float64Array | null => {
    if (charted[pivot] === growth(start) / scale && charted.every((x, j) => j === pivot || x === start[j]))
      return start;
    const point = charted.with(pivot, start[pivot]);
    for (let round = 0; round < 40; round++) {
      const here = growth(point);
      const slope = (growth(point.with(pivot, point[pivot] + DIFFERENCE)) - here) / Math.expm1(DIFFERENCE);
      // Newton's step on the natural scale, on which growth is nearly linear.
      const move = Math.log(Math.max(0.1, 1 + (charted[pivot] * scale - here) / slope));
      if (!Number.isFinite(move)) return null;
      point[pivot] += move;
      if (Math.abs(move) < 1e-11) return point;
    }
    return null;
  };
  return {
    value(charted) {
      const point = restore(charted);
      return point ? objective.value(point) : -Infinity;
    },
    slope(charted) {
      const original = restore(charted);
      const found = original && objective.slope(original);
      if (!found) return null;
      const slopes = gradientOf(growth, original);
      // How the pivot moves with each new coordinate.
      const drag = slopes.map((slope, j) => (j === pivot ? scale : -slope) / slopes[pivot]);
      const transform = (row: Float64Array): Float64Array =>
        row.map((value, j) => (j === pivot ? 0 : value) + drag[j] * row[pivot]);
      const half = found.information.map(transform);
      const information = half.map((_, j) => transform(Float64Array.from(half, (row) => row[j])));
      // What cancels along the ridge leaves rounding error, which must not make the matrix indefinite.
      for (let j = 0; j < drag.length; j++)
        information[j][j] += 1e-14 * drag[j] ** 2 * found.information[pivot][pivot];
      return { value: found.value, gradient: transform(found.gradient), information, original, found };
    },
  };
}

/** A better point with one coordinate back from a bound, where its slope is too slight for scoring to notice. */
function offBound(objective: Objective, { point, slope }: Summit, tolerance: number): Float64Array | null {
  for (let j = 0; j < point.length; j++) {
    const [pull, information] = [slope.gradient[j], slope.information[j][j]];
    if (!(information < STUCK && information > 0 && pull * pull > 2 * tolerance * information)) continue;
    const newton = Math.log1p(Math.abs(pull) / information);
    for (const distance of [newton, newton - 2]) {
      const trial = point.with(j, point[j] + Math.sign(pull) * distance);
      if (distance > 1 && objective.value(trial) > slope.value + tolerance) return trial;
    }
  }
  return null;
}

export type Climber = <Found extends Slope>(
  objective: Objective<Found>,
  start: Float64Array,
  settings: ClimbSettings,
) => Promise<Summit<Found> | null>;

/** Like `climb`, for objectives over this model's estimated parameters. */
export function ridgeClimber(model: Model): Climber {
  const rate = isRecurrent(model.series) ? null : growthRateOf(model);
  const growth: Measure = (point) => rate?.(toValues(model, point)) ?? 0;
  const mayPivot = estimatedIn(model).map((i) => {
    const { curve, initialOnly, range } = model.parameters[i];
    return curve === null && !initialOnly && range[0] === 0 && range[1] === Infinity;
  });
  const round: Climber = async (objective, start, settings) => {
    const slopes = rate
      ? gradientOf(growth, start).map((slope, j) => (mayPivot[j] ? slope : 0))
      : new Float64Array(0);
    const scale = growthScale(model, growth(start));
    const pivot = slopes.indexOf(Math.max(...slopes));
    if (!(slopes[pivot] > BENT * scale)) return climb(objective, start, settings);
    const charted = straightened(objective, growth, start, pivot, scale);
    const summit = await climb(charted, start.with(pivot, growth(start) / scale), settings);
    // A very fast rate leaves too much rounding error in the growth rate to steer by.
    if (summit?.slope.original === start && !summit.converged) return climb(objective, start, settings);
    return summit && { ...summit, point: summit.slope.original, slope: summit.slope.found };
  };
  return async <Found extends Slope>(
    objective: Objective<Found>,
    start: Float64Array,
    settings: ClimbSettings,
  ) => {
    let summit: Summit<Found> | null = null;
    let from: Float64Array | null = start;
    for (let left = settings.maxSteps; from && left > 0; left -= STEPS_PER_ROUND) {
      const next: Summit<Found> | null = await round(objective, from, {
        ...settings,
        maxSteps: Math.min(left, STEPS_PER_ROUND),
      });
      if (!next) break;
      const hasMoved: boolean = next.point !== from;
      summit = next;
      from =
        offBound(objective, next, settings.tolerance) ?? (hasMoved && !next.converged ? next.point : null);
    }
    return summit;
  };
}

/** Climbs on from a rough optimum, with its penalty weights held. */
export async function settle(optimum: Optimum, context: RunContext, tolerance = 1e-3): Promise<Optimum> {
  const { model, likelihood, weights, point } = optimum;
  let done = 0;
  const pause = (): Promise<void> => context.step({ stage: "Fitting", done: ++done, total: done + 10 });
  const objective = penalised(model, likelihood, weights, optimum);
  const summit = await ridgeClimber(model)(objective, point, { tolerance, maxSteps: MOST_STEPS, pause });
  if (!summit) return optimum;
  const { slope } = summit;
  const converged =
    summit.converged || (optimum.converged && slope.value - optimum.penalisedLogLik < STALL_TOLERANCE);
  const values = toValues(model, summit.point);
  return {
    ...optimum,
    point: summit.point,
    values,
    score: slope.score,
    penalisedLogLik: slope.value,
    converged,
  };
}
