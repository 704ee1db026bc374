// The uncertainty of the mean trajectory, in the three ways of the fitsir vignette (section 3).
import type { RunContext } from "../../common/task.ts";
import { MEAN, Predictions } from "../../engines/ode/predictions.ts";
import { quadraticForm, type Rows } from "../../numerics/linear.ts";
import { deriveSeed, Random } from "../../numerics/random.ts";
import { normalCdf } from "../../numerics/special.ts";
import { clamp, sum } from "../../numerics/summaries.ts";
import type { Optimum } from "../shared/optimum.ts";
import { penalised, toValues } from "../shared/posterior.ts";
import { principalSteps } from "../shared/uncertainty.ts";

/** Both are indexed by report and then by column, in one list. */
export interface Band {
  /** For each mean, its quantiles at the normal scores that were asked for. */
  quantiles: number[][];
  /** The number of equal draws that they are worth once weighted, which shows how normal the likelihood is; null for the delta method. */
  effectiveDraws: number | null;
}

const DRAWS = 1000;
/** Keeps the table of draws under 200 MB. */
const MOST_CELLS = 25e6;
/** Beyond this standard error of a log mean, a band says only that nothing is known. */
const WIDEST = 10;

/** On the log scale, so that the band stays positive. */
export function deltaBand({ model, values }: Optimum, covariance: Rows, scores: readonly number[]): Band {
  const predictions = new Predictions(model);
  const attempt = (walk: "walkWithGradients" | "walkWithDifferences"): number[][] => {
    const quantiles: number[][] = [];
    predictions[walk](values, (_column, _report, parts, gradients) => {
      const mean = parts[MEAN];
      const sd = Math.sqrt(Math.max(0, quadraticForm(covariance, gradients[MEAN])));
      quantiles.push(scores.map((z) => (mean > 0 ? mean * Math.exp(z * Math.min(WIDEST, sd / mean)) : mean)));
    });
    return quantiles;
  };
  const exact = predictions.isSmooth ? attempt("walkWithGradients") : null;
  const isUsable = exact?.every((row) => row.every(Number.isFinite));
  return { quantiles: exact && isUsable ? exact : attempt("walkWithDifferences"), effectiveDraws: null };
}

/** The least values below which these shares of the total weight lie. */
export function weightedQuantiles(
  values: ArrayLike<number>,
  weights: readonly number[],
  probabilities: readonly number[],
): number[] {
  const order = [...weights.keys()].sort((a, b) => values[a] - values[b]);
  const total = sum(weights);
  return probabilities.map((probability) => {
    let [at, below] = [0, weights[order[0]]];
    while (below < probability * total && at + 1 < order.length) below += weights[order[++at]];
    return values[order[at]];
  });
}

/**
 * From normal draws of the parameters. With `weighted`, each counts as its likelihood over its normal density.
 * Null where the model can be run at none of them.
 */
export async function drawnBand(
  { model, likelihood, point, weights: penalties, penalisedLogLik }: Optimum,
  covariance: Rows,
  scores: readonly number[],
  { weighted, seed }: { weighted: boolean; seed: number },
  context: RunContext,
): Promise<Band | null> {
  const random = new Random(deriveSeed(seed, "bands"));
  const steps = principalSteps(covariance);
  const predictions = new Predictions(model);
  const objective = penalised(model, likelihood, penalties);
  const cells = model.series.rows.length * model.observations.length;
  const total = clamp(Math.floor(MOST_CELLS / cells), 200, DRAWS);
  const means: Float64Array[] = [];
  const logWeights: number[] = [];
  for (let done = 0; done < total; done++) {
    await context.step({ stage: "Drawing trajectories", done, total });
    const normals = steps.map(() => random.normal());
    const drawn = point.map((x, i) => steps.reduce((moved, step, k) => moved + normals[k] * step[i], x));
    const path = new Float64Array(cells);
    let cell = 0;
    const ran = predictions.walk(toValues(model, drawn), (_column, _report, parts) => {
      path[cell++] = parts[MEAN];
    });
    const logWeight = objective.value(drawn) - penalisedLogLik + sum(normals.map((z) => z * z)) / 2;
    if (!ran || !path.every(Number.isFinite) || Number.isNaN(logWeight)) continue;
    means.push(path);
    logWeights.push(logWeight);
  }
  const heaviest = Math.max(...logWeights);
  if (heaviest === -Infinity) return null;
  const weights = logWeights.map((logWeight) => Math.exp(logWeight - heaviest));
  const used = weighted ? weights : weights.map(() => 1);
  const probabilities = scores.map(normalCdf);
  return {
    quantiles: Array.from({ length: cells }, (_, cell) =>
      weightedQuantiles(
        means.map((path) => path[cell]),
        used,
        probabilities,
      ),
    ),
    effectiveDraws: sum(weights) ** 2 / sum(weights.map((weight) => weight ** 2)),
  };
}
