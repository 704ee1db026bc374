// Iterated filtering (IF2; Ionides, Nguyen, Atchadé, Stoev and King 2015): each particle has parameters of its own,
// which are perturbed less in each pass through the data, so that resampling drives them to the maximum.
import type { RunContext, Task } from "../../../common/task.ts";
import { gaussianLikelihood } from "../../../engines/gaussian/likelihood.ts";
import { roughSecondsToFilter, runFilterWithProgress } from "../../../engines/particles/filter.ts";
import type { FilterHooks, Swarm } from "../../../engines/particles/types.ts";
import { bindModel } from "../../../model/bind.ts";
import { withValues } from "../../../model/fitted.ts";
import type { Model } from "../../../model/model.ts";
import type { Rows } from "../../../numerics/linear.ts";
import { deriveSeed, Random } from "../../../numerics/random.ts";
import { clamp, mean, sum } from "../../../numerics/summaries.ts";
import { estimatedIn, toValues } from "../posterior.ts";
import { Cloud } from "./cloud.ts";
import { type Directions, directionsOf, evenInformation } from "./directions.ts";
import { modelOf, type Problem, partOf, swarmFor } from "./problem.ts";

/** A run of iterations with one set of directions. */
export interface Phase {
  /** `even` perturbs every parameter alike; `information` follows the Gaussian filter's, where the phase begins. */
  shape: "even" | "information";
  iterations: number;
  /** The perturbations of the first and the last iteration, each summed over the series, in steps. */
  heat: [first: number, last: number];
  /** True where the phase begins near the maximum, so that the mean may be held back from drifting. */
  steady: boolean;
}

export interface ClimbInput {
  problem: Problem;
  start: number[];
  phases: Phase[];
  particles: number;
  /** Coordinates that stay at their start. */
  held: number[];
  tilts: [name: string, slope: number][];
  seed: number;
}

export interface ClimbOutput {
  point: number[];
  /** After each iteration. `logLik` is of the perturbed model; null where the filter lost every particle. */
  trace: { logLik: number | null; point: number[] }[];
}

/** The step of every parameter in an `even` phase, on the unconstrained scale. */
const EVEN_STEP = 0.3;
/** The end point is the mean over this last share of a phase (Polyak and Juditsky 1992). */
const AVERAGED = { even: 0.1, information: 0.75 };
/** Parameters are perturbed at the start and at stops, which come about so many reports apart. */
const REPORTS_PER_STOP = 6;
const FEWEST_STOPS = 4;
/** The share of the particles' variance that resampling may take in one filter. */
const BEARABLE_DEPLETION = 0.25;

/** The phases of a run. From a cold start a wide search comes first. */
export function scheduleOf(iterations: number, from: "cold" | "warm" | "near"): Phase[] {
  const search = from === "cold" ? Math.round(0.4 * iterations) : 0;
  const approach = Math.round((from === "near" ? 0.2 : 0.25) * iterations);
  const phases: Phase[] = [
    { shape: "even", iterations: search, heat: [1.5, 0.1], steady: false },
    {
      shape: "information",
      iterations: approach,
      heat: [{ cold: 4, warm: 2, near: 1.5 }[from], 0.7],
      steady: from !== "cold",
    },
    { shape: "information", iterations: iterations - search - approach, heat: [0.7, 0.2], steady: true },
  ];
  return phases.filter((phase) => phase.iterations > 0);
}

function directionsFor(model: Model, point: Float64Array, { shape }: Phase, held: number[]): Directions {
  const along = (information: Rows | undefined): Directions | null =>
    information ? directionsOf(model, point, information, held) : null;
  const even = (sd: number): Directions =>
    along(evenInformation(model, point, sd)) ?? { steps: [], stiffness: [] };
  if (shape === "even") return even(EVEN_STEP);
  return along(gaussianLikelihood(model).score(toValues(model, point))?.information) ?? even(EVEN_STEP / 3);
}

