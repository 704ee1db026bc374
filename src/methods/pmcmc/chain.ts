// Pseudo-marginal Metropolis-Hastings (Andrieu, Doucet and Holenstein 2010). A state keeps the noisy likelihood with
// which it was accepted; so long as that noise is unbiased, the chain has the exact posterior.
import { deriveSeed, Random } from "../../numerics/random.ts";
import { fromNormal, toNormal } from "./normal-map.ts";
import { MOVES, type Proposal, propose } from "./proposal.ts";

export interface Target {
  logPrior(point: readonly number[]): number;
  /** The log of an unbiased estimate of the likelihood, which the seed fixes. */
  logLik(point: readonly number[], seed: number, step: number): Promise<number>;
}

export interface State {
  point: number[];
  logLik: number;
  /** Of the filter that gave `logLik`. */
  seed: number;
}

export interface Stretch {
  /** A state whose `logLik` is null is filtered afresh, as it must be when the number of particles changes. */
  from: Omit<State, "logLik"> & { logLik: number | null };
  proposal: Proposal;
  steps: number;
  /** Every so many steps are kept. */
  thin: number;
  seed: number;
}

export interface Travelled {
  kept: State[];
  last: State;
  accepted: number;
  /** For each kind of move: how often it was tried, and its summed expected squared jump. */
  moves: { tried: number; jump: number }[];
}

export async function runChain(
  target: Target,
  { from, proposal, steps, thin, seed }: Stretch,
): Promise<Travelled> {
  const random = new Random(deriveSeed(seed, "chain"));
  const moves = MOVES.map(() => ({ tried: 0, jump: 0 }));
  const kept: State[] = [];
  let state: State = { ...from, logLik: from.logLik ?? (await target.logLik(from.point, from.seed, 0)) };
  let u = toNormal(proposal, state.point);
  let logDensity = state.logLik + target.logPrior(state.point) + fromNormal(proposal, u).logJacobian;
  let accepted = 0;
  for (let step = 0; step < steps; step++) {
    const { move, to, logRatio } = propose(proposal, u, random);
    const { point, logJacobian } = fromNormal(proposal, to);
    const [logPrior, filterSeed] = [target.logPrior(point), deriveSeed(seed, step)];
    const logLik = logPrior > -Infinity ? await target.logLik(point, filterSeed, step) : -Infinity;
    const proposed = logLik + logPrior + logJacobian;
    const chance = proposed > -Infinity ? Math.exp(Math.min(0, proposed - logDensity + logRatio)) : 0;
    moves[move].tried++;
    moves[move].jump += chance * to.reduce((total, x, i) => total + (x - u[i]) ** 2, 0);
    if (random.uniform() < chance) {
      [state, u, logDensity] = [{ point, logLik, seed: filterSeed }, to, proposed];
      accepted++;
    }
    if ((step + 1) % thin === 0) kept.push(state);
  }
  return { kept, last: state, accepted, moves };
}
