// Where two rates can trade places, the fit lies on a fold: the information is nearly singular there, yet the
// criterion falls off on both sides. Only stepping out and fitting again tells a fold from a ridge.
import type { RunContext } from "../../common/task.ts";
import { climb, type Objective } from "../../numerics/scoring.ts";
import { covarianceOf } from "../shared/covariance.ts";
import { nuisancesOf } from "../shared/identifiability.ts";
import type { Optimum } from "../shared/optimum.ts";
import { estimatedIn, penalised } from "../shared/posterior.ts";

/** On the unconstrained scale: how far to step, and the standard error above which it is worth doing. */
const STEP = 0.7;
const VAGUE_SD = 0.5;
/** A smaller fall may be an unfinished climb along a ridge. */
const LEAST_FALL = 0.5;
const MOST_CHECKS = 3;

/** How far the criterion falls when one coordinate moves and the others follow; 0 where that cannot be found. */
async function fallAt(optimum: Optimum, j: number, move: number, context: RunContext): Promise<number> {
  const { model, likelihood, weights, point, penalisedLogLik } = optimum;
  const whole = penalised(model, likelihood, weights);
  const without = (vector: Float64Array): Float64Array => vector.filter((_, i) => i !== j);
  const pause = (): Promise<void> => context.step({ stage: "Checking the intervals", done: 0, total: 1 });
  let rest = without(point);
  let fall = 0;
  // The path follows the parameters only by short steps.
  for (const share of [0.25, 0.5, 1]) {
    const filled = (others: Float64Array): Float64Array =>
      point.map((x, i) => (i === j ? x + share * move : others[i < j ? i : i - 1]));
    const reduced: Objective = {
      value: (others) => whole.value(filled(others)),
      slope(others) {
        const slope = whole.slope(filled(others));
        return (
          slope && {
            ...slope,
            gradient: without(slope.gradient),
            information: slope.information.toSpliced(j, 1).map(without),
          }
        );
      },
    };
    const summit = await climb(reduced, rest, { tolerance: 0.003, maxSteps: 40, pause });
    if (!summit?.converged) return 0;
    [rest, fall] = [summit.point, penalisedLogLik - summit.slope.value];
  }
  return fall;
}

/** The optimum, with the curvature that its folds have over a finite step added to its information. */
export async function withFolds(first: Optimum, context: RunContext): Promise<Optimum> {
  const { model } = first;
  const nuisances = nuisancesOf(model);
  const open = estimatedIn(model).flatMap((index, j) => {
    const { name, curve, initialOnly } = model.parameters[index];
    return curve || initialOnly || nuisances.has(name) ? [] : [j];
  });
  let optimum = first;
  for (let checks = 0; checks < MOST_CHECKS; checks++) {
    const covariance = covarianceOf(optimum);
    const j = open.sort((a, b) => covariance[a][a] - covariance[b][b]).pop();
    if (j === undefined || covariance[j][j] < VAGUE_SD ** 2) break;
    const below = await fallAt(first, j, -STEP, context);
    const fall = below < LEAST_FALL ? 0 : Math.min(below, await fallAt(first, j, STEP, context));
    const gain = (2 * fall) / STEP ** 2 - 1 / covariance[j][j];
    if (fall < LEAST_FALL || gain <= 0) break;
    const information = optimum.score.information.map((row, i) =>
      i === j ? row.with(j, row[j] + gain) : row,
    );
    optimum = { ...optimum, score: { ...optimum.score, information } };
  }
  return optimum;
}
