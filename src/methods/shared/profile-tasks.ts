import type { RunContext, Task } from "../../common/task.ts";
import type { Series } from "../../data/series.ts";
import type { Likelihood } from "../../engines/likelihood.ts";
import { bindModel } from "../../model/bind.ts";
import type { Model, ModelSpec } from "../../model/model.ts";
import { criticalValue } from "../../numerics/special.ts";
import { covarianceOf } from "./covariance.ts";
import type { Optimum } from "./optimum.ts";
import { penalised, toValues } from "./posterior.ts";
import { type Target, targetsOf } from "./profile-targets.ts";
import { type Walk, type Walker, walkProfile } from "./profile-walk.ts";
import { ridgeClimber } from "./ridge-climb.ts";

/** Names the likelihood, so that another process can build it. */
type EngineName = "ode" | "gaussian";

export interface ProfileSettings {
  engine: EngineName;
  level: number;
  /** With `wald`, only what is vague, on a bound or on a ridge is profiled, and that roughly. */
  intervals: "wald" | "profile";
}

interface WalkInput {
  settings: ProfileSettings;
  spec: ModelSpec;
  series: Series;
  point: number[];
  weights: [curve: string, weight: number][];
  name: string;
  side: number;
}

/** Below this many reports times parameters, a walk is over before another thread could bind the model. */
const WORTH_SHARING = 2000;

async function likelihoodOf(engine: EngineName, model: Model): Promise<Likelihood> {
  if (engine === "ode") return (await import("../../engines/ode/likelihood.ts")).odeLikelihood(model);
  return (await import("../../engines/gaussian/likelihood.ts")).gaussianLikelihood(model);
}

function walkerOf(optimum: Optimum, { level, intervals }: ProfileSettings, pause: Walker["pause"]): Walker {
  const [covariance, climb] = [covarianceOf(optimum), ridgeClimber(optimum.model)];
  return { optimum, covariance, climb, critical: criticalValue(level), rough: intervals === "wald", pause };
}

const walkTask: Task<WalkInput, Walk> = {
  name: "profile/walk",
  async run({ settings, spec, series, name, side, ...at }, context) {
    const model = bindModel(spec, series);
    const likelihood = await likelihoodOf(settings.engine, model);
    const [point, weights] = [Float64Array.from(at.point), new Map(at.weights)];
    const values = toValues(model, point);
    const { score, value } =
      penalised(model, likelihood, weights).slope(point) ?? likelihood.explainFailure(values);
    const optimum = {
      model,
      likelihood,
      values,
      point,
      weights,
      score,
      penalisedLogLik: value,
      converged: true,
    };
    let done = 0;
    const pause = (): Promise<void> =>
      context.step({ stage: `Profiling ${name}`, done: ++done, total: done + 20 });
    const [target] = targetsOf(model, point).filter((each) => each.name === name);
    return walkProfile(walkerOf(optimum, settings, pause), target, side);
  },
};

/** The walks below and above each target, in turn. They may end early, with one that found a better optimum. */
export async function walkProfiles(
  optimum: Optimum,
  targets: readonly Target[],
  settings: ProfileSettings,
  context: RunContext,
): Promise<Walk[]> {
  const { model, point, weights } = optimum;
  const { spec, series } = model;
  const jobs = targets.flatMap((target) => [-1, 1].map((side) => ({ target, side })));
  if (jobs.length === 0) return [];
  if (series.rows.length * point.length >= WORTH_SHARING) {
    const common = { settings, spec, series, point: [...point], weights: [...weights] };
    return context.map(
      walkTask,
      jobs.map(({ target, side }) => ({ ...common, name: target.name, side })),
      "Profiling",
    );
  }
  const walks: Walk[] = [];
  const walker = walkerOf(optimum, settings, () =>
    context.step({ stage: "Profiling", done: walks.length, total: jobs.length }),
  );
  for (const { target, side } of jobs) {
    walks.push(await walkProfile(walker, target, side));
    if (walks[walks.length - 1].end === "better") break;
  }
  return walks;
}

export const TASKS: Task<never, unknown>[] = [walkTask];
