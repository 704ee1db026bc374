// Parameter sets for a forecast. Normal draws around the estimates would not do: they leave a curved ridge of
// the likelihood, hold an estimate on its bound, and trust noise that a few counts put too low. So the sets come
// from the posterior under weak priors, and the fit's covariance only guides the sampler.
import { InputError } from "../../common/errors.ts";
import type { RunContext } from "../../common/task.ts";
import { gaussianLikelihood } from "../../engines/gaussian/likelihood.ts";
import type { Likelihood } from "../../engines/likelihood.ts";
import { odeLikelihood } from "../../engines/ode/likelihood.ts";
import { estimatedIn, penalised, toPoint } from "../../methods/shared/posterior.ts";
import type { Expr } from "../../model/expression/tree.ts";
import { DISPERSION_KEY } from "../../model/file.ts";
import { startingValues } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { dot, multiply } from "../../numerics/linear.ts";
import type { Random } from "../../numerics/random.ts";
import { clamp, sum } from "../../numerics/summaries.ts";
import { averageRoughness } from "./doubts.ts";
import { axesOf, type Normal, samplePosterior } from "./sampler.ts";
import type { Source } from "./source.ts";

type LogDensity = (point: Float64Array) => number;

/** Of a normal prior on the unconstrained scale, which keeps the posterior proper on an endless ridge. */
const VAGUE_SD = 2.5;
/** An estimate with a larger standard deviation is as good as on its bound. */
const BOUND_SD = 3;
/** For each parameter set: the reports that the likelihood may cross, and the limits of its evaluations. */
const BUDGET = 600;
const [LEAST_EVALUATIONS, MOST_EVALUATIONS] = [6, 25];
/** The power of each kind of dispersion that is proportional to a standard deviation. */
const SD_POWER = { size: -0.5, theta: -0.5, phi: 0.5, sd: 1 };

/** Uniform between two bounds; for noise, flat in its standard deviation; otherwise flat as it is. */
function flatPriors(model: Model): ((x: number) => number)[] {
  const noises: [Expr | null, number][] = [
    ...model.flows.map(({ noise }): [Expr | null, number] => [noise, SD_POWER.sd]),
    ...model.observations.map(({ dispersion, family }): [Expr, number] => [
      dispersion,
      SD_POWER[DISPERSION_KEY[family] ?? "sd"],
    ]),
    [model.renewal?.theta ?? null, SD_POWER.theta],
  ];
  return estimatedIn(model).map((index) => {
    const { curve, range } = model.parameters[index];
    if (!curve && range.every(Number.isFinite))
      return (x) => -Math.abs(x) - 2 * Math.log1p(Math.exp(-Math.abs(x)));
    const noise = noises.find(([expr]) => expr?.kind === "parameter" && expr.index === index);
    const power = noise && Number.isFinite(range[0]) ? noise[1] : 0;
    return (x) => power * x;
  });
}

/** A normal approximation, with each coordinate that is stuck on a bound moved in as far as the density rises. */
function offBounds(fitted: Normal, stuck: number[], logDensity: LogDensity): Normal {
  const { covariance } = fitted;
  let [centre, best] = [fitted.centre, logDensity(fitted.centre)];
  const moved = stuck.filter((j) => {
    const origin = centre[j];
    for (const stride of [1, -1]) {
      for (let steps = 0; steps < 50; steps++) {
        const trial = centre.with(j, centre[j] + stride);
        const value = logDensity(trial);
        if (!(value > best + 0.01)) break;
        [centre, best] = [trial, value];
      }
    }
    return centre[j] !== origin || covariance[j][j] === 0;
  });
  const isMoved = (j: number): boolean => moved.includes(j);
  return {
    centre,
    covariance: covariance.map((row, i) =>
      row.map((x, j) => (isMoved(i) || isMoved(j) ? Number(i === j) : x)),
    ),
  };
}

