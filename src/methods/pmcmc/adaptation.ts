// Fits the proposal to the draws of the warm-up. A few hundred draws must correct what is wrong in many dimensions
// without spoiling what is right: each change is shrunk by its Monte Carlo error, and kept only if the proposal's
// density then follows the posterior's more closely at draws that it was not fitted to.
import { cholesky, dot } from "../../numerics/linear.ts";
import { effectiveSize } from "../../numerics/mixing.ts";
import { normalCdf } from "../../numerics/special.ts";
import { mean, median, quantiles, sum, variance } from "../../numerics/summaries.ts";
import type { Travelled } from "./chain.ts";
import { fromNormal, INNER_KNOTS, type NormalMap, toNormal, warpThrough, whiten } from "./normal-map.ts";
import { MOVES, type Proposal } from "./proposal.ts";

export interface Draw {
  point: number[];
  /** Noisy, and up to a constant. */
  logPosterior: number;
}

/** By chain, then by step. */
type Draws = readonly (readonly Draw[])[];

/** The chains are taken to be worth at least this, or one that mixes badly could never be mended. */
const LEAST_WORTH = 20;
/** A warp is half believed at this many effective draws. */
const WARP_WORTH = 30;
/** Multiples of the usual threshold, below which a change is put down to chance. */
const CAUTIONS = [0.25, 1, 3, 10];
const MOST_JUDGES = 400;
/** The share of steps that is spread evenly over the moves, whatever they achieve. */
const EXPLORATION = 0.15;

/** The whitened draws of some coordinates, and the number of independent ones that each coordinate's are worth. */
function columnsOf(map: NormalMap, draws: Draws, count: number): { values: number[]; worth: number }[] {
  const whitened = draws.map((chain) => chain.map(({ point }) => whiten(map, point)));
  return Array.from({ length: count }, (_, i) => {
    const chains = whitened.map((chain) => chain.map((z) => z[i]));
    return { values: chains.flat(), worth: Math.max(LEAST_WORTH, effectiveSize(chains) ?? 0) };
  });
}

/** The map whose whitened coordinates are the old ones with this mean and covariance; null where there is none. */
function composed(
  map: NormalMap,
  shift: readonly number[],
  scales: readonly number[],
  correlations: readonly number[][],
): NormalMap | null {
  // Shrinking entry by entry may leave a matrix that is not positive.
  for (const share of [1, 0.98, 0.9, 0.7, 0.4]) {
    const inner = cholesky(
      correlations.map((row, i) => [...row.map((r, j) => share * r * scales[i] * scales[j]), scales[i] ** 2]),
    );
    if (!inner) continue;
    const transposed = inner.map((_, j) => inner.map((row) => row[j]));
    const factor = map.factor.map((row) => transposed.map((column) => dot(row, column)));
    return { ...map, centre: map.centre.map((x, i) => x + dot(map.factor[i], shift)), factor };
  }
  return null;
}

/** New centres and factors, one for each of the `CAUTIONS`. */
function refits(map: NormalMap, draws: Draws): NormalMap[] {
  const moments = columnsOf(map, draws, map.centre.length).map(({ values, worth }) => {
    const [centre, spread] = [mean(values), Math.sqrt(variance(values))];
    return {
      worth,
      centre,
      spread,
      scores: values.map((z) => (z - centre) / spread / Math.sqrt(values.length - 1)),
    };
  });
  if (!moments.every(({ spread }) => spread > 1e-8)) return CAUTIONS.map(() => map);
  const correlations = moments.map((a, i) => moments.slice(0, i).map((b) => dot(a.scores, b.scores)));
  return CAUTIONS.map((caution) => {
    const threshold = caution * (1 + Math.log(moments.length));
    // Breiman's (1995) garrote: what lies within its noise goes, and what lies far beyond it stays whole.
    const shrunk = (estimate: number, noise: number): number =>
      estimate * Math.max(0, 1 - (threshold * noise) / estimate ** 2) || 0;
    const found = composed(
      map,
      moments.map(({ centre, spread, worth }) => shrunk(centre, spread ** 2 / worth)),
      moments.map(({ spread, worth }) => Math.exp(shrunk(Math.log(spread), 0.5 / worth))),
      correlations.map((row, i) =>
        row.map((r, j) => shrunk(r, (1 - r * r) ** 2 / Math.min(moments[i].worth, moments[j].worth))),
      ),
    );
    return found ?? map;
  });
}

function rewarped(map: NormalMap, draws: Draws): NormalMap {
  const warps = columnsOf(map, draws, map.warps.length).map(({ values, worth }, i) => {
    const belief = worth / (worth + WARP_WORTH);
    return warpThrough(
      quantiles(values, INNER_KNOTS.map(normalCdf)).map(
        (z, k) => belief * z + (1 - belief) * map.warps[i][k + 1],
      ),
    );
  });
  return { ...map, warps };
}

/** The spread of the log of the posterior's density over the map's: that of the filter's noise, for a perfect map. */
function mismatch(map: NormalMap, judges: readonly Draw[]): number {
  const ratios = judges.map(({ point, logPosterior }) => {
    const u = toNormal(map, point);
    return logPosterior + dot(u, u) / 2 + fromNormal(map, u).logJacobian;
  });
  const middle = median(ratios);
  return mean(ratios.map((ratio) => Math.abs(ratio - middle)));
}

function oddsFrom(stretches: readonly Travelled[]): number[] {
  const totalOf = (m: number, key: "jump" | "tried"): number =>
    sum(stretches.map(({ moves }) => moves[m][key]));
  // Squared, so that the best moves get most of the steps.
  const jumps = MOVES.map((_, m) => (totalOf(m, "jump") / (1 + totalOf(m, "tried"))) ** 2);
  const total = sum(jumps);
  return jumps.map((jump) =>
    total > 0 ? EXPLORATION / MOVES.length + ((1 - EXPLORATION) * jump) / total : 1 / MOVES.length,
  );
}

function judgesOf(draws: Draws): Draw[] {
  const sound = draws.flat().filter(({ logPosterior }) => logPosterior > -Infinity);
  return sound.filter((_, i) => i % Math.ceil(sound.length / MOST_JUDGES) === 0);
}

/**
 * The best of some maps, by fitting each to half of the draws and judging it on the others. Judged on its own draws,
 * a map would grow too narrow wherever they happen to be, and the chains would stick beyond them.
 */
function crossValidated(draws: Draws, candidates: (draws: Draws) => NormalMap[]): NormalMap {
  const halves = [0, 1].map((half) =>
    draws.map((chain) => chain.filter((_, i) => Math.floor((2 * i) / chain.length) === half)),
  );
  const [first, second] = halves.map((half, h) =>
    candidates(half).map((map) => mismatch(map, judgesOf(halves[1 - h]))),
  );
  const gaps = first.map((gap, i) => gap + second[i]);
  return candidates(draws)[gaps.reduce((best, gap, i) => (gap < gaps[best] ? i : best), 0)];
}

/** `latest` are the chains' stretches under `proposal`; `draws` may reach further back. */
export function adapted(proposal: Proposal, draws: Draws, latest: readonly Travelled[]): Proposal {
  const moved = crossValidated(draws, (some) => [proposal, ...refits(proposal, some)]);
  return { ...crossValidated(draws, (some) => [moved, rewarped(moved, some)]), odds: oddsFrom(latest) };
}
