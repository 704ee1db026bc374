// Fits the proposal to the draws of the warm-up. Every change is shrunk by its own Monte Carlo error, so that a
// few hundred draws can correct what is wrong in many dimensions without spoiling what is right.
import { cholesky, dot } from "../../numerics/linear.ts";
import { effectiveSize } from "../../numerics/mixing.ts";
import { normalCdf } from "../../numerics/special.ts";
import { mean, quantiles, sum, variance } from "../../numerics/summaries.ts";
import type { Travelled } from "./chain.ts";
import { KNOTS, MOVES, type NormalMap, type Proposal, whiten } from "./proposal.ts";

/** Points, by chain and then by step. */
type Draws = readonly (readonly number[][])[];

/** The chains are taken to be worth at least this, or one that mixes badly could never be mended. */
const LEAST_WORTH = 20;
/** A warp is half believed at this many effective draws. */
const WARP_WORTH = 30;
/** Beyond the draws a warp is stretched, as a chain sticks wherever the proposal's tail is the lighter. */
const TAIL_STRETCH = 1.4;
/** The share of steps that is spread evenly over the moves, whatever they achieve. */
const EXPLORATION = 0.2;

const PLAIN_WARP = withTails(KNOTS.slice(1, -1));

function withTails(inner: readonly number[]): number[] {
  const [last, share] = [inner.length - 1, (TAIL_STRETCH * (KNOTS[1] - KNOTS[0])) / (KNOTS[2] - KNOTS[1])];
  return [
    inner[0] - share * (inner[1] - inner[0]),
    ...inner,
    inner[last] + share * (inner[last] - inner[last - 1]),
  ];
}

/** The proposal for a normal posterior. `scalars` are the coordinates that may turn out not to be normal. */
export function normalProposal(
  centre: ArrayLike<number>,
  covariance: readonly ArrayLike<number>[],
  scalars: readonly number[],
): Proposal | null {
  const order = [...scalars, ...[...covariance.keys()].filter((j) => !scalars.includes(j))];
  const factor = cholesky(order.map((i) => order.map((j) => covariance[i][j])));
  return (
    factor && {
      order,
      centre: order.map((j) => centre[j]),
      factor: factor.map((row) => Array.from(row)),
      warps: scalars.map(() => PLAIN_WARP),
      odds: MOVES.map(() => 1 / MOVES.length),
    }
  );
}

/** The whitened draws by coordinate, and the number of independent ones that each coordinate's are worth. */
function columnsOf(map: Omit<NormalMap, "warps">, draws: Draws): { values: number[]; worth: number }[] {
  const whitened = draws.map((chain) => chain.map((point) => whiten(map, point)));
  return map.order.map((_, i) => {
    const chains = whitened.map((chain) => chain.map((z) => z[i]));
    return { values: chains.flat(), worth: Math.max(LEAST_WORTH, effectiveSize(chains) ?? 0) };
  });
}

/** A new centre and factor; the old ones where the draws give no covariance. */
function refitted(map: NormalMap, draws: Draws): Omit<NormalMap, "warps"> {
  const columns = columnsOf(map, draws);
  const threshold = 1 + Math.log(columns.length);
  // Breiman's (1995) garrote: what lies within its noise goes, and what lies far beyond it stays whole.
  const shrunk = (estimate: number, noise: number): number =>
    estimate * Math.max(0, 1 - (threshold * noise) / estimate ** 2) || 0;
  const moments = columns.map(({ values, worth }) => {
    const [centre, spread] = [mean(values), Math.sqrt(variance(values))];
    return {
      worth,
      centre,
      spread,
      scores: values.map((z) => (z - centre) / spread / Math.sqrt(values.length - 1)),
    };
  });
  if (!moments.every(({ spread }) => spread > 1e-8)) return map;
  const shift = moments.map(({ centre, spread, worth }) => shrunk(centre, spread ** 2 / worth));
  const scales = moments.map(({ spread, worth }) => Math.exp(shrunk(Math.log(spread), 0.5 / worth)));
  const correlations = moments.map((a, i) =>
    moments.slice(0, i).map((b) => {
      const r = dot(a.scores, b.scores);
      return shrunk(r, (1 - r * r) ** 2 / Math.min(a.worth, b.worth));
    }),
  );
  // Shrinking entry by entry may leave a matrix that is not positive.
  for (const share of [1, 0.98, 0.9, 0.7, 0.4, 0]) {
    const inner = cholesky(
      correlations.map((row, i) => [...row.map((r, j) => share * r * scales[i] * scales[j]), scales[i] ** 2]),
    );
    if (!inner) continue;
    const transposed = inner.map((_, j) => inner.map((row) => row[j]));
    const factor = map.factor.map((row) => transposed.map((column) => dot(row, column)));
    return { order: map.order, centre: map.centre.map((x, i) => x + dot(map.factor[i], shift)), factor };
  }
  return map;
}

function oddsFrom(stretches: readonly Travelled[]): number[] {
  const jumps = MOVES.map(
    (_, m) =>
      sum(stretches.map(({ moves }) => moves[m].jump)) /
      (1 + sum(stretches.map(({ moves }) => moves[m].tried))),
  );
  const total = sum(jumps);
  return jumps.map((jump) =>
    total > 0 ? EXPLORATION / MOVES.length + ((1 - EXPLORATION) * jump) / total : 1 / MOVES.length,
  );
}

/** `latest` are the chains' stretches under `proposal`; `draws` may reach further back. */
export function adapted(proposal: Proposal, draws: Draws, latest: readonly Travelled[]): Proposal {
  const map = refitted(proposal, draws);
  const inner = KNOTS.slice(1, -1);
  const warps = columnsOf(map, draws)
    .slice(0, proposal.warps.length)
    .map(({ values, worth }) => {
      const belief = worth / (worth + WARP_WORTH);
      return withTails(
        quantiles(values, inner.map(normalCdf)).map((z, k) => belief * z + (1 - belief) * inner[k]),
      );
    });
  return { ...map, warps, odds: oddsFrom(latest) };
}
