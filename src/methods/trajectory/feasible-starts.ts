// A binomial report above the true count is impossible, which leaves an optimiser no slope to follow.
import type { RunContext } from "../../common/task.ts";
import type { Likelihood } from "../../engines/likelihood.ts";
import { odeLikelihood } from "../../engines/ode/likelihood.ts";
import { isBinomial } from "../../engines/ode/report-score.ts";
import { constant } from "../../model/expression/tree.ts";
import type { Model, Observation } from "../../model/model.ts";
import { findOptimum } from "../shared/optimum.ts";

/** Smaller and smaller shares reported, which make the true counts larger and larger. */
const SHARES = [0.5, 0.2, 0.05];
const SURROGATE_SIZE = 5;

/**
 * The starts at which the model can be run. Where there is none, negative binomial fits supply some whose true
 * counts are well above the reports; failing that, the starts stay as they are.
 */
export async function feasibleStarts(
  model: Model,
  likelihood: Likelihood,
  starts: Float64Array[],
  context: RunContext,
): Promise<Float64Array[]> {
  const isFeasible = (values: Float64Array): boolean => likelihood.logLik(values) > -Infinity;
  const feasible = starts.filter(isFeasible);
  const needsMore = feasible.length < 2 && model.observations.some(({ family }) => isBinomial(family));
  for (const share of needsMore ? SHARES : []) {
    const soften = (observation: Observation): Observation =>
      isBinomial(observation.family)
        ? {
            ...observation,
            family: "negbin",
            reporting: constant(share),
            dispersion: constant(SURROGATE_SIZE),
          }
        : observation;
    const surrogate = { ...model, observations: model.observations.map(soften) };
    const found = await findOptimum(surrogate, odeLikelihood(surrogate), starts[0], context, {
      tolerance: 0.1,
      maxSteps: 40,
      holdWeights: true,
    });
    if (found && isFeasible(found.values)) feasible.push(found.values);
  }
  return feasible.length > 0 ? feasible : starts;
}
