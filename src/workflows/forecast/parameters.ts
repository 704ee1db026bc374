// Parameter sets for a forecast. Normal draws around the estimates would not do: they leave a curved ridge of
// the likelihood, hold an estimate on its bound, and trust noise that a few counts put too low. So the sets come
// from the posterior under weak priors.
import { InputError } from "../../common/errors.ts";
import type { RunContext } from "../../common/task.ts";
import { gaussianLikelihood } from "../../engines/gaussian/likelihood.ts";
import type { Likelihood } from "../../engines/likelihood.ts";
import { odeLikelihood } from "../../engines/ode/likelihood.ts";
import { estimatedIn, penalised, toPoint } from "../../methods/shared/posterior.ts";
import { startingValues } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { cholesky, dot, invertCholesky, multiply } from "../../numerics/linear.ts";
import type { Random } from "../../numerics/random.ts";
import { climb } from "../../numerics/scoring.ts";
import { clamp, sum } from "../../numerics/summaries.ts";
import { averageRoughness } from "./doubts.ts";
import { withFlatPriors } from "./priors.ts";
import { axesOf, type Normal, samplePosterior } from "./sampler.ts";
import type { Source } from "./source.ts";

/** Of a normal prior around the posterior's peak, which keeps the posterior proper on an endless ridge. */
const VAGUE_SD = 2.5;
/** For each parameter set: the reports that the likelihood may cross, and the limits of its evaluations. */
const BUDGET = 600;
const [LEAST_EVALUATIONS, MOST_EVALUATIONS] = [6, 25];
const CLIMB = { tolerance: 0.05, maxSteps: 40 };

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
  if (!likelihood) return normalDraws(fitted, count, random);
  const isStepped = process === "stepped";
  const objective = penalised(
    model,
    likelihood,
    isStepped ? new Map() : averageRoughness(model, asked, likelihood),
  );
  const offset = isStepped
    ? offsetOfPeak(objective.slope(estimate)?.gradient, fitted.covariance)
    : new Float64Array(estimate.length);
  const posterior = offset && withFlatPriors(model, objective, offset);
  const pause = (): Promise<void> => context.step({ stage: "Drawing parameters", done: 0, total: 1 });
  const peak = posterior && (await climb(posterior, estimate, { ...CLIMB, pause }));
  if (!posterior || !peak)
    return isStepped ? normalDraws(fitted, count, random) : likelihood.explainFailure(startingValues(model));

  const centre = peak.point;
  const precision = peak.slope.information.map((row, j) =>
    row.with(j, row[j] + (bounded.includes(j) ? VAGUE_SD ** -2 : 0)),
  );
  const factor = cholesky(precision);
  const evaluations = count * clamp(BUDGET / model.series.rows.length, LEAST_EVALUATIONS, MOST_EVALUATIONS);
  const points = await samplePosterior(
    (point) => posterior.value(point) - sum(bounded.map((j) => ((point[j] - centre[j]) / VAGUE_SD) ** 2)) / 2,
    { centre, covariance: factor ? invertCholesky(factor).map((row) => [...row]) : fitted.covariance },
    { count, evaluations },
    random,
    context,
  );
  return points.map((point) => [...point]);
}
