import type { RunContext, Task } from "../../common/task.ts";
import { formatNumber } from "../../common/wording.ts";
import type { FitOptions } from "../../methods/options.ts";
import type { Profile } from "../../methods/result.ts";
import { deriveSeed } from "../../numerics/random.ts";
import { taskContext } from "../../runners/inline.ts";
import { attemptFit } from "../fit-tasks.ts";
import type { TruthOptions } from "./file.ts";
import { type Measure, measuresOf } from "./measures.ts";
import { simulateRun, type Truth } from "./truth.ts";

/** One simulated series, and every method's fit to it. A cluster then needs only one submission. */
export interface RunJob {
  truth: TruthOptions;
  minCases: number;
  methods: FitOptions[];
  quantities: string[] | null;
  keepsProfiles: boolean;
  seed: number;
}

/** One method on one run. */
export interface Trial {
  /** Empty where the fit gave an error. */
  measures: Measure[];
  failure: { code: string; message: string; refused: boolean } | null;
  seconds: number;
  profiles: (Profile & { truth: number })[];
}

export interface RunOutcome {
  /** One for each method. */
  trials: Trial[];
  /** The series that were set aside for having too few cases. */
  redrawn: number;
}

/** Why a measure has no finite error; null where it has. */
function faultOf({ quantity, scale, points }: Measure): string | null {
  const point = points.find(
    ({ estimate, truth }) => !Number.isFinite(scale === "log" ? Math.log(estimate) : estimate - truth),
  );
  return point
    ? `${quantity} is estimated as ${formatNumber(point.estimate)} at time ${formatNumber(point.time)}, where it is ${formatNumber(point.truth)}.`
    : null;
}

async function runTrial(job: RunJob, truth: Truth, options: FitOptions, context: RunContext): Promise<Trial> {
  const started = performance.now();
  const fit = await attemptFit({ series: truth.model.series, options, estimatesOnly: true }, context);
  const seconds = (performance.now() - started) / 1000;
  const lost = (code: string, message: string, refused: boolean): Trial => ({
    measures: [],
    failure: { code, message, refused },
    seconds,
    profiles: [],
  });
  if ("error" in fit) return lost(fit.code, fit.error, fit.refused);

  const measures = measuresOf(fit, truth, job.quantities);
  const fault = measures.map(faultOf).find(Boolean);
  if (fault) return lost("no-finite-error", fault, false);
  const profiles = (job.keepsProfiles ? (fit.details.profiles ?? []) : [])
    .filter(({ name }) => truth.has(name))
    .map((profile) => ({ ...profile, truth: truth.at(profile.name, truth.model.t0) }));
  const failure = { code: "not-converged", message: "The fit did not converge.", refused: false };
  return { measures, failure: fit.status === "converged" ? null : failure, seconds, profiles };
}

export const STUDY_RUN: Task<RunJob, RunOutcome> = {
  name: "study/run",
  async run(job: RunJob, context: RunContext): Promise<RunOutcome> {
    const { methods, seed } = job;
    // The simulation is short, and does not count towards the task's progress.
    const step = (): Promise<void> => context.step({ stage: "Simulating", done: 0, total: 1 });
    const { truth, redrawn } = await simulateRun(
      job.truth,
      job.minCases,
      seed,
      taskContext(step, () => {}),
    );
    const trial: Task<FitOptions, Trial> = {
      name: "study/trial",
      run: (options, own) => runTrial(job, truth, { ...options, seed: deriveSeed(seed, "fit") }, own),
    };
    return { trials: await context.map(trial, methods, "Fitting"), redrawn };
  },
};

export const TASKS: Task<never, unknown>[] = [STUDY_RUN];
