// The parametric bootstrap: series simulated from the fit are matched as the data were.
import type { RunContext } from "../../common/task.ts";
import type { SwarmSettings } from "../../engines/particles/types.ts";
import { dot, type Rows } from "../../numerics/linear.ts";
import { deriveSeed } from "../../numerics/random.ts";
import { centreOf, standardised } from "./distance.ts";
import type { Estimate } from "./estimate.ts";
import { moved } from "./freedom.ts";
import { REFIT_TASK, type RefitInput } from "./tasks.ts";

const REFITS_PER_TASK = 10;

export interface Bootstrap {
  /** How far each refit lands from the fit, in every estimated parameter on its unconstrained scale. */
  errors: Rows;
  distances: number[];
}

/** With no refits the distances are those of the whole sample as it is, which are too large on the whole. */
export async function bootstrap(
  { problem, match, slopes }: Estimate,
  sample: Rows,
  refits: number,
  settings: SwarmSettings,
  context: RunContext,
): Promise<Bootstrap> {
  const { simulator, directions, metric, seed } = problem;
  if (refits === 0) {
    const centre = centreOf(sample);
    const gaps = sample.map((features) => standardised(metric, features, centre));
    return { errors: [], distances: gaps.map((gap) => dot(gap, gap)) };
  }
  const { spec, series } = simulator.model;
  const origin = Array.from(moved(problem.origin, directions, match.position));
  const replicates = sample
    .slice(0, refits)
    .map((features, i) => ({ target: Array.from(features), seed: deriveSeed(seed, "refit", i) }));
  const shared = {
    spec,
    series,
    settings,
    origin,
    directions,
    metric,
    slopes: slopes.map((row) => Array.from(row)),
  };
  const inputs: RefitInput[] = [];
  for (let first = 0; first < refits; first += REFITS_PER_TASK)
    inputs.push({ ...shared, replicates: replicates.slice(first, first + REFITS_PER_TASK) });
  const found = (await context.map(REFIT_TASK, inputs, "Bootstrap")).flat();
  const nowhere = new Float64Array(origin.length);
  return {
    errors: found.map(({ position }) => moved(nowhere, directions, position)),
    distances: found.map(({ distance }) => distance),
  };
}