/** The covariance once the vague prior holds on some coordinates. */
function narrowed(covariance: number[][], bounded: number[]): number[][] {
  return bounded.reduce((matrix, k) => {
    const total = matrix[k][k] + VAGUE_SD ** 2;
    return matrix.map((row) => row.map((x, j) => x - (row[k] * matrix[k][j]) / total));
  }, covariance);
}

/** Null for a particle fit of a model that the Gaussian filter refuses. */
function likelihoodOf(model: Model, process: Source["process"]): Likelihood | null {
  try {
    return process === "ode" ? odeLikelihood(model) : gaussianLikelihood(model);
  } catch (error) {
    if (process === "stepped" && error instanceof InputError) return null;
    throw error;
  }
}

/**
 * From a particle fit's estimates to the peak of the Gaussian filter's likelihood, whose shape it borrows.
 * Null where that peak is so far off that the shape is not to be trusted either.
 */
function offsetOfPeak(gradient: Float64Array | undefined, covariance: number[][]): Float64Array | null {
  const offset = gradient && multiply(covariance, gradient);
  return offset && dot(offset, gradient) < 10 + gradient.length ? offset : null;
}

async function normalDraws(
  { centre, covariance }: Normal,
  count: number,
  random: Random,
): Promise<number[][]> {
  const axes = await axesOf(covariance);
  return Array.from({ length: count }, () => {
    const normals = axes.map(() => random.normal());
    return Array.from(centre, (x, i) => x + sum(axes.map((axis, j) => normals[j] * axis[i])));
  });
}

/** Points on the unconstrained scale. */
export async function drawParameters(
  { model, fitted: { draws, covariance }, asked, process }: Source,
  count: number,
  random: Random,
  context: RunContext,
): Promise<number[][]> {
  if (draws?.length)
    return Array.from({ length: count }, (_, i) => draws[Math.floor(((i + 0.5) * draws.length) / count)]);
  const estimate = toPoint(model, startingValues(model));
  if (!covariance?.length) return Array(count).fill([...estimate]);
  const bounded = estimatedIn(model).flatMap((index, j) => {
    const { curve, range } = model.parameters[index];
    return !curve && range.some(Number.isFinite) ? [j] : [];
  });
  const fitted = { centre: estimate, covariance: narrowed(covariance, bounded) };
  const likelihood = likelihoodOf(model, process);
  const rough = likelihood && process !== "stepped" ? averageRoughness(model, asked, likelihood) : null;
  const objective = likelihood && penalised(model, likelihood, rough?.weights ?? new Map());
  const offset =
    process === "stepped"
      ? offsetOfPeak(objective?.slope(estimate)?.gradient, fitted.covariance)
      : new Float64Array(estimate.length);
  if (!objective || !offset) return normalDraws(fitted, count, random);

  const priors = flatPriors(model);
  const underFlatPriors: LogDensity = (point) =>
    objective.value(point.map((x, j) => x + offset[j])) + sum(priors.map((prior, j) => prior(point[j])));
  if (!(underFlatPriors(estimate) > -Infinity)) {
    if (process === "stepped") return normalDraws(fitted, count, random);
    likelihood.explainFailure(startingValues(model));
  }
  const first = {
    centre: rough && underFlatPriors(rough.centre) > underFlatPriors(estimate) ? rough.centre : estimate,
    covariance: rough?.covariance ?? covariance,
  };
  const stuck = bounded.filter((j) => covariance[j][j] === 0 || covariance[j][j] > BOUND_SD ** 2);
  const inside = offBounds(first, stuck, underFlatPriors);
  const { centre } = inside;
  const evaluations = count * clamp(BUDGET / model.series.rows.length, LEAST_EVALUATIONS, MOST_EVALUATIONS);
  const points = await samplePosterior(
    (point) => underFlatPriors(point) - sum(bounded.map((j) => ((point[j] - centre[j]) / VAGUE_SD) ** 2)) / 2,
    { centre, covariance: narrowed(inside.covariance, bounded) },
    { count, evaluations },
    random,
    context,
  );
  return points.map((point) => [...point]);
}
