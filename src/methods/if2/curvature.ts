// The covariance of the estimates: the Gaussian filter's, widened wherever particle filters find a flatter peak.
import type { RunContext } from "../../common/task.ts";
import { gaussianLikelihood } from "../../engines/gaussian/likelihood.ts";
import { entryOf, isVarying, type ModelFile } from "../../model/file.ts";
import type { Model } from "../../model/model.ts";
import { quadraticForm, type Rows } from "../../numerics/linear.ts";
import { covarianceOf, effectiveParameters, onBound, withBestInformation } from "../shared/covariance.ts";
import { findOptimum, type Optimum } from "../shared/optimum.ts";
import { directionsOf } from "../shared/particle-fit/directions.ts";
import { addMatrices, estimatedIn, penaltyMatrix, toValues } from "../shared/posterior.ts";
import type { Plan } from "./plan.ts";
import { type Judged, judge, pooledError, type Search } from "./search.ts";

const MOST_STEPS = 200;
/** In log likelihood, beyond half a unit for each parameter. */
const NEAR = 3;
/** The model with the weights that the data chose open again, so that intervals allow for that choice. */
function withOpenWeights(model: Model, given: ModelFile): Model {
  const inputs = model.inputs.map((input) => {
    if (input.kind !== "curve" || !input.penalty) return input;
    const entry = entryOf(given, input.name);
    const isSettled = input.form.endsWith("jumps") || (isVarying(entry) && entry.weight !== undefined);
    return isSettled ? input : { ...input, penalty: { ...input.penalty, weight: null } };
  });
  return { ...model, inputs };
}

/** The Gaussian filter's likelihood at the IF2 estimate, and at its own nearest optimum. */
export interface GaussianView {
  atEstimate: Optimum;
  atOptimum: Optimum;
}

/** Null where that filter cannot be run at the estimate. */
export async function gaussianView(
  { model, tilts }: Plan,
  estimate: Judged,
  context: RunContext,
): Promise<GaussianView | null> {
  const likelihood = gaussianLikelihood(model);
  const values = toValues(model, estimate.point);
  const climbed = (maxSteps: number): Promise<Optimum | null> =>
    findOptimum(model, likelihood, values, context, {
      weights: tilts,
      holdWeights: true,
      tolerance: 1e-3,
      maxSteps,
    });
  const [atEstimate, atOptimum] = [await climbed(0), await climbed(MOST_STEPS)];
  return atEstimate && atOptimum && { atEstimate, atOptimum };
}

/** With less information than this on the unconstrained scale, a parameter is near a bound, and Wald's interval fails. */
const VAGUE = 1.5;

export function isVague({ atEstimate: { model, score } }: GaussianView, j: number): boolean {
  return (
    score.information[j][j] < VAGUE && model.parameters[estimatedIn(model)[j]].range.some(Number.isFinite)
  );
}

/**
 * Away from its own peak the Gaussian filter's curvature can be all but singular, so the peak's is taken where the
 * two estimates are near, as they are unless that filter is far wrong.
 */
function curvatureFrom(view: GaussianView): Optimum {
  const { atEstimate, atOptimum } = view;
  const gap = atOptimum.penalisedLogLik - atEstimate.penalisedLogLik;
  const isNear = atOptimum.converged && gap < NEAR + effectiveParameters(atOptimum) / 2;
  if (!isNear || !onBound(atOptimum).every((j) => isVague(view, j))) return atEstimate;
  return withBestInformation(atOptimum);
}

/** The peak is probed so many standard errors out, both ways. */
const PROBE = 2;
const PROBE_REPLICATES = 2;
/** Along a direction with less curvature than this, the interval is set by a slice or by the check for ridges. */
const LEAST_CURVATURE = 0.5;
const MOST_WIDENING = 9;

/** `given` is the model file before any fit. */
export async function checkedCovariance(
  { plan, estimate }: Search,
  view: GaussianView,
  given: ModelFile,
  context: RunContext,
): Promise<Rows> {
  const { model } = plan;
  const basis = curvatureFrom(view);
  const { score } = basis;
  const held = [...new Set([...onBound(basis), ...onBound(view.atEstimate)])];
  const covariance = covarianceOf({ ...basis, model: withOpenWeights(model, given) }, held);
  const precision = addMatrices(score.information, penaltyMatrix(model, new Map()));
  const steps = (directionsOf(model, estimate.point, score.information, held)?.steps ?? []).filter(
    (step) => quadraticForm(precision, step) > LEAST_CURVATURE,
  );
  if (steps.length === 0) return covariance;
  const probes = steps.flatMap((step) =>
    [-PROBE, PROBE].map((move) => estimate.point.map((x, j) => x + move * step[j])),
  );
  const probing = { ...plan, replicates: PROBE_REPLICATES };
  const judged = await judge(probing, probes, "the curvature", context);
  const error = Math.hypot(pooledError(probing, judged) / Math.SQRT2, pooledError(plan, [estimate]));
  steps.forEach((step, k) => {
    const curvature = quadraticForm(precision, step);
    const expected = (curvature * PROBE ** 2) / 2;
    const seen = estimate.penalised - (judged[2 * k].penalised + judged[2 * k + 1].penalised) / 2 + error;
    const widening = expected / Math.max(seen, expected / MOST_WIDENING);
    if (!(widening > 1)) return;
    for (const [i, row] of covariance.entries())
      for (let j = 0; j < row.length; j++) row[j] += ((widening - 1) * step[i] * step[j]) / curvature;
  });
  return covariance;
}
