// The fit from several starts.
import type { RunContext } from "../../common/task.ts";
import type { Likelihood } from "../../engines/likelihood.ts";
import type { Model } from "../../model/model.ts";
import { deriveSeed, Random } from "../../numerics/random.ts";
import type { FitRequest } from "../method.ts";
import { findOptimum, type Optimum } from "../shared/optimum.ts";
import { estimatedIn, toPoint, toValues } from "../shared/posterior.ts";
import { settle } from "../shared/ridge-climb.ts";
import { startingPoints } from "../shared/starts.ts";
import { feasibleStarts } from "./binomial-limit.ts";
import type { StartRow } from "./details.ts";
import { type Ascent, ascend, ascentTask, horizonsFor, type Start } from "./tasks.ts";

const FEWEST_STARTS = 4;
/** Of the extra starts, on the unconstrained scale. */
const JITTER_SD = 0.5;
const JITTER_TRIES = 20;
/** Below this many reports times parameters, a climb is over before another thread could bind the model. */
const WORTH_SHARING = 2000;
/** Climbs that end this close in log likelihood have found the same optimum, or the same ridge. */
const SAME_OPTIMUM = 0.1;
const TIE = 0.03;

/** The self-starts, and then random points about them at which the model can be run. */
function withJitter(
  model: Model,
  likelihood: Likelihood,
  starts: Float64Array[],
  wanted: number,
  seed: number,
): Float64Array[] {
  const random = new Random(deriveSeed(seed, "starts"));
  const free = estimatedIn(model).map((i) => model.parameters[i]);
  const all = starts.slice(0, wanted);
  for (let tries = 0; all.length < wanted && tries < JITTER_TRIES * wanted; tries++) {
    // A curve moves as a whole, so that it stays smooth.
    const moves = new Map(free.map(({ name, curve }) => [curve ?? name, JITTER_SD * random.normal()]));
    const point = toPoint(model, starts[tries % starts.length]);
    const values = toValues(
      model,
      point.map((x, j) => x + (moves.get(free[j].curve ?? free[j].name) ?? 0)),
    );
    if (likelihood.logLik(values) > -Infinity) all.push(values);
  }
  return all;
}

export async function fitFromStarts(
  model: Model,
  likelihood: Likelihood,
  { options, seed }: FitRequest,
  context: RunContext,
): Promise<{ optimum: Optimum; starts: StartRow[] }> {
  const own = await feasibleStarts(model, likelihood, startingPoints(model), context);
  const size = estimatedIn(model).length;
  const horizons = horizonsFor(model);
  const approaches = horizons.length > 0 ? [horizons, []] : [[]];
  const usual = approaches.length * Math.max(FEWEST_STARTS, own.length);
  const wanted = size === 0 ? 1 : (options.starts ?? usual);
  const starts = withJitter(model, likelihood, own, Math.ceil(wanted / approaches.length), seed)
    .flatMap((values) => approaches.map((each): Start => ({ values: [...values], horizons: each })))
    .slice(0, wanted);
  const { spec, series } = model;
  let ascents: (Ascent | null)[] = [];
  if (series.rows.length * size >= WORTH_SHARING) {
    ascents = await context.map(
      ascentTask,
      starts.map((start) => ({ spec, series, start })),
      "Fitting from each start",
    );
  } else for (const start of starts) ascents.push(await ascend(model, likelihood, start, context));

  const ended = ascents.filter((ascent) => ascent !== null).sort((a, b) => b.logLik - a.logLik);
  // Of ends that tie, one inside the ranges shows more of the likelihood than one on a bound.
  const [best] = ended
    .filter(({ logLik }) => logLik > ended[0].logLik - TIE)
    .sort((a, b) => a.bounds - b.bounds);
  const from = best ? Float64Array.from(best.values) : own[0];
  const optimum = await findOptimum(model, likelihood, from, context, { tolerance: 0.01 });
  const rows = ascents.map((ascent): StartRow => {
    const estimates = model.parameters.flatMap(({ name, estimated, curve }, i) =>
      ascent && estimated && !curve ? [[name, ascent.values[i]]] : [],
    );
    const reachedBest = ascent !== null && ascent.logLik > best.logLik - SAME_OPTIMUM;
    return { logLik: ascent?.logLik ?? null, reachedBest, parameters: Object.fromEntries(estimates) };
  });
  return { optimum: await settle(optimum ?? likelihood.explainFailure(from), context), starts: rows };
}
