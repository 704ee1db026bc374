// The outer criterion is not a likelihood, so its curvature alone does not give its error: the sandwich does.

import type { RunContext } from "../../common/task.ts";
import { solveBanded } from "../../numerics/banded.ts";
import { dot, multiply, type Rows } from "../../numerics/linear.ts";
import { sum } from "../../numerics/summaries.ts";
import { covarianceOf } from "../shared/covariance.ts";
import { principalSteps } from "../shared/uncertainty.ts";
import { FIRST_LAMBDA, type Stage, unlessFailed } from "./cascade.ts";
import { withFolds } from "./folds.ts";
import { ProfiledLikelihood } from "./outer.ts";
import { pathDfOf, type Smoothed, smoothedAt } from "./smoothed.ts";

const NOISE_ROUNDS = 4;

/**
 * The lambda at which the misfit to the equations is as large as noise of that size would make it (a fixed
 * point), or the fit's own where that is less. Prediction favours a stiffer path than the true one.
 */
async function lambdaOfNoise({ lambda, smoothed }: Stage): Promise<number> {
  const { model, values } = smoothed;
  let noise = Math.min(lambda, FIRST_LAMBDA);
  for (let round = 0; round < NOISE_ROUNDS; round++) {
    const refit = await unlessFailed(async () =>
      smoothedAt(model, new ProfiledLikelihood(model, smoothed, noise), values),
    );
    if (!refit) break;
    const { outputs, misfits, allowed } = refit.likelihood.collocation;
    const misfit = sum(
      outputs.subarray(0, misfits).map((output, i) => (allowed[i] > 0 ? output ** 2 / allowed[i] : 0)),
    );
    const better = pathDfOf(refit) / misfit;
    if (!(better < lambda)) return lambda;
    noise = better;
  }
  return noise;
}

/**
 * The variance of the criterion's gradient less its curvature, where the counts vary as their family says and
 * the true path's misfits to the equations have the variances in `noise`.
 */
function excessVariance({ likelihood, response }: Smoothed, noise: Float64Array): Rows {
  const { misfits } = likelihood.collocation;
  const { byPath } = likelihood.inner.slopes;
  const { weights, factor } = response.here;
  const pulls = response.ofOutputs.map((changes) =>
    changes.map((change, i) => (i < misfits ? 0 : weights[i] * change)),
  );
  // How one standard deviation of noise in each equation, and in each count, moves each slope.
  const effects = pulls.map((pull) =>
    byPath.times(solveBanded(factor, byPath.transposeTimes(pull))).map((absorbed, i) => {
      if (i < misfits) return weights[i] * absorbed * Math.sqrt(noise[i]);
      return weights[i] > 0 ? (pull[i] - weights[i] * absorbed) / Math.sqrt(weights[i]) : 0;
    }),
  );
  return effects.map((row, i) =>
    Float64Array.from(effects, (other, j) => dot(row, other) - dot(pulls[i], response.ofOutputs[j])),
  );
}

/** The sandwich ignores the estimate's bias, so no variance goes below this share of what the curvature gives. */
const LEAST_SHARE = 0.5;

async function sandwich(curvature: Rows, excess: Rows): Promise<Rows> {
  const steps = principalSteps(curvature);
  if (steps.length === 0) return curvature;
  const moved = steps.map((step) => multiply(excess, step));
  const { EigenvalueDecomposition } = await import("ml-matrix");
  const relative = steps.map((_, i) =>
    steps.map((_, j) => dot(steps[Math.min(i, j)], moved[Math.max(i, j)])),
  );
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(relative, {
    assumeSymmetric: true,
  });
  const axes = realEigenvalues.map((value, k) => {
    const scale = Math.sqrt(Math.max(LEAST_SHARE, 1 + value));
    return curvature.map(
      (_, i) => scale * sum(steps.map((step, j) => step[i] * eigenvectorMatrix.get(j, k))),
    );
  });
  return curvature.map((row, i) => row.map((_, j) => sum(axes.map((axis) => axis[i] * axis[j]))));
}

/** Of the estimated parameters, on their unconstrained scale. */
export interface Covariances {
  /** Where the true path strays as far as the counts show, and at least as far as chance makes it. */
  found: Rows;
  /** Where it strays only as far as the fit's own lambda allows. */
  assumed: Rows;
}

export async function covariancesOf(stage: Stage, context: RunContext): Promise<Covariances> {
  const { lambda, smoothed, optimum } = stage;
  const { allowed, chance } = smoothed.likelihood.collocation;
  const ofNoise = await lambdaOfNoise(stage);
  const found = excessVariance(
    smoothed,
    allowed.map((variance, i) => Math.max(variance / ofNoise, chance[i])),
  );
  const assumed = excessVariance(
    smoothed,
    allowed.map((variance) => variance / lambda),
  );
  // This moves the likelihood's slopes away from the estimate, so it comes last.
  const curvature = covarianceOf(await withFolds(optimum, context));
  return { found: await sandwich(curvature, found), assumed: await sandwich(curvature, assumed) };
}
