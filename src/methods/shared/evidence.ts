// The marginal likelihood by Laplace's approximation, as a function of the penalty weights (Wood 2011).
// The likelihood is replaced by its quadratic at one point, so that trying a weight needs no run of the model.
import type { Likelihood, Score } from "../../engines/likelihood.ts";
import { countsOf, curvesOf, noiseParameters } from "../../model/inputs.ts";
import type { Curve, Model } from "../../model/model.ts";
import {
  cholesky,
  dot,
  invertCholesky,
  logDeterminant,
  multiply,
  type Rows,
  solveCholesky,
  zeros,
} from "../../numerics/linear.ts";
import { sum } from "../../numerics/summaries.ts";
import {
  addMatrices,
  estimatedIn,
  offsetOf,
  penaltyMatrix,
  tiltsOf,
  toValues,
  type Weights,
} from "./posterior.ts";

/** The quadratic that stands for the likelihood. */
export interface Quadratic {
  model: Model;
  point: Float64Array;
  score: Score;
}

/** The prior sd, on the unconstrained scale, that an unpenalised parameter is charged for. It moves no estimate. */
const VAGUE_SD = 2;
/** The same for a phase or a standardised effect, which are of order one at most. */
const BOUNDED_EFFECT_SD = 0.4;

function vaguePrecision(model: Model): Rows {
  const free = estimatedIn(model).map((i) => model.parameters[i]);
  const matrix = zeros(free.length);
  free.forEach(({ curve, range }, j) => {
    const isEffect = range[0] === -Infinity && range[1] === Infinity;
    if (!curve) matrix[j][j] = (isEffect ? BOUNDED_EFFECT_SD : VAGUE_SD) ** -2;
  });
  for (const curve of curvesOf(model)) {
    const offset = offsetOf(model, curve);
    for (let i = 0; i < curve.size; i++)
      matrix[offset + i].fill((curve.size * VAGUE_SD) ** -2, offset, offset + curve.size);
  }
  return matrix;
}

interface Evidence {
  logEvidence: number;
  /** To the optimum that goes with the weights. */
  move: Float64Array;
  /** The part of the evidence that rests on that move. */
  promised: number;
  /** Of the posterior's precision; null where that is not positive. */
  factor: Rows | null;
}

export function evidenceAt({ model, point, score }: Quadratic, weights: Weights): Evidence {
  const penalty = penaltyMatrix(model, weights);
  const prior = addMatrices(penalty, vaguePrecision(model));
  const before = cholesky(prior);
  const after = cholesky(addMatrices(prior, score.information));
  if (!before || !after)
    return { logEvidence: -Infinity, move: new Float64Array(point.length), promised: 0, factor: null };
  const pull = multiply(penalty, point);
  const tilts = tiltsOf(model, weights);
  const gradient = score.gradient.map((slope, i) => slope - pull[i] + tilts[i]);
  const move = solveCholesky(after, gradient);
  const promised = dot(gradient, move) / 2;
  const peak = score.logLik - dot(point, pull) / 2 + promised;
  return {
    logEvidence: peak + (logDeterminant(before) - logDeterminant(after)) / 2,
    move,
    promised,
    factor: after,
  };
}

/** Noise is underestimated enough to matter once the curves use up this share of the counts. */
const TILT_FROM_SHARE = 0.1;
const TILT_STEP = 0.05;
/** The information on the log of a noise, below which the likelihood hardly notices it. */
const VANISHED = 0.1;

/**
 * Estimated jointly with a flexible curve, noise comes out too small, and the curve may then run through every
 * count. As in REML, noise should maximise the marginal likelihood; this gives the slope of the term that is missing.
 */
