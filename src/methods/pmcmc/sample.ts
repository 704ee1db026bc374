// Runs the chains: a warm-up in which they tune one proposal and the number of particles together, and then, with
// both fixed, as many steps as it takes to mix.
import { FitError } from "../../common/errors.ts";
import type { RunContext } from "../../common/task.ts";
import { type Mixing, mixingOf } from "../../numerics/mixing.ts";
import { deriveSeed } from "../../numerics/random.ts";
import { clamp } from "../../numerics/summaries.ts";
import type { FitRequest } from "../method.ts";
import { FEWEST_PARTICLES, filterNoise, roundParticles } from "../shared/particle-fit/evaluate.ts";
import { workPerParticle } from "../shared/particle-fit/problem.ts";
import { adapted, type Draw } from "./adaptation.ts";
import type { State, Stretch, Travelled } from "./chain.ts";
import type { Launch } from "./launch.ts";
import { logPriorOf } from "./priors.ts";
import type { Proposal } from "./proposal.ts";
import { CHAIN_TASK } from "./tasks.ts";

export interface Sample {
  /** Every `thin`-th state after the warm-up, by chain. */
  chains: State[][];
  thin: number;
  warmUp: number;
  iterations: number;
  particles: number;
  /** The particles at which one filter's log likelihood has variance 1. */
  noise: number;
  acceptance: number[];
  /** For each coordinate. */
  mixing: Mixing[];
}

/** Of one filter's log likelihood: a little under the best for the cost, which is flat (Pitt, Silva, Giordani and Kohn 2012). */
const WANTED_VARIANCE = 0.6;
/** In draws: the most for one default filter, and for all the chains, which is some three minutes of one core. */
const FILTER_WORK = 2.5e7;
const TOTAL_WORK = 2e10;
/** A step's fixed cost, in particles. */
const OVERHEAD = 24;
const MOST_PARTICLES = 4096;
const WARM_UP_SHARES = [0.1, 0.15, 0.2, 0.25, 0.3];
/** In the first rounds, a chain that is hopelessly far down moves to the best one's state. */
const RESCUE_ROUNDS = 2;
const HOPELESS = 15;
const MOST_KEPT = 5000;
/** The most steps of one chain by default. */
const MOST_ITERATIONS = 20_000;
/** With this variance of the log likelihood the chains will never mix, and are not run on. */
export const HOPELESS_VARIANCE = 20;
/** The chains stop early once every parameter has these. */
const AMPLE = { rHat: 1.02, ess: 400 };
/** Short of these, a fit has not converged. By default it then runs on, to this multiple of its limit. */
export const ENOUGH = { rHat: 1.05, ess: 100 };
const OVERTIME = 4;

interface Lengths {
  warmUp: number;
  first: number;
  most: number;
}

function lengthsFor(iterations: number | undefined, affordable: number): Lengths {
  if (iterations)
    return { warmUp: clamp(Math.round(iterations / 2), 50, 5000), first: iterations, most: iterations };
  const round = (steps: number): number => 50 * Math.round(steps / 50);
  const warmUp = round(clamp(affordable / 5, 200, 1000));
  const first = Math.max(400, warmUp);
  return { warmUp, first, most: round(clamp(affordable - warmUp, first, MOST_ITERATIONS)) };
}

interface Tuned {
  proposal: Proposal;
  particles: number;
  noise: number;
  states: Stretch["from"][];
}

class Sampler {
  private readonly work: number;
  private readonly mostParticles: number;
  private readonly heightOf: (state: State) => number;

  constructor(
    private readonly request: FitRequest,
    private readonly launch: Launch,
    private readonly context: RunContext,
  ) {
    this.work = workPerParticle(launch.problem, launch.model);
    this.mostParticles = Math.min(MOST_PARTICLES, FILTER_WORK / this.work);
    const logPrior = logPriorOf(launch.model, launch.priors);
    this.heightOf = ({ logLik, point }) => logLik + logPrior(point);
  }

  async particlesAt(
    points: readonly number[][],
    label: string,
    earlier = 0,
  ): Promise<Pick<Tuned, "particles" | "noise">> {
    const { options, seed } = this.request;
    const most = options.particles ?? this.mostParticles;
    const found = await filterNoise(this.launch.problem, points, most, deriveSeed(seed, label), this.context);
    // A pilot is rough, and too few particles cost far more than too many.
    const noise = Math.max(found, earlier < Infinity ? earlier : 0);
    return {
      noise,
      particles: options.particles ?? roundParticles(noise / WANTED_VARIANCE, FEWEST_PARTICLES, most),
    };
  }

  lengths(particles: number): Lengths {
    const affordable = TOTAL_WORK / ((particles + OVERHEAD) * this.work) / this.launch.starts.length;
    return lengthsFor(this.request.options.iterations, affordable);
  }

  advance(
    { proposal, particles, states }: Tuned,
    steps: number,
    thin: number,
    stage: string,
  ): Promise<Travelled[]> {
    const { problem, priorStart } = this.launch;
    const inputs = states.map((from, chain) => ({
      problem,
      priorStart,
      particles,
      from,
      proposal,
      steps,
      thin,
      seed: deriveSeed(this.request.seed, stage, chain),
    }));
    return this.context.map(CHAIN_TASK, inputs, stage);
  }

