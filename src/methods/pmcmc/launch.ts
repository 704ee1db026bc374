// Where the chains start: scattered about the Gaussian filter's posterior, or else where iterated filtering ends.
import { FitError } from "../../common/errors.ts";
import type { RunContext } from "../../common/task.ts";
import type { Model } from "../../model/model.ts";
import { deriveSeed, Random } from "../../numerics/random.ts";
import type { FitRequest } from "../method.ts";
import { type Beginning, coldStarts } from "../shared/particle-fit/beginning.ts";
import { evaluatePoints } from "../shared/particle-fit/evaluate.ts";
import { CLIMB_TASK, scheduleOf } from "../shared/particle-fit/iterated-filter.ts";
import { type Problem, problemAt } from "../shared/particle-fit/problem.ts";
import { toPoint, toValues } from "../shared/posterior.ts";
import { inside } from "../shared/transfer.ts";
import { blindProposal, gaussianProposal } from "./first-proposal.ts";
import { fromNormal } from "./normal-map.ts";
import { type PriorTerm, priorTerms, withinPriors } from "./priors.ts";
import type { Proposal } from "./proposal.ts";

export interface Launch {
  model: Model;
  problem: Problem;
  priorStart: number[];
  priors: PriorTerm[];
  proposal: Proposal;
  /** A point at which the filter works. */
  centre: number[];
  starts: number[][];
}

const SEARCH = { iterations: 60, particles: 768 };
const TRIAL = { particles: 512, replicates: 2 };
/** Parameters start this much more spread out than the posterior, so that R-hat means something. */
const OVERDISPERSION = 1.3;

/** The same beginning in a model whose ranges the priors have narrowed. */
function narrowed(beginning: Beginning): Beginning {
  const model = withinPriors(beginning.model);
  if (model === beginning.model) return beginning;
  const moved = (point: Float64Array): Float64Array =>
    toPoint(
      model,
      toValues(beginning.model, point).map((value, i) => {
        const { range } = model.parameters[i];
        return value > range[0] && value < range[1] ? value : inside(value, range);
      }),
    );
  return {
    ...beginning,
    model,
    warm: beginning.warm && moved(beginning.warm),
    cold: beginning.cold.map(moved),
  };
}

/** A short run of iterated filtering for each chain, which finds the posterior far sooner than a chain would. */
async function searchFrom(
  { options, seed }: FitRequest,
  { model, tilts }: Beginning,
  starts: readonly Float64Array[],
  context: RunContext,
): Promise<number[][]> {
  const inputs = starts.map((start, chain) => ({
    problem: problemAt(model, start, options),
    start: Array.from(start),
    phases: scheduleOf(SEARCH.iterations, "cold"),
    particles: SEARCH.particles,
    held: [],
    tilts: [...tilts],
    seed: deriveSeed(seed, "search", chain),
  }));
  return (await context.map(CLIMB_TASK, inputs, "Searching")).map(({ point }) => point);
}

export async function launchChains(
  request: FitRequest,
  given: Beginning,
  chains: number,
  context: RunContext,
): Promise<Launch> {
  const { options, seed } = request;
  const beginning = narrowed(given);
  const { model, warm, cold, tilts } = beginning;
  const priorStart = Array.from(cold[0]);
  const priors = priorTerms(model, priorStart);
  const tryOut = (points: readonly ArrayLike<number>[]): ReturnType<typeof evaluatePoints> =>
    evaluatePoints(
      problemAt(model, points[0], options),
      points,
      TRIAL,
      deriveSeed(seed, "trial"),
      context,
      "Trying the starts",
    );

  const guided = warm && (await gaussianProposal(model, priors, tilts, warm, context));
  if (guided && (await tryOut([guided.mode]))[0].logLik > -Infinity) {
    const { mode, proposal } = guided;
    const random = new Random(deriveSeed(seed, "chain starts"));
    const scattered = (): number[] =>
      proposal.centre.map((_, i) => (i < proposal.warps.length ? OVERDISPERSION : 1) * random.normal());
    const starts = Array.from({ length: chains }, () => fromNormal(proposal, scattered()).point);
    return {
      model,
      problem: problemAt(model, mode, options),
      priorStart,
      priors,
      proposal,
      centre: Array.from(mode),
      starts,
    };
  }

  const from = warm ? Array.from({ length: chains }, () => warm) : coldStarts(beginning, chains, seed);
  const starts = await searchFrom(request, beginning, from, context);
  const tried = await tryOut(starts);
  const best = tried.reduce((leader, { logLik }, i) => (logLik > tried[leader].logLik ? i : leader), 0);
  const { logLik, failure } = tried[best];
  if (failure && logLik === -Infinity) throw new FitError(failure);
  const centre = starts[best];
  const shaped = warm
    ? null
    : await gaussianProposal(model, priors, tilts, Float64Array.from(centre), context);
  const proposal = shaped?.proposal ?? blindProposal(model, centre);
  return { model, problem: problemAt(model, centre, options), priorStart, priors, proposal, centre, starts };
}
