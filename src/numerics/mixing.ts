// How well Markov chains have mixed: rank-normalised split R-hat, and bulk and tail effective sample sizes
// (Vehtari, Gelman, Simpson, Carpenter and Bürkner 2021). Chains have equal lengths.
import { normalQuantile } from "./special.ts";
import { mean, median, quantiles, variance } from "./summaries.ts";

export type Chains = readonly ArrayLike<number>[];

/** Each is null where the chains are too short, or never move. */
export interface Mixing {
  rHat: number | null;
  bulkEss: number | null;
  tailEss: number | null;
}

const SHORTEST_HALF = 3;

function halves(chains: Chains): Float64Array[] {
  const half = Math.floor(chains[0].length / 2);
  return chains
    .map((chain) => Float64Array.from(chain))
    .flatMap((chain) => [chain.slice(0, half), chain.slice(chain.length - half)]);
}

const pooled = (chains: Chains): number[] => chains.flatMap((chain) => Array.from(chain));

/** Normal scores of the ranks among all draws; ties share their mean rank. */
function normalScores(chains: readonly Float64Array[]): Float64Array[] {
  const sorted = Float64Array.from(pooled(chains)).sort();
  const scores = new Map<number, number>();
  for (let first = 0, end = 1; first < sorted.length; first = end++) {
    while (sorted[end] === sorted[first]) end++;
    scores.set(sorted[first], normalQuantile(((first + 1 + end) / 2 - 3 / 8) / (sorted.length + 1 / 4)));
  }
  return chains.map((chain) => chain.map((value) => scores.get(value) ?? 0));
}

function variances(chains: readonly Float64Array[]): { within: number; total: number } {
  const n = chains[0].length;
  const within = mean(chains.map(variance));
  return { within, total: (within * (n - 1)) / n + variance(chains.map(mean)) };
}

function plainRHat(chains: readonly Float64Array[]): number {
  const { within, total } = variances(chains);
  return Math.sqrt(total / within);
}

/** By Geyer's (1992) initial monotone sequence. */
function plainEss(chains: readonly Float64Array[]): number {
  const n = chains[0].length;
  const { within, total } = variances(chains);
  if (!(total > 0)) return Number.NaN;
  const means = chains.map(mean);
  const centred = chains.map((chain, c) => chain.map((value) => value - means[c]));
  const correlation = (lag: number): number => {
    if (lag === 0) return 1;
    let products = 0;
    for (const chain of centred) for (let i = lag; i < n; i++) products += chain[i] * chain[i - lag];
    return 1 - (within - products / n / chains.length) / total;
  };
  let time = -1;
  for (let lag = 0, previous = Infinity; lag < n - 1; lag += 2) {
    previous = Math.min(previous, correlation(lag) + correlation(lag + 1));
    if (previous <= 0) break;
    time += 2 * previous;
  }
  const draws = n * chains.length;
  return draws / Math.max(time, 1 / Math.log10(draws));
}

const orNull = (value: number): number | null => (Number.isFinite(value) ? value : null);

/** The effective number of draws for a mean. */
export function effectiveSize(chains: Chains): number | null {
  return chains[0].length < 2 * SHORTEST_HALF ? null : orNull(plainEss(halves(chains)));
}

export function mixingOf(chains: Chains): Mixing {
  if (chains[0].length < 2 * SHORTEST_HALF) return { rHat: null, bulkEss: null, tailEss: null };
  const [split, all] = [halves(chains), pooled(chains)];
  const transformed = (change: (value: number) => number): Float64Array[] =>
    split.map((chain) => chain.map(change));
  const scores = normalScores(split);
  const centre = median(all);
  const folded = normalScores(transformed((value) => Math.abs(value - centre)));
  const tails = quantiles(all, [0.05, 0.95]).map((end) =>
    plainEss(transformed((value) => Number(value <= end))),
  );
  return {
    rHat: orNull(Math.max(plainRHat(scores), plainRHat(folded))),
    bulkEss: orNull(plainEss(scores)),
    tailEss: orNull(Math.min(...tails)),
  };
}