/** Half of an iteration's variance is given at the start, where alone initial values move, and half at the stops. */
function perturbing(swarm: Swarm, cloud: Cloud, heat: number): FilterHooks {
  const reports = swarm.model.series.rows.length;
  const stops = clamp(Math.round(reports / REPORTS_PER_STOP), Math.min(FEWEST_STOPS, reports), reports);
  const passed = (report: number): number => Math.floor((report * stops) / reports);
  cloud.perturb(heat / Math.SQRT2, false);
  return {
    filtered(report: number, ancestors: Int32Array): void {
      cloud.follow(ancestors);
      if (passed(report + 1) === passed(report)) return;
      if (cloud.isPenalised) cloud.penalise(1 / stops);
      if (report + 1 < reports) cloud.perturb(heat / Math.sqrt(2 * (stops - 1)), true);
    },
  };
}

/**
 * Where counts are surprising, resampling strips the cloud of its spread, and its mean drifts at random: by about half
 * the `depletion` in variance, whatever the heat, and ever faster as the fit worsens. The mean then takes only a share
 * of each move, as in stochastic approximation, and the cloud is kept warm so that the moves carry some signal.
 */
function temper(heat: number, depletion: number): { heat: number; gain: number } {
  if (!(depletion > BEARABLE_DEPLETION)) return { heat, gain: 1 };
  return {
    heat: Math.min(1, Math.max(heat, Math.min(depletion, Math.sqrt(depletion / 2)))),
    gain: BEARABLE_DEPLETION / depletion,
  };
}

export function meanPoint(points: readonly ArrayLike<number>[]): number[] {
  return Array.from(points[0], (_, j) => mean(points.map((point) => point[j])));
}

export async function climbByFiltering(input: ClimbInput, context: RunContext): Promise<ClimbOutput> {
  const { problem, phases, particles, held, seed } = input;
  const base = modelOf(problem);
  const random = new Random(deriveSeed(seed, "perturbations"));
  const total = phases.reduce((count, { iterations }) => count + iterations, 0);
  const trace: ClimbOutput["trace"] = [];
  let point = input.start;
  for (const phase of phases) {
    const centre = Float64Array.from(point);
    const model = bindModel(withValues(base, toValues(base, centre)), problem.series);
    const swarm = swarmFor(model, problem, { particles, perParticle: estimatedIn(model), onBadRate: "drop" });
    const directions = directionsFor(model, centre, phase, held);
    const cloud = new Cloud(swarm, centre, directions, new Map(input.tilts), random);
    const [first, last] = phase.heat;
    let depletion = 0;
    for (let m = 0; m < phase.iterations; m++) {
      const cooled = first * (last / first) ** (m / Math.max(1, phase.iterations - 1));
      const hooks = perturbing(swarm, cloud, temper(cooled, depletion).heat);
      const part = partOf(context, trace.length, total);
      // After a failure the cloud holds the particles that got furthest, which is progress too.
      const { logLik, failure, effectiveSize } = await runFilterWithProgress(
        swarm,
        deriveSeed(seed, trace.length),
        part,
        hooks,
      );
      if (phase.steady && !failure)
        depletion += (sum(effectiveSize.map((size) => 1 / size - 1 / particles)) - depletion) / (m + 1);
      cloud.keepShareOfMove(temper(cooled, depletion).gain);
      trace.push({ logLik: failure ? null : logLik, point: Array.from(cloud.mean()) });
    }
    const settled = trace.slice(-Math.ceil(AVERAGED[phase.shape] * phase.iterations));
    point = meanPoint(settled.map((each) => each.point));
  }
  return { point, trace };
}

export const CLIMB_TASK: Task<ClimbInput, ClimbOutput> = {
  name: "particle-fit/climb",
  foreseenSeconds: ({ problem: { series, dt }, phases, particles }) =>
    sum(phases.map(({ iterations }) => iterations * roughSecondsToFilter(series, dt, particles))),
  run: climbByFiltering,
};
