// The posterior by particle marginal Metropolis-Hastings, with the smoothness penalty of the laplace fit as a prior.
import type { RunContext } from "../../common/task.ts";
import { bindModel } from "../../model/bind.ts";
import { dot, type Rows, zeros } from "../../numerics/linear.ts";
import { deriveSeed } from "../../numerics/random.ts";
import { clamp, mean, quantiles, sum } from "../../numerics/summaries.ts";
import type { FitRequest, Method } from "../method.ts";
import type { MethodResult } from "../result.ts";
import { fittedModelOf, type Tables, tablesOf, withGrowthRate } from "../shared/estimates.ts";
import { beginningOf, needsLaplace, refuseNothingToEstimate } from "../shared/particle-fit/beginning.ts";
import { diagnose } from "../shared/particle-fit/diagnose.ts";
import { type Effort, evaluatePoints } from "../shared/particle-fit/evaluate.ts";
import { meanPoint } from "../shared/particle-fit/iterated-filter.ts";
import { namesOf } from "../shared/particle-fit/problem.ts";
import { acrossPaths, type Path, smoothedPaths } from "../shared/particle-fit/smoothing.ts";
import { penaltyMatrix, toValues } from "../shared/posterior.ts";
import type { Estimated } from "../shared/uncertainty.ts";
import type { State } from "./chain.ts";
import type { PmcmcDetails } from "./details.ts";
import { type Launch, launchChains } from "./launch.ts";
import { withinPriors } from "./priors.ts";
import { type Sample, samplePosterior } from "./sample.ts";
import { mixingWarnings, priorWarnings } from "./verdict.ts";

const DEFAULT_CHAINS = 4;
const REPLICATES = 5;
/** The reported log likelihood comes from filters with this many times a chain's particles. */
const FINAL = { factor: 4, least: 1024 };
/** A result keeps up to this many draws, and fewer of a model with very many coefficients. */
const STORED = { least: 1000, most: 4000, numbers: 100_000 };
/** Paths of the states cost a filter each, so they get this share of the steps. */
const PATHS = { least: 100, most: 400, share: 0.05 };

function everyNth<T>(items: readonly T[], n: number): T[] {
  return items.filter((_, i) => (i + 1) % n === 0);
}

function covarianceAround(centre: readonly number[], points: readonly number[][]): Rows {
  const columns = centre.map((x, j) => Float64Array.from(points, (point) => point[j] - x));
  return zeros(centre.length).map((row, i) =>
    row.map((_, j) => dot(columns[i], columns[j]) / Math.max(1, points.length - 1)),
  );
}

/** The posterior mean on the unconstrained scale; but where that fits worse than most draws, the nearest good draw. */
async function pointEstimate(
  { problem }: Launch,
  states: readonly State[],
  { centre, covariance }: { centre: number[]; covariance: Rows },
  effort: Effort & { seed: number },
  context: RunContext,
): Promise<{ point: number[]; kind: PmcmcDetails["estimate"] }> {
  const [{ logLik }] = await evaluatePoints(
    problem,
    [centre],
    { particles: effort.particles, replicates: 2 },
    effort.seed,
    context,
    "Evaluating the mean",
  );
  const [low, middle] = quantiles(
    states.map((state) => state.logLik),
    [0.1, 0.5],
  );
  if (logLik >= low - 1) return { point: centre, kind: "mean" };
  const distance = ({ point }: State): number =>
    sum(point.map((x, j) => (x - centre[j]) ** 2 / covariance[j][j] || 0));
  const nearest = states
    .filter((state) => state.logLik >= middle)
    .reduce((a, b) => (distance(b) < distance(a) ? b : a));
  return { point: nearest.point, kind: "draw" };
}

/** Each path comes from the very filter with which its draw was accepted, so the pairs are exact posterior draws. */
async function pathsOf(
  { problem }: Launch,
  { chains, iterations, particles }: Sample,
  context: RunContext,
): Promise<{ point: number[]; path: Path }[]> {
  const all = chains.flat();
  const wanted = clamp(PATHS.share * iterations * chains.length, PATHS.least, PATHS.most);
  const replays = everyNth(all, Math.max(1, Math.floor(all.length / wanted))).map(({ point, seed }) => ({
    point,
    seed,
  }));
  const found = await smoothedPaths({ problem, replays, particles, pathsEach: 1 }, context);
  return found.flatMap((paths, i) => paths.map((path) => ({ point: replays[i].point, path })));
}

