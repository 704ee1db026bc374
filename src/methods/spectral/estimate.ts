import type { RunContext } from "../../common/task.ts";
import { dot, type Rows, zeros } from "../../numerics/linear.ts";
import { deriveSeed } from "../../numerics/random.ts";
import { principalSteps } from "../shared/uncertainty.ts";
import { metricOf } from "./distance.ts";
import { amountsOf, type Freedom } from "./freedom.ts";
import { descend, type Match, matchAt, type Problem, probesFor, slopesAround, valuesAt } from "./matching.ts";
import type { Simulator } from "./simulator.ts";

/** The simulations from which the spread of the features is taken. */
const METRIC_SIMULATIONS = 500;
const MOST_ROUNDS = 10;
const STEPS_PER_ROUND = 4;
/** A round that gains less than this, or than this share of the distance, is the last. */
const LEAST_GAIN = 0.5;
const LEAST_SHARE = 0.02;
/** The first probes are this many of the start's standard errors. */
const FIRST_PROBE = 1.5;

export interface Estimate {
  problem: Problem;
  match: Match;
  slopes: Rows;
  converged: boolean;
}

/** At least `count` independent simulations, as the counts of each column. */
export async function simulateMany(
  simulator: Simulator,
  values: Float64Array,
  count: number,
  seed: number,
  pause: () => Promise<void>,
): Promise<Rows[]> {
  const counts: Rows[] = simulator.model.observations.map(() => []);
  for (let batch = 0; counts[0].length < count; batch++) {
    await pause();
    for (const [column, rows] of simulator.counts(values, deriveSeed(seed, batch)).entries())
      counts[column] = counts[column].concat(rows);
  }
  return counts;
}

function firstProbes(freedom: Freedom, covariance: readonly number[][]): Rows {
  const steps = principalSteps(covariance).map((step) => amountsOf(freedom, step));
  const along = freedom.directions.map((_, k) => steps.map((step) => FIRST_PROBE * step[k]));
  const spread = zeros(along.length).map((row, i) =>
    row.map((_, j) => dot(along[i], along[j]) + (i === j ? 1e-6 : 0)),
  );
  return principalSteps(spread);
}

/** Two passes, as the distance is in units of the simulations' spread, and that depends on the estimate. */
export async function matchSpectrum(
  simulator: Simulator,
  freedom: Freedom,
  start: { point: Float64Array; covariance: readonly number[][] },
  seed: number,
  context: RunContext,
): Promise<Estimate> {
  let done = 0;
  const pause = (): Promise<void> =>
    context.step({ stage: "Matching the spectrum", done: ++done, total: done + 20 });
  const fixed = { simulator, origin: Array.from(start.point), directions: freedom.directions };
  const pass = async (from: Float64Array, first: Rows): Promise<Estimate> => {
    const sample = await simulateMany(
      simulator,
      valuesAt(fixed, from),
      METRIC_SIMULATIONS,
      deriveSeed(seed, "metric"),
      pause,
    );
    const metric = metricOf(simulator.featuresOf(sample));
    const problem = {
      ...fixed,
      metric,
      target: simulator.observedFeatures(),
      seed: deriveSeed(seed, "match"),
    };
    let match = matchAt(problem, from);
    let slopes = await slopesAround(problem, match, first, pause);
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const before = match.distance;
      match = descend(problem, match, slopes, STEPS_PER_ROUND);
      if (before - match.distance < Math.max(LEAST_GAIN, LEAST_SHARE * before))
        return { problem, match, slopes, converged: true };
      slopes = await slopesAround(problem, match, probesFor(slopes), pause);
    }
    return { problem, match, slopes, converged: false };
  };
  const first = await pass(
    new Float64Array(freedom.directions.length),
    firstProbes(freedom, start.covariance),
  );
  return pass(first.match.position, probesFor(first.slopes));
}
