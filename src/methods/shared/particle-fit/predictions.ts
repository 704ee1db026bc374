// What the fitted model says of the reports: one step ahead by filter, and from the start by simulation.
import type { RunContext, Task } from "../../../common/task.ts";
import { runFilterWithProgress } from "../../../engines/particles/filter.ts";
import { drawReports, reportMeans } from "../../../engines/particles/paths.ts";
import type { Swarm } from "../../../engines/particles/types.ts";
import { FAMILIES } from "../../../model/families.ts";
import { observationTime } from "../../../model/inputs.ts";
import { deriveSeed, Random } from "../../../numerics/random.ts";
import { normalQuantile } from "../../../numerics/special.ts";
import { clamp, mean, quantiles } from "../../../numerics/summaries.ts";
import type { FittedRow } from "../../result.ts";
import { toValues } from "../posterior.ts";
import type { Simulations } from "./details.ts";
import { modelOf, type Problem, partOf, swarmFor } from "./problem.ts";

interface PredictInput {
  problem: Problem;
  point: number[];
  particles: number;
  level: number;
  seed: number;
}

interface Predictions {
  /** Up to the report at which the filter fails, if it does. */
  fitted: FittedRow[];
  simulations: Simulations[];
}

/** With fewer draws than this beyond a count, its rank is too coarse, and the family's own tail is summed. */
const FEW_BEYOND = 5;
const TAIL_PARTICLES = 500;
const MOST_RESIDUAL = 8;
const SIMULATIONS = 512;
const SHOWN_RUNS = 3;

/** The chance of a smaller report, and half that of an equal one. */
function midProbability(swarm: Swarm, column: number, r: number, draws: Float64Array, y: number): number {
  let below = 0;
  for (const draw of draws) below += draw < y ? 1 : draw === y ? 0.5 : 0;
  if (Math.min(below, draws.length - below) >= FEW_BEYOND) return below / draws.length;
  const observation = swarm.model.observations[column];
  const report = swarm.model.series.rows[r];
  const { cdf, discrete } = FAMILIES[observation.family];
  const [means, counts] = [reportMeans(swarm, column, report), swarm.trueCounts(column)];
  const dispersion = swarm.evaluate(observation.dispersion, observationTime(observation, report));
  const used = Math.min(swarm.size, TAIL_PARTICLES);
  const chances = Array.from({ length: used }, (_, k) => {
    const i = Math.floor((k * swarm.size) / used);
    const upTo = (value: number): number => cdf(value, means[i], dispersion[i], counts[i]);
    return discrete ? (upTo(y - 1) + upTo(y)) / 2 : upTo(y);
  });
  return clamp(mean(chances), 0, 1);
}

async function oneStepAhead(
  swarm: Swarm,
  { level, seed }: PredictInput,
  context: RunContext,
): Promise<FittedRow[]> {
  const { observations, series } = swarm.model;
  const random = new Random(deriveSeed(seed, "predicted reports"));
  const columns = observations.map((): FittedRow[] => []);
  await runFilterWithProgress(swarm, deriveSeed(seed, "predictions"), context, {
    predicted(r: number): void {
      const report = series.rows[r];
      observations.forEach(({ column, counts }, c) => {
        const draws = drawReports(swarm, c, report, random);
        const [lower, upper] = quantiles(draws, [(1 - level) / 2, (1 + level) / 2]);
        const observed = counts[r];
        const z = observed === null ? null : normalQuantile(midProbability(swarm, c, r, draws, observed));
        const residual = z === null ? null : clamp(z, -MOST_RESIDUAL, MOST_RESIDUAL);
        const expected = mean(reportMeans(swarm, c, report));
        columns[c].push({ column, time: report.end, observed, mean: expected, lower, upper, residual });
      });
    },
  });
  return columns.flat();
}

async function fromTheStart(
  swarm: Swarm,
  { level, seed }: PredictInput,
  context: RunContext,
): Promise<Simulations[]> {
  const { observations, series } = swarm.model;
  const random = new Random(deriveSeed(seed, "simulated reports"));
  const found = observations.map(({ column }): Simulations => ({ column, rows: [] }));
  swarm.start(deriveSeed(seed, "simulations"));
  for (const [r, report] of series.rows.entries()) {
    swarm.advanceOver(report);
    for (const [c, { rows }] of found.entries()) {
      const draws = drawReports(swarm, c, report, random);
      const sound = draws.filter((_, i) => swarm.dropped[i] === 0);
      if (sound.length < SHOWN_RUNS) return found;
      const [lower, median, upper] = quantiles(sound, [(1 - level) / 2, 0.5, (1 + level) / 2]);
      rows.push({ time: report.end, median, lower, upper, runs: Array.from(sound.subarray(0, SHOWN_RUNS)) });
    }
    await context.step({ stage: "Simulating", done: r + 1, total: series.rows.length });
  }
  return found;
}

export const PREDICT_TASK: Task<PredictInput, Predictions> = {
  name: "particle-fit/predict",
  async run(input: PredictInput, context: RunContext): Promise<Predictions> {
    const { problem, point, particles } = input;
    const model = modelOf(problem);
    const filter = swarmFor(model, problem, { particles });
    const free = swarmFor(model, problem, { particles: SIMULATIONS, onBadRate: "drop" });
    for (const swarm of [filter, free]) swarm.setValues(toValues(model, point));
    return {
      fitted: await oneStepAhead(filter, input, partOf(context, 0, 2)),
      simulations: await fromTheStart(free, input, partOf(context, 1, 2)),
    };
  },
};
