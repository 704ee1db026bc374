import type { RunContext, Task } from "../../common/task.ts";
import { formatNumber } from "../../common/wording.ts";
import type { FitOptions } from "../../methods/options.ts";
import type { Profile } from "../../methods/result.ts";
import { attemptFit } from "../fit-tasks.ts";
import type { SimulateOptions } from "../simulate/options.ts";
import { type Measure, measuresOf } from "./measures.ts";
import { type SimulatedRun, simulateRun, Truth } from "./truth.ts";

/** One method on one simulated run. */
export interface TrialJob {
  run: SimulatedRun;
  options: FitOptions;
  quantities: string[] | null;
  keepsProfiles: boolean;
}

export interface Trial {
  /** Empty where the fit gave an error. */
  measures: Measure[];
  failure: { code: string; message: string } | null;
  seconds: number;
  profiles: (Profile & { truth: number })[];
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

async function runTrial(
  { run, options, quantities, keepsProfiles }: TrialJob,
  context: RunContext,
): Promise<Trial> {
  const started = performance.now();
  const fit = await attemptFit({ series: run.series, options }, context);
  const seconds = (performance.now() - started) / 1000;
  const lost = (code: string, message: string): Trial => ({
    measures: [],
    failure: { code, message },
    seconds,
    profiles: [],
  });
  if ("error" in fit) return lost(fit.code, fit.error);

  const truth = new Truth(run);
  const measures = measuresOf(fit, truth, quantities);
  const fault = measures.map(faultOf).find(Boolean);
  if (fault) return lost("no-finite-error", fault);
  const profiles = (keepsProfiles ? (fit.details.profiles ?? []) : [])
    .filter(({ name }) => truth.has(name))
    .map((profile) => ({ ...profile, truth: truth.at(profile.name, truth.model.t0) }));
  const failure =
    fit.status === "converged" ? null : { code: "not-converged", message: "The fit did not converge." };
  return { measures, failure, seconds, profiles };
}

export const STUDY_RUN: Task<SimulateOptions, SimulatedRun> = { name: "study/run", run: simulateRun };
export const STUDY_TRIAL: Task<TrialJob, Trial> = { name: "study/trial", run: runTrial };

export const TASKS: Task<never, unknown>[] = [STUDY_RUN, STUDY_TRIAL];
