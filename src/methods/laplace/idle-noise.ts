// One-sided intervals for noise and imports that the data put at none. That is the ordinary case, so it gets a
// short search in place of a full profile: the other parameters follow by Newton steps on the information.

import { DISPERSION_KEY } from "../../model/file.ts";
import type { Model } from "../../model/model.ts";
import { cholesky, dot, solveCholesky } from "../../numerics/linear.ts";
import { fromUnconstrained } from "../../numerics/range.ts";
import type { Objective } from "../../numerics/scoring.ts";
import { criticalValue } from "../../numerics/special.ts";
import { clamp } from "../../numerics/summaries.ts";
import type { Interval } from "../result.ts";
import { onBound } from "../shared/covariance.ts";
import type { Optimum } from "../shared/optimum.ts";
import { estimatedIn, penalised } from "../shared/posterior.ts";

/** On the log scale: the search begins no further out than this, and strides inwards. */
const FARTHEST = 12;
const STRIDE = 2.5;
const MOST_STRIDES = 14;
const MOST_STEPS = 6;
/** In log likelihood. */
const CLOSE = 0.25;

/** By parameter, the direction in which it adds noise. */
function noiseDirections({ flows, observations, renewal, parameters }: Model): Map<number, number> {
  const found = [
    ...flows.map(({ noise }) => ({ expr: noise, direction: 1 })),
    ...observations.map(({ family, dispersion }) => ({
      expr: dispersion,
      direction: ["size", "theta"].includes(DISPERSION_KEY[family] ?? "") ? -1 : 1,
    })),
    { expr: renewal?.theta, direction: -1 },
  ];
  const directions = new Map(
    found.flatMap(({ expr, direction }): [number, number][] =>
      expr?.kind === "parameter" ? [[expr.index, direction]] : [],
    ),
  );
  return directions.set(
    parameters.findIndex(({ name }) => name === "iota"),
    1,
  );
}

/** Where the likelihood, all else held, has fallen by about `fall`. Near none, the fall is a power of the noise. */
function alongSlice(
  objective: Objective,
  { point, penalisedLogLik }: Optimum,
  j: number,
  direction: number,
  fall: number,
): number | null {
  let at = direction * Math.max(direction * point[j], -FARTHEST);
  let before = 0;
  for (let strides = 0; strides < MOST_STRIDES; strides++) {
    at += direction * STRIDE;
    const found = penalisedLogLik - objective.value(point.with(j, at));
    if (found > fall)
      return (
        at -
        direction *
          STRIDE *
          (before > 0 ? Math.min(1, Math.log(found / fall) / Math.log(found / before)) || 1 : 0.5)
      );
    before = found;
  }
  return null;
}

/** Null where the profile is not the simple one that this expects. */
function endOfProfile(optimum: Optimum, j: number, direction: number, fall: number): number | null {
  const { model, likelihood, weights, penalisedLogLik } = optimum;
  const objective = penalised(model, likelihood, weights);
  const first = alongSlice(objective, optimum, j, direction, fall);
  if (first === null) return null;
  const held = onBound(optimum);
  const others = [...optimum.point.keys()].filter((i) => !held.includes(i));
  const point = optimum.point.with(j, first);
  for (let steps = 0; steps < MOST_STEPS; steps++) {
    const slope = objective.slope(point);
    const factor = slope && cholesky(others.map((a) => others.map((b) => slope.information[a][b])));
    if (!factor) return null;
    const gradient = others.map((i) => slope.gradient[i]);
    const coupling = others.map((i) => slope.information[j][i]);
    const move = solveCholesky(factor, gradient);
    const promised = dot(gradient, move) / 2;
    const found = penalisedLogLik - slope.value - promised;
    const steepness = dot(coupling, move) - slope.gradient[j];
    const isFalling = found > 0 && direction * steepness > 0;
    const step = isFalling
      ? clamp((found * Math.log(fall / found)) / steepness, -1, 1)
      : promised > CLOSE
        ? 0
        : direction;
    if (isFalling && Math.abs(found - fall) < 2 * CLOSE && promised < CLOSE) return point[j] + step;
    const follow = solveCholesky(factor, coupling);
    point[j] += step;
    others.forEach((i, a) => {
      point[i] += clamp(move[a] - follow[a] * step, -1, 1);
    });
  }
  return null;
}

/** By name. A parameter that is left out needs a full profile. */
export function idleNoiseIntervals(optimum: Optimum, level: number): Map<string, Interval> {
  const { model, values } = optimum;
  const directions = noiseDirections(model);
  const intervals = new Map<string, Interval>();
  for (const j of onBound(optimum)) {
    const index = estimatedIn(model)[j];
    const { name, range } = model.parameters[index];
    const direction = directions.get(index);
    const end =
      direction && range[0] === 0 && range[1] === Infinity
        ? endOfProfile(optimum, j, direction, criticalValue(level) ** 2 / 2)
        : null;
    if (end === null) continue;
    const bound = fromUnconstrained(end, range);
    intervals.set(name, {
      estimate: values[index],
      lower: direction === 1 ? 0 : bound,
      upper: direction === 1 ? bound : null,
    });
  }
  return intervals;
}
