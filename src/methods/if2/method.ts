// Maximum likelihood by iterated filtering, with the smoothness penalty of the laplace fit.
import type { RunContext } from "../../common/task.ts";
import type { Warning } from "../../common/warning.ts";
import { GaussianFilter } from "../../engines/gaussian/filter.ts";
import { filteredStates } from "../../engines/gaussian/predictions.ts";
import { deriveSeed } from "../../numerics/random.ts";
import { mean, variance } from "../../numerics/summaries.ts";
import type { FitRequest, Method } from "../method.ts";
import type { MethodResult } from "../result.ts";
import { effectiveParameters, withFewCounts } from "../shared/covariance.ts";
import {
  fittedModelOf,
  type StateEstimate,
  type Tables,
  tablesOf,
  withGrowthRate,
} from "../shared/estimates.ts";
import { beginningOf, needsLaplace, refuseNothingToEstimate } from "../shared/particle-fit/beginning.ts";
import { diagnose } from "../shared/particle-fit/diagnose.ts";
import { FEWEST_PARTICLES, roundParticles } from "../shared/particle-fit/evaluate.ts";
import { acrossPaths, type Path, smoothedPaths } from "../shared/particle-fit/smoothing.ts";
import { tracersOf } from "../shared/particle-fit/traced.ts";
import { toValues } from "../shared/posterior.ts";
import { withProfiles } from "../shared/profile-tables.ts";
import type { Estimated } from "../shared/uncertainty.ts";
import { checkedCovariance, gaussianView } from "./curvature.ts";
import type { If2Details } from "./details.ts";
import { refineIntervals } from "./intervals.ts";
import { type Search, searchMaximum } from "./search.ts";

const SMOOTHING = { filters: 32, pathsEach: 8, leastParticles: 2 * FEWEST_PARTICLES };
const MOST_TRACED = 200;
/** The reported log likelihood comes from fresh filters of this many times the particles. */
const FINAL_FACTOR = 2;

const NO_COVARIANCE: Warning = {
  code: "no-intervals",
  message:
    "The Gaussian filter, which gives the default intervals, cannot be run at these estimates. Use --intervals profile, or --method pmcmc.",
};

async function pathsAt({ plan, estimate }: Search, context: RunContext): Promise<Path[]> {
  const { problem, noise, seed } = plan;
  const replays = Array.from({ length: SMOOTHING.filters }, (_, i) => ({
    point: estimate.point,
    seed: deriveSeed(seed, "smooth", i),
  }));
  const particles = roundParticles(2 * noise, SMOOTHING.leastParticles, plan.particles);
  return (
    await smoothedPaths({ problem, replays, particles, pathsEach: SMOOTHING.pathsEach }, context)
  ).flat();
}

/** The smoothed states. How they would move with the parameters is taken from the Gaussian filter. */
function stateEstimate({ model, values }: Estimated, paths: readonly Path[]): StateEstimate | undefined {
  if (paths.length < 2) return undefined;
  const means = acrossPaths(paths, mean);
  const filter = new GaussianFilter(model);
  const base = filteredStates(filter, values).means;
  const at = (other: Float64Array): number[][] => {
    const moved = filteredStates(filter, other).means;
    return means.map((row, r) =>
      row.map((count, c) => (base[r] && moved[r] ? count + moved[r][c] - base[r][c] : count)),
    );
  };
  return { at, variances: acrossPaths(paths, variance) };
}

function searchDetails({
  plan,
  runs,
  warm,
}: Search): Pick<If2Details, "iterations" | "particles" | "warmStartLogLik" | "traced" | "runs"> {
  const tracers = tracersOf(plan.model);
  const every = Math.ceil(plan.iterations / MOST_TRACED);
  const finite = (value: number): number | null => (Number.isFinite(value) ? value : null);
  return {
    iterations: plan.iterations,
    particles: plan.particles,
    warmStartLogLik:
      warm && warm.logLik > -Infinity ? { estimate: warm.logLik, standardError: warm.standardError } : null,
    traced: tracers.map(({ name }) => name),
    runs: runs.map(({ end, used, trace }) => ({
      logLik: finite(end.logLik),
      standardError: end.standardError,
      penalisedLogLik: finite(end.penalised),
      used,
      trace: trace
        .map(({ logLik, point }, m) => ({
          iteration: m + 1,
          logLik,
          values: tracers.map(({ at }) => at(point)),
        }))
        .filter(({ iteration }) => iteration % every === 0),
    })),
  };
}

async function fit(request: FitRequest, context: RunContext): Promise<MethodResult> {
  const { level, seed, estimatesOnly } = request;
  const beginning = await beginningOf(request, context);
  const search = await searchMaximum(request, beginning, context);
  const { plan, estimate } = search;
  const { model, problem } = plan;
  const view = await gaussianView(plan, estimate, context);
  const df = view ? effectiveParameters(view.atEstimate) : (request.warmStart?.df ?? estimate.point.length);
  const covariance =
    view &&
    withFewCounts(
      await checkedCovariance(search, view, request.spec.file, context),
      view.atEstimate,
      df,
      level,
    );
  const refinement = await refineIntervals(request, search, { view, covariance }, context);
  const fitted: Estimated = {
    model,
    values: toValues(model, estimate.point),
    level,
    uncertainty: covariance && { covariance },
  };

  const paths = await pathsAt(search, context);
  const states = stateEstimate(fitted, paths);
  const tablesFor = (each: Estimated): Tables => withGrowthRate(tablesOf(each, states), each);
  const tables = withProfiles(tablesFor(fitted), refinement, (values) =>
    tablesFor({ ...fitted, values, uncertainty: null }),
  );
  const effort = { particles: FINAL_FACTOR * plan.particles, replicates: plan.replicates };
  const diagnosis = await diagnose(fitted, { problem, ...effort, df, paths, seed, estimatesOnly }, context);
  const warnings = [
    ...search.doubts,
    ...beginning.warnings,
    ...(view ? [] : [NO_COVARIANCE]),
    ...refinement.warnings,
    ...diagnosis.warnings,
  ];
  const details: If2Details = {
    ...tables.details,
    form: beginning.form,
    ...refinement.details,
    ...searchDetails(search),
    ...diagnosis.details,
  };
  return {
    status: warnings.some(({ code }) => code === "not-converged") ? "not-converged" : "converged",
    ...tables,
    ...diagnosis,
    warnings,
    details,
    fittedModel: fittedModelOf(fitted),
  };
}

export const method: Method = {
  process: "stochastic",
  options: [
    "intervals",
    "starts",
    "iterations",
    "warmStart",
    "particles",
    "dt",
    "stepCorrection",
    "replicates",
  ],
  check: refuseNothingToEstimate,
  wantsWarmStart: needsLaplace,
  fit,
};
