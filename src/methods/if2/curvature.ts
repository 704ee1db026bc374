// The covariance of the estimates: the Gaussian filter's, widened wherever particle filters find a flatter peak.
import type { RunContext } from "../../common/task.ts";
import { gaussianLikelihood } from "../../engines/gaussian/likelihood.ts";
import { entryOf, isVarying, type ModelFile } from "../../model/file.ts";
import { curvesOf } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { quadraticForm, type Rows } from "../../numerics/linear.ts";
import { covarianceOf, onBound } from "../shared/covariance.ts";
import type { Optimum } from "../shared/optimum.ts";
import { directionsOf } from "../shared/particle-fit/directions.ts";
import { addMatrices, penaltyMatrix, toValues } from "../shared/posterior.ts";
import type { Plan } from "./plan.ts";
import { type Judged, judge, pooledError } from "./search.ts";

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

/** The estimate as the Gaussian filter sees it; null where that filter cannot be run there. */
export function gaussianView({ model, tilts }: Plan, estimate: Judged, given: ModelFile): Optimum | null {
  const likelihood = gaussianLikelihood(model);
  const point = Float64Array.from(estimate.point);
  const values = toValues(model, point);
  const score = likelihood.score(values);
  const weights = curvesOf(model).flatMap(({ name, penalty }): [string, number][] =>
    penalty?.weight ? [[name, penalty.weight]] : [],
  );
  return (
    score && {
      model: withOpenWeights(model, given),
      likelihood,
      values,
      point,
      weights: new Map([...tilts, ...weights]),
      score,
      penalisedLogLik: estimate.penalised,
      converged: true,
    }
  );
}

/** The peak is probed so many standard errors out, both ways. */
const PROBE = 2;
const PROBE_REPLICATES = 2;
/** Along a direction with less curvature than this, the interval is set by a slice or by the check for ridges. */
const LEAST_CURVATURE = 0.5;
const MOST_WIDENING = 9;

export async function checkedCovariance(
  plan: Plan,
  view: Optimum,
  estimate: Judged,
  context: RunContext,
): Promise<Rows> {
  const { model } = plan;
  const { point, score } = view;
  const covariance = covarianceOf(view);
  const precision = addMatrices(score.information, penaltyMatrix(model, new Map()));
  const steps = (directionsOf(model, point, score.information, onBound(view))?.steps ?? []).filter(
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
