// Several runs of iterated filtering, their end points judged by plain filters, and the estimate that follows.
import { FitError } from "../../common/errors.ts";
import type { RunContext } from "../../common/task.ts";
import type { Warning } from "../../common/warning.ts";
import { formatNumber } from "../../common/wording.ts";
import { deriveSeed } from "../../numerics/random.ts";
import { median, variance } from "../../numerics/summaries.ts";
import type { FitRequest } from "../method.ts";
import { type Beginning, coldStarts } from "../shared/particle-fit/beginning.ts";
import { type Evaluation, evaluatePoints } from "../shared/particle-fit/evaluate.ts";
import {
  CLIMB_TASK,
  type ClimbOutput,
  meanPoint,
  type Phase,
  scheduleOf,
} from "../shared/particle-fit/iterated-filter.ts";
import { problemAt } from "../shared/particle-fit/problem.ts";
import { DEFAULT_STARTS, iterationsFor, leastParticles, type Plan, penaltyAt, planFor } from "./plan.ts";

export interface Judged extends Evaluation {
  point: number[];
  penalised: number;
}

export interface Search {
  plan: Plan;
  estimate: Judged;
  runs: (ClimbOutput & { end: Judged; used: boolean })[];
  warm: Judged | null;
  /** Any of them means that the search has not converged. */
  doubts: Warning[];
}

interface Choice {
  estimate: Judged;
  /** The end points of which it is the mean. */
  used: Judged[];
}

/** Points agree where their log likelihoods differ by less than this, and so many standard errors. */
const AGREEMENT = 0.5;
const STANDARD_ERRORS = 2.5;
const NEGLIGIBLE = 0.1;
/** With a larger standard error, any two points would agree. */
const MOST_ERROR = 2;
/** A wide search needs more particles than a climb near the top. */
const SEARCH_FACTOR = 2;

export async function judge(
  plan: Plan,
  points: readonly number[][],
  label: string,
  context: RunContext,
): Promise<Judged[]> {
  const seed = deriveSeed(plan.seed, "judge", label);
  const found = await evaluatePoints(
    plan.problem,
    points,
    { particles: plan.particles, replicates: plan.replicates },
    seed,
    context,
    `Evaluating ${label}`,
  );
  return found.map((each, i) => ({
    ...each,
    point: points[i],
    penalised: each.logLik + penaltyAt(plan, points[i]),
  }));
}

/** The standard error of one judged log likelihood. Each point has few replicates, so the typical point's is taken. */
export function pooledError({ noise, particles, replicates }: Plan, judged: readonly Evaluation[]): number {
  const spreads = judged.map(({ logLiks }) => variance(logLiks)).filter(Number.isFinite);
  const piloted = noise < Infinity ? noise / particles : 1;
  return Math.sqrt(median([...spreads, piloted]) / replicates);
}

export function toleranceFor(error: number): number {
  return AGREEMENT + STANDARD_ERRORS * Math.SQRT2 * error;
}

const bestOf = (judged: readonly Judged[]): Judged =>
  judged.reduce((a, b) => (b.penalised > a.penalised ? b : a));

type Climber = Pick<Plan, "problem" | "particles" | "tilts" | "seed">;

function climb(
  { problem, particles, tilts, seed }: Climber,
  starts: readonly ArrayLike<number>[],
  phases: Phase[],
  stage: string,
  context: RunContext,
): Promise<ClimbOutput[]> {
  const inputs = starts.map((start, run) => ({
    problem,
    start: Array.from(start),
    phases,
    particles,
    held: [],
    tilts: [...tilts],
    seed: deriveSeed(seed, stage, run),
  }));
  return context.map(CLIMB_TASK, inputs, stage);
}