/** Rt and the susceptibles, and a beta that depends on the states, come from the draws that have a path. */
function tablesWithPaths(fit: Estimated, pairs: readonly { point: number[]; path: Path }[]): Tables {
  const plain = withGrowthRate(tablesOf(fit), fit);
  if (pairs.length === 0) return plain;
  const byValues = new Map(pairs.map(({ point, path }) => [toValues(fit.model, point).join(), path]));
  const meanPath = acrossPaths(
    pairs.map(({ path }) => path),
    mean,
  );
  const at = (values: Float64Array): Path =>
    values === fit.values ? meanPath : (byValues.get(values.join()) ?? meanPath);
  const joint = tablesOf({ ...fit, uncertainty: { draws: pairs.map(({ point }) => point) } }, { at });
  const transmission = joint.transmission.map((row, r) => {
    const { Rt, RtLower, RtUpper } = row;
    return plain.transmission[r]?.R0 === row.R0 ? { ...plain.transmission[r], Rt, RtLower, RtUpper } : row;
  });
  return {
    ...plain,
    derived: { ...joint.derived, ...plain.derived },
    transmission,
    details: { ...plain.details, susceptibles: joint.details.susceptibles },
  };
}

async function fit(request: FitRequest, context: RunContext): Promise<MethodResult> {
  const { options, level, seed, estimatesOnly } = request;
  const beginning = await beginningOf(request, context);
  const launch = await launchChains(request, beginning, options.chains ?? DEFAULT_CHAINS, context);
  const sample = await samplePosterior(request, launch, context);
  const { model, problem } = launch;
  const { chains, particles, noise } = sample;

  const names = namesOf(model);
  const room = clamp(STORED.numbers / names.length, STORED.least, STORED.most);
  const every = Math.ceil((chains.length * chains[0].length) / room);
  const stored = chains.flatMap((chain) => everyNth(chain, every));
  const points = chains.flat().map(({ point }) => point);
  const centre = meanPoint(points);
  const covariance = covarianceAround(centre, points);
  const effort = {
    particles: Math.max(FINAL.least, FINAL.factor * particles),
    replicates: options.replicates ?? REPLICATES,
  };
  const estimate = await pointEstimate(
    launch,
    stored,
    { centre, covariance },
    { ...effort, seed: deriveSeed(seed, "mean") },
    context,
  );
  const fitted: Estimated = {
    model,
    values: toValues(model, estimate.point),
    level,
    uncertainty: { draws: stored.map(({ point }) => point) },
  };

  const pairs = await pathsOf(launch, sample, context);
  const tables = tablesWithPaths(fitted, pairs);
  const penalty = penaltyMatrix(model, new Map());
  const df = clamp(
    names.length - sum(penalty.map((row, i) => dot(row, covariance[i]))),
    launch.priors.length,
    names.length,
  );
  const diagnosis = await diagnose(
    fitted,
    { problem, ...effort, df, paths: pairs.map(({ path }) => path), seed, estimatesOnly },
    context,
  );
  const doubts = mixingWarnings(launch, sample);
  const details: PmcmcDetails = {
    ...tables.details,
    form: beginning.form,
    chains: chains.length,
    warmUp: sample.warmUp,
    iterations: sample.iterations,
    particles,
    filterSd: noise < Infinity ? Math.sqrt(noise / particles) : null,
    acceptance: sample.acceptance,
    priors: launch.priors.map(({ name, prior, source }) => ({ name, prior, source })),
    mixing: sample.mixing.map((mixing, j) => ({ name: names[j], ...mixing })),
    estimate: estimate.kind,
    draws: { thin: every * sample.thin, logLik: stored.map(({ logLik }) => logLik) },
    ...diagnosis.details,
  };
  return {
    status: doubts.length > 0 ? "not-converged" : "converged",
    ...tables,
    ...diagnosis,
    warnings: [...doubts, ...beginning.warnings, ...priorWarnings(launch, covariance), ...diagnosis.warnings],
    details,
    fittedModel: { ...fittedModelOf(fitted), covariance: covariance.map((row) => Array.from(row)) },
  };
}

export const method: Method = {
  process: "stochastic",
  options: ["chains", "iterations", "warmStart", "particles", "dt", "stepCorrection", "replicates"],
  check(request: FitRequest): void {
    refuseNothingToEstimate(request);
    withinPriors(bindModel(request.spec, request.series));
  },
  wantsWarmStart: needsLaplace,
  fit,
};