export function withTilts(quadratic: Quadratic, likelihood: Likelihood, weights: Weights): Weights {
  const { model, point, score } = quadratic;
  const { parameters } = model;
  const tilted = noiseParameters(model).filter((i) => parameters[i].estimated);
  const { factor } = evidenceAt(quadratic, weights);
  if (!factor || tilted.length === 0) return weights;
  const free = estimatedIn(model);
  const covariance = invertCholesky(factor);
  const ofCurves = free.flatMap((index, j) => (parameters[index].curve ? [j] : []));
  const used = (information: Rows): number => sum(ofCurves.map((j) => dot(covariance[j], information[j])));
  const counts = countsOf(model).length;
  const isTilted = tilted.some((i) => weights.has(parameters[i].name));
  if (!isTilted && used(score.information) < TILT_FROM_SHARE * counts) return weights;
  const updated = new Map(weights);
  for (const index of tilted) {
    const j = free.indexOf(index);
    // Noise that has vanished has no such slope, and any that was kept would drive it on without end.
    const hasVanished = score.information[j][j] < VANISHED;
    if (hasVanished) updated.set(parameters[index].name, 0);
    const moved = !hasVanished && likelihood.score(toValues(model, point.with(j, point[j] + TILT_STEP)));
    if (moved)
      updated.set(
        parameters[index].name,
        (used(score.information) - used(moved.information)) / (2 * TILT_STEP),
      );
  }
  return updated;
}

/** The curves whose weight is the data's to choose. */
export function freelyWeighted(model: Model): Curve[] {
  return curvesOf(model).filter(({ penalty }) => penalty && penalty.weight === null);
}

/** Log weights have a flat prior between these: from neighbours that differ by 1 to a curve that is flat. */
const LEAST_LOG_WEIGHT = 0;
const MOST_LOG_WEIGHT = 15;

/** Where a search starts: neighbouring coefficients differ by about a tenth. */
export const FIRST_WEIGHT = 100;

/** Walks uphill in each log weight in turn, by at most `reach`, with a shrinking stride. */
export function bestWeights(quadratic: Quadratic, from: Weights, reach: number): Weights {
  let weights = from;
  let best = evidenceAt(quadratic, weights).logEvidence;
  for (const { name } of freelyWeighted(quadratic.model)) {
    const origin = Math.log(from.get(name) ?? FIRST_WEIGHT);
    const [least, most] = [
      Math.max(LEAST_LOG_WEIGHT, origin - reach),
      Math.min(MOST_LOG_WEIGHT, origin + reach),
    ];
    let at = origin;
    for (const stride of [1, -1, 0.5, -0.5, 0.2, -0.2]) {
      for (; at + stride >= least && at + stride <= most; at += stride) {
        const trial = new Map(weights).set(name, Math.exp(at + stride));
        const { logEvidence } = evidenceAt(quadratic, trial);
        if (!(logEvidence > best + 1e-3)) break;
        [weights, best] = [trial, logEvidence];
      }
    }
  }
  return weights;
}

export interface WeightedChoice {
  weights: Weights;
  /** Its posterior probability among the choices for the same curve. */
  probability: number;
  move: Float64Array;
}

const GRID_STRIDE = 0.75;
/** Weights this far below the best in log evidence are left out. */
const NEGLIGIBLE = 6;

/** The plausible weights of one curve, the others held, and the log of what integrating over them costs. */
export function plausibleWeights(
  quadratic: Quadratic,
  best: Weights,
  name: string,
): { choices: WeightedChoice[]; logOccamFactor: number } {
  const origin = Math.log(best.get(name) ?? FIRST_WEIGHT);
  const peak = evidenceAt(quadratic, best);
  const choices = [{ weights: best, probability: 1, move: peak.move }];
  for (const stride of [GRID_STRIDE, -GRID_STRIDE]) {
    for (let at = origin + stride; at >= LEAST_LOG_WEIGHT && at <= MOST_LOG_WEIGHT; at += stride) {
      const weights = new Map(best).set(name, Math.exp(at));
      const { logEvidence, move } = evidenceAt(quadratic, weights);
      if (!(logEvidence > peak.logEvidence - NEGLIGIBLE)) break;
      choices.push({ weights, probability: Math.exp(Math.min(0, logEvidence - peak.logEvidence)), move });
    }
  }
  const total = choices.reduce((mass, { probability }) => mass + probability, 0);
  return {
    choices: choices.map((choice) => ({ ...choice, probability: choice.probability / total })),
    logOccamFactor: Math.log((total * GRID_STRIDE) / (MOST_LOG_WEIGHT - LEAST_LOG_WEIGHT)),
  };
}
