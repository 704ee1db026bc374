// The proposal with which the warm-up begins, from the Gaussian filter's approximation to the posterior.
import { FitError } from "../../common/errors.ts";
import type { RunContext } from "../../common/task.ts";
import { gaussianLikelihood } from "../../engines/gaussian/likelihood.ts";
import type { Model } from "../../model/model.ts";
import { cholesky, invertCholesky, type Rows, zeros } from "../../numerics/linear.ts";
import { climb, type Objective, type Slope } from "../../numerics/scoring.ts";
import { evenInformation } from "../shared/particle-fit/directions.ts";
import { scalarsOf } from "../shared/particle-fit/problem.ts";
import { addMatrices, penalised, penaltyMatrix, type Weights } from "../shared/posterior.ts";
import { bendAxis } from "./bends.ts";
import { type Frame, mapOnto } from "./normal-map.ts";
import { levelOf, type PriorTerm } from "./priors.ts";
import { type Proposal, withEvenOdds } from "./proposal.ts";

const DIFFERENCE = 1e-3;
/** The standard errors of a proposal where the Gaussian filter gives none, and the most that it may give. */
const BLIND_SD = 0.1;
const WIDEST_SD = 6;
/** An axis along which a parameter moves further than this, on the unconstrained scale, may well bend. */
const BENDING_SD = 0.15;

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

function gaussianPosterior(model: Model, priors: readonly PriorTerm[], tilts: Weights): Objective {
  const likelihood = penalised(model, gaussianLikelihood(model), tilts);
  return {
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
}

/** The vaguest parameters come first, and the coefficients of curves, which are nearly normal given them, last. */
function straightFrame(model: Model, point: ArrayLike<number>, precision: Rows): Frame | null {
  const whole = cholesky(addMatrices(precision, evenInformation(model, point, WIDEST_SD)));
  if (!whole) return null;
  const covariance = invertCholesky(whole);
  const scalars = scalarsOf(model).sort((a, b) => covariance[b][b] - covariance[a][a]);
  const order = [...scalars, ...[...covariance.keys()].filter((j) => !scalars.includes(j))];
  const factor = cholesky(order.map((i) => order.map((j) => covariance[i][j])));
  const origin = Array.from(point);
  const places = origin.map((_, j) => order.indexOf(j));
  return factor && { order, origin, axes: order.map((_, i) => [places.map((place) => factor[place][i])]) };
}

/** Around the mode that lies uphill of `from`; null where the Gaussian filter cannot be run there. */
export async function gaussianProposal(
  model: Model,
  priors: readonly PriorTerm[],
  tilts: Weights,
  from: Float64Array,
  context: RunContext,
): Promise<{ mode: Float64Array; proposal: Proposal } | null> {
  const posterior = gaussianPosterior(model, priors, tilts);
  const pause = (): Promise<void> => context.step({ stage: "Shaping the proposal", done: 0, total: 1 });
  const summit = await climb(posterior, from, { tolerance: 0.01, maxSteps: 50, pause });
  const frame = summit && straightFrame(model, summit.point, summit.slope.information);
  if (!summit || !frame) return null;
  const { order, origin, axes } = frame;
  const scalars = scalarsOf(model).length;
  for (const [i, coordinate] of order.slice(0, scalars).entries()) {
    const [step] = axes[i];
    if (step[coordinate] < BENDING_SD) continue;
    axes[i] =
      (await bendAxis(posterior, { mode: origin, step, coordinate, free: order.slice(i + 1) }, pause)) ??
      axes[i];
  }
  return { mode: summit.point, proposal: withEvenOdds(mapOnto(frame, scalars)) };
}

/** Small steps in every parameter, for the warm-up to improve on. */
export function blindProposal(model: Model, point: ArrayLike<number>): Proposal {
  const frame = straightFrame(
    model,
    point,
    addMatrices(evenInformation(model, point, BLIND_SD), penaltyMatrix(model, new Map())),
  );
  if (frame) return withEvenOdds(mapOnto(frame, scalarsOf(model).length));
  throw new FitError({
    code: "model-failed",
    problem: "The starting values are not finite.",
    remedy: "Give others with --start.",
  });
}