/** From cold starts, the step and the number of particles are settled only after the wide search. */
async function runAll(
  request: FitRequest,
  beginning: Beginning,
  context: RunContext,
): Promise<{ plan: Plan; outputs: ClimbOutput[] }> {
  const { model, tilts, warm } = beginning;
  const { seed } = request;
  const options = { ...request.options, warmStart: warm !== null };
  const count = options.starts ?? DEFAULT_STARTS;
  const starts = warm ? Array.from({ length: count }, () => warm) : coldStarts(beginning, count, seed);
  const df = request.warmStart?.df ?? starts[0].length;
  const phases = scheduleOf(iterationsFor(options), warm ? "warm" : "cold");
  const [wide, fine] = [true, false].map((isWide) =>
    phases.filter(({ shape }) => (shape === "even") === isWide),
  );
  let begun: ClimbOutput[] = starts.map((start) => ({ point: Array.from(start), trace: [] }));
  if (wide.length > 0) {
    const particles = options.particles ?? SEARCH_FACTOR * leastParticles(df);
    const problem = problemAt(model, starts[0], options);
    begun = await climb({ problem, particles, tilts, seed }, starts, wide, "Searching", context);
  }
  const heightOf = ({ trace }: ClimbOutput): number => trace.at(-1)?.logLik ?? -Infinity;
  const { point } = begun.reduce((a, b) => (heightOf(b) > heightOf(a) ? b : a));
  const problem = problemAt(model, point, options);
  const plan = await planFor({ model, problem, tilts, point, df, seed }, options, context);
  const ended = await climb(
    plan,
    begun.map((run) => run.point),
    fine,
    "Iterated filtering",
    context,
  );
  return {
    plan,
    outputs: ended.map((run, i) => ({ point: run.point, trace: [...begun[i].trace, ...run.trace] })),
  };
}

const MORE = "Give more --iterations, --particles or --starts.";

function doubtsAbout(
  { estimate, used }: Choice,
  ends: readonly Judged[],
  warm: Judged | null,
  error: number,
): Warning[] {
  const tolerance = toleranceFor(error);
  const [first, second] = ends.map(({ penalised }) => penalised).sort((a, b) => b - a);
  const next = second > -Infinity ? `, and the next ended ${formatNumber(first - second, 2)} below it` : "";
  const loss = (warm?.penalised ?? -Infinity) - estimate.penalised;
  const messages = [
    error > MOST_ERROR &&
      `The particle log likelihood has a standard error of about ${formatNumber(error, 2)}, too much to tell where its maximum is. Check that the model can explain every count, or give more --particles.`,
    used.length === 1 &&
      first - second > 2 * tolerance &&
      `Only one of ${ends.length} runs reached the best log likelihood${next}, so this may not be the maximum. ${MORE}`,
    loss > tolerance &&
      `Iterated filtering ended ${formatNumber(loss, 2)} below the log likelihood of its start, so this is not the maximum. ${MORE}`,
  ];
  return messages.flatMap((message) => (message ? [{ code: "not-converged", message }] : []));
}

/**
 * A mean of runs has less Monte Carlo error than any one, unless they lie on a bent ridge or on different peaks. So the
 * mean of all, the mean of those that agree with the best, and the best are judged afresh, and preferred in that order.
 */
async function chooseEstimate(
  plan: Plan,
  ends: readonly Judged[],
  error: number,
  context: RunContext,
): Promise<Choice> {
  const best = bestOf(ends);
  const groups = [Infinity, toleranceFor(error)]
    .map((margin) => ends.filter(({ penalised }) => penalised > best.penalised - margin))
    .concat([[best]])
    .filter((group, i, all) => group.length !== all[i + 1]?.length);
  if (groups.length === 1) return { estimate: best, used: [best] };
  const judged = await judge(
    plan,
    groups.map((group) => meanPoint(group.map(({ point }) => point))),
    "their mean",
    context,
  );
  const enough = bestOf(judged).penalised - NEGLIGIBLE - Math.SQRT2 * error;
  const chosen = judged.findIndex(({ penalised }) => penalised >= enough);
  return { estimate: judged[chosen], used: groups[chosen] };
}

export async function searchMaximum(
  request: FitRequest,
  beginning: Beginning,
  context: RunContext,
): Promise<Search> {
  const { plan, outputs } = await runAll(request, beginning, context);
  const points = [
    ...outputs.map(({ point }) => point),
    ...(beginning.warm ? [Array.from(beginning.warm)] : []),
  ];
  const judged = await judge(plan, points, "the end points", context);
  const [ends, warm = null] = [judged.slice(0, outputs.length), judged.at(outputs.length)];
  const best = bestOf(ends);
  if (best.failure && best.logLik === -Infinity) throw new FitError(best.failure);
  const error = pooledError(plan, ends);
  const { estimate, used } = await chooseEstimate(plan, ends, error, context);
  return {
    plan,
    estimate,
    runs: outputs.map((output, i) => ({ ...output, end: ends[i], used: used.includes(ends[i]) })),
    warm,
    doubts: doubtsAbout({ estimate, used }, ends, warm, error),
  };
}
