// The outer criterion is not a likelihood, so its curvature alone does not give its error: the sandwich does.
import { solveBanded } from "../../numerics/banded.ts";
import { dot, multiply, type Rows } from "../../numerics/linear.ts";
import { sum } from "../../numerics/summaries.ts";
import { covarianceOf } from "../shared/covariance.ts";
import { principalSteps } from "../shared/uncertainty.ts";
import { FIRST_LAMBDA, type Stage, unlessFailed } from "./cascade.ts";
import { ProfiledLikelihood } from "./outer.ts";
import { type Smoothed, smoothedAt } from "./smoothed.ts";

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
    const better = sum(refit.counts.map(({ leverage }) => leverage)) / misfit;
    if (!(better < lambda)) return lambda;
    noise = better;
  }
  return noise;
}

/**
 * The variance of the criterion's gradient less its curvature. The counts vary as their family says; the true
 * path strays from the equations as `lambda` allows, or as chance alone makes it where that is more.
 */
function excessVariance({ likelihood, response }: Smoothed, lambda: number): Rows {
  const { misfits, allowed, chance } = likelihood.collocation;
  const { byPath } = likelihood.inner.slopes;
  const { weights, factor } = response.here;
  const pulls = response.ofOutputs.map((changes) =>
    changes.map((change, i) => (i < misfits ? 0 : weights[i] * change)),
  );
  // How one standard deviation of noise in each equation, and in each count, moves each slope.
  const effects = pulls.map((pull) =>
    byPath.times(solveBanded(factor, byPath.transposeTimes(pull))).map((absorbed, i) => {
      if (i < misfits) return weights[i] * absorbed * Math.sqrt(Math.max(allowed[i] / lambda, chance[i]));
      return weights[i] > 0 ? (pull[i] - weights[i] * absorbed) / Math.sqrt(weights[i]) : 0;
    }),
  );
  return effects.map((row, i) =>
    Float64Array.from(effects, (other, j) => dot(row, other) - dot(pulls[i], response.ofOutputs[j])),
  );
}

/** The sandwich ignores the estimate's bias, so no variance goes below this share of what the curvature gives. */
const LEAST_SHARE = 0.5;

/** Of the estimated parameters, on their unconstrained scale. */
export async function sandwichCovariance(stage: Stage): Promise<Rows> {
  const curvature = covarianceOf(stage.optimum);
  const steps = principalSteps(curvature);
  if (steps.length === 0) return curvature;
  const excess = excessVariance(stage.smoothed, await lambdaOfNoise(stage));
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
