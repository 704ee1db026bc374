// Where the chains start, and their first proposal: the Gaussian filter's approximation to the posterior.
import { FitError } from "../../common/errors.ts";
import type { RunContext } from "../../common/task.ts";
import { gaussianLikelihood } from "../../engines/gaussian/likelihood.ts";
import type { Model } from "../../model/model.ts";
import { cholesky, invertCholesky, type Rows, zeros } from "../../numerics/linear.ts";
import { deriveSeed, Random } from "../../numerics/random.ts";
import { climb, type Objective, type Slope } from "../../numerics/scoring.ts";
import type { FitRequest } from "../method.ts";
import { type Beginning, coldStarts } from "../shared/particle-fit/beginning.ts";
import { evenInformation } from "../shared/particle-fit/directions.ts";
import { evaluatePoints } from "../shared/particle-fit/evaluate.ts";
import { CLIMB_TASK, scheduleOf } from "../shared/particle-fit/iterated-filter.ts";
import { type Problem, problemAt, scalarsOf } from "../shared/particle-fit/problem.ts";
import { addMatrices, penalised, penaltyMatrix, toPoint, toValues } from "../shared/posterior.ts";
import { inside } from "../shared/transfer.ts";
import { normalProposal } from "./adaptation.ts";
import { levelOf, type PriorTerm, priorTerms, withinPriors } from "./priors.ts";
import { fromNormal, type Proposal } from "./proposal.ts";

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

const DIFFERENCE = 1e-3;
const SEARCH = { iterations: 60, particles: 768 };
const TRIAL = { particles: 512, replicates: 2 };
/** Parameters start this much more spread out than the posterior, so that R-hat means something. */
const OVERDISPERSION = 1.5;
/** The standard errors of a first proposal where the Gaussian filter gives none, and the most that it may give. */
const BLIND_SD = 0.1;
const WIDEST_SD = 3;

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

function priorSlope(priors: readonly PriorTerm[], point: Float64Array): Slope {
  const slope = { value: 0, gradient: new Float64Array(point.length), information: zeros(point.length) };
  for (const term of priors) {
    const { coordinates, logDensity } = term;
    const [below, at, above] = [-1, 0, 1].map((side) => logDensity(levelOf(term, point) + side * DIFFERENCE));
    const step = DIFFERENCE * coordinates.length;
    slope.value += at;
    for (const i of coordinates) {
      slope.gradient[i] = (above - below) / (2 * step);
      for (const j of coordinates)
        slope.information[i][j] = Math.max(0, (2 * at - above - below) / step ** 2);
    }
  }
  return slope;
}

/** The mode of the posterior under the Gaussian filter, and its precision there. */
async function gaussianMode(
  { model, tilts }: Beginning,
  priors: readonly PriorTerm[],
  from: Float64Array,
  context: RunContext,
): Promise<{ point: Float64Array; precision: Rows } | null> {
  const likelihood = penalised(model, gaussianLikelihood(model), tilts);
  const objective: Objective = {
    value: (point) => likelihood.value(point) + priorSlope(priors, point).value,
    slope(point: Float64Array): Slope | null {
      const [own, prior] = [likelihood.slope(point), priorSlope(priors, point)];
      if (!own || !prior.gradient.every(Number.isFinite)) return null;
      const gradient = own.gradient.map((slope, j) => slope + prior.gradient[j]);
      return {
        value: own.value + prior.value,
        gradient,
        information: addMatrices(own.information, prior.information),
      };
    },
  };
  const pause = (): Promise<void> => context.step({ stage: "Shaping the proposal", done: 0, total: 1 });
  const summit = await climb(objective, from, { tolerance: 0.01, maxSteps: 50, pause });
  return summit && { point: summit.point, precision: summit.slope.information };
}

function proposalAround(model: Model, point: ArrayLike<number>, precision: Rows | undefined): Proposal {
  const blind = addMatrices(evenInformation(model, point, BLIND_SD), penaltyMatrix(model, new Map()));
  for (const matrix of precision ? [precision, blind] : [blind]) {
    const factor = cholesky(addMatrices(matrix, evenInformation(model, point, 2 * WIDEST_SD)));
    const proposal = factor && normalProposal(point, invertCholesky(factor), scalarsOf(model));
    if (proposal) return proposal;
  }
  throw new FitError({
    code: "model-failed",
    problem: "The starting values are not finite.",
    remedy: "Give others with --start.",
  });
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
  const { model, warm, cold } = beginning;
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

  const mode = warm && (await gaussianMode(beginning, priors, warm, context));
  if (mode && (await tryOut([mode.point]))[0].logLik > -Infinity) {
    const proposal = proposalAround(model, mode.point, mode.precision);
    const random = new Random(deriveSeed(seed, "chain starts"));
    const scattered = (): number[] =>
      proposal.order.map((_, i) => (i < proposal.warps.length ? OVERDISPERSION : 1) * random.normal());
    const starts = Array.from(
      { length: chains },
      () => fromNormal({ ...proposal, warps: [] }, scattered()).point,
    );
    return {
      model,
      problem: problemAt(model, mode.point, options),
      priorStart,
      priors,
      proposal,
      centre: Array.from(mode.point),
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
  const shape = await gaussianMode(beginning, priors, Float64Array.from(centre), context);
  const proposal = proposalAround(model, warm || !shape ? centre : shape.point, shape?.precision);
  return { model, problem: problemAt(model, centre, options), priorStart, priors, proposal, centre, starts };
}