  /** The stretches, with any that is lost replaced by the best. */
  private rescued(stretches: readonly Travelled[], margin: number): Travelled[] {
    const heights = stretches.map(({ last }) => this.heightOf(last));
    const best = heights.indexOf(Math.max(...heights));
    return stretches.map((stretch, i) =>
      heights[i] > -Infinity && heights[i] >= heights[best] - margin ? stretch : stretches[best],
    );
  }

  async warmUp(first: Tuned, steps: number): Promise<Tuned> {
    let tuned = first;
    let earlier: Draw[][] = [];
    for (const [round, share] of WARM_UP_SHARES.entries()) {
      const stage = `Warming up, round ${round + 1} of ${WARM_UP_SHARES.length}`;
      const margin = round < RESCUE_ROUNDS ? HOPELESS + first.proposal.centre.length / 2 : Infinity;
      const stretches = this.rescued(await this.advance(tuned, Math.round(share * steps), 1, stage), margin);
      const latest = stretches.map(({ kept }) =>
        kept
          .slice(round === 0 ? kept.length >> 1 : 0)
          .map((state) => ({ point: state.point, logPosterior: this.heightOf(state) })),
      );
      const draws = latest.map((points, chain) => [...(earlier[chain] ?? []), ...points]);
      earlier = round === 0 ? [] : round < RESCUE_ROUNDS ? latest : draws;
      const states = stretches.map(({ last }) => last);
      tuned = { ...tuned, proposal: adapted(tuned.proposal, draws, stretches), states };
      if (round !== WARM_UP_SHARES.length - 3) continue;
      const retuned = await this.particlesAt(
        states.map(({ point }) => point),
        "second pilot",
        tuned.noise,
      );
      if (retuned.noise < Infinity)
        tuned = { ...tuned, ...retuned, states: states.map((state) => ({ ...state, logLik: null })) };
    }
    return tuned;
  }
}

function mixingAcross(chains: readonly State[][]): Mixing[] {
  return chains[0][0].point.map((_, j) =>
    mixingOf(chains.map((chain) => chain.map(({ point }) => point[j]))),
  );
}

export function hasMixed(mixing: Mixing, needed: { rHat: number; ess: number }): boolean {
  return (
    (mixing.rHat ?? Infinity) <= needed.rHat &&
    Math.min(mixing.bulkEss ?? 0, mixing.tailEss ?? 0) >= needed.ess
  );
}

export async function samplePosterior(
  request: FitRequest,
  launch: Launch,
  context: RunContext,
): Promise<Sample> {
  const sampler = new Sampler(request, launch, context);
  const pilot = await sampler.particlesAt([launch.centre], "first pilot");
  const { warmUp } = sampler.lengths(pilot.particles);
  const states = launch.starts.map((point, chain) => ({
    point,
    logLik: null,
    seed: deriveSeed(request.seed, "first filter", chain),
  }));
  let tuned = await sampler.warmUp({ ...pilot, proposal: launch.proposal, states }, warmUp);
  if (tuned.states.some(({ logLik }) => logLik === -Infinity)) {
    throw new FitError({
      code: "filter-failed",
      problem: `In ${warmUp} steps, no filter of ${tuned.particles} particles could give the counts.`,
      remedy: "Give more --particles, or see with --method if2 which report is the trouble.",
    });
  }

  const { first, most } = sampler.lengths(tuned.particles);
  let chains = states.map((): State[] => []);
  const accepted = states.map(() => 0);
  for (let done = 0, thin = Math.ceil(first / MOST_KEPT), steps = first; ; ) {
    const stretches = await sampler.advance(
      tuned,
      steps,
      thin,
      done === 0 ? "Sampling" : `Sampling beyond step ${done}`,
    );
    done += steps;
    tuned = { ...tuned, states: stretches.map(({ last }) => last) };
    chains = chains.map((chain, c) => [...chain, ...stretches[c].kept]);
    for (const [c, stretch] of stretches.entries()) accepted[c] += stretch.accepted;
    const mixing = mixingAcross(chains);
    const isFinal =
      request.options.iterations !== undefined || mixing.every((each) => hasMixed(each, ENOUGH));
    const limit = isFinal ? most : OVERTIME * most;
    if (
      done >= limit ||
      tuned.noise / tuned.particles > HOPELESS_VARIANCE ||
      mixing.every((each) => hasMixed(each, AMPLE))
    ) {
      const { particles, noise } = tuned;
      return {
        chains,
        thin,
        warmUp,
        iterations: done,
        particles,
        noise,
        acceptance: accepted.map((count) => count / done),
        mixing,
      };
    }
    steps = Math.min(most * Math.floor(done / most + 1) - done, 100 * Math.ceil(done / 200));
    if (chains[0].length > MOST_KEPT && chains[0].length % 2 === 0) {
      chains = chains.map((chain) => chain.filter((_, i) => i % 2 === 1));
      thin *= 2;
    }
  }
}
