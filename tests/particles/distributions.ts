// Exact distributions, and the test of fit against them. A law is { mean } for a Poisson or { n, p } for a binomial.
import { gammainc } from "../../src/numerics/special.ts";

export function momentsOf(law) {
  const mean = law.mean ?? law.n * law.p;
  return { mean, sd: Math.sqrt(mean * (1 - (law.p ?? 0))) };
}

/** The distribution function from `lowest` on, by the ratios of neighbouring probabilities. */
export function tabulate(law) {
  const { mean, sd } = momentsOf(law);
  const lowest = Math.max(0, Math.floor(mean - 9 * sd - 12));
  const highest = Math.min(law.n ?? Infinity, Math.ceil(mean + 9 * sd + 12));
  if (sd === 0) return { lowest: mean, cdf: Float64Array.of(1) };
  const ratio = (k) => (law.mean ?? ((law.n - k) * law.p) / (1 - law.p)) / (k + 1);
  const cdf = new Float64Array(highest - lowest + 1);
  const middle = Math.round(mean) - lowest;
  cdf[middle] = 1;
  for (let i = middle + 1; i < cdf.length; i++) cdf[i] = cdf[i - 1] * ratio(lowest + i - 1);
  for (let i = middle - 1; i >= 0; i--) cdf[i] = cdf[i + 1] / ratio(lowest + i);
  for (let i = 1; i < cdf.length; i++) cdf[i] += cdf[i - 1];
  const total = cdf[cdf.length - 1];
  return { lowest, cdf: cdf.map((sum) => sum / total) };
}

/** The first place at which an increasing list reaches a value. */
export function firstAtLeast(sorted, value) {
  let [low, high] = [0, sorted.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] >= value) high = middle;
    else low = middle + 1;
  }
  return low;
}

export const quantileOf = ({ lowest, cdf }, u) => lowest + firstAtLeast(cdf, u);

/** Bins are narrow in the tails, where samplers go wrong. */
const TAILS = [1e-4, 1e-3, 0.005, 0.02];
export const BIN_EDGES = [
  ...TAILS,
  ...Array.from({ length: 19 }, (_, i) => (i + 1) / 20),
  ...TAILS.map((tail) => 1 - tail).reverse(),
  1,
];

/** The p-value of Pearson's test. `levels` is the distribution function at the top of each bin. */
export function pearson(observed, levels) {
  const total = observed.reduce((a, b) => a + b);
  const statistic = observed.reduce((sum, count, i) => {
    const expected = total * (levels[i] - (levels[i - 1] ?? 0));
    return sum + (count - expected) ** 2 / expected;
  }, 0);
  return gammainc(statistic / 2, (observed.length - 1) / 2, true);
}

const LEAST_EXPECTED = 8;

/** The p-value of draws, which come in arrays from `nextDraws`, against a law. 0 if any is impossible. */
export function fitOfCounts(law, nextDraws, wanted) {
  const { lowest, cdf } = tabulate(law);
  const least = LEAST_EXPECTED / wanted;
  const candidates = BIN_EDGES.flatMap((edge) => [firstAtLeast(cdf, edge) - 1, firstAtLeast(cdf, edge)]);
  const tops = [];
  for (const top of candidates.sort((a, b) => a - b)) {
    if (cdf[top] - (cdf[tops.at(-1)] ?? 0) >= least && 1 - cdf[top] >= least) tops.push(top);
  }
  tops.push(cdf.length - 1);
  const tally = new Float64Array(cdf.length);
  for (let done = 0; done < wanted; ) {
    const draws = nextDraws();
    for (let i = 0; i < draws.length; i++) {
      const place = draws[i] - lowest;
      if (!(place >= 0 && place < tally.length && place === Math.floor(place))) return 0;
      tally[place]++;
    }
    done += draws.length;
  }
  const observed = tops.map((top, i) =>
    tally.subarray((tops[i - 1] ?? -1) + 1, top + 1).reduce((a, b) => a + b),
  );
  return pearson(
    observed,
    tops.map((top) => cdf[top]),
  );
}

/** The same for a continuous distribution, given by its quantile function. */
export function fitOfNumbers(quantile, nextDraws, wanted) {
  const tops = BIN_EDGES.map((edge) => (edge < 1 ? quantile(edge) : Infinity));
  const observed = tops.map(() => 0);
  for (let done = 0; done < wanted; ) {
    const draws = nextDraws();
    for (const draw of draws) {
      if (!Number.isFinite(draw)) return 0;
      observed[firstAtLeast(tops, draw)]++;
    }
    done += draws.length;
  }
  return pearson(observed, BIN_EDGES);
}

/** From a mean of 1e-6 to 1e9, on both sides of every change of method. */
export const LAWS = [
  ...[1e-6, 1e-3, 0.2, 0.5, 2.5, 3.5, 9, 11, 31, 33, 63, 70, 790, 810, 2e4, 1e6, 1e9].map((mean) => ({
    mean,
  })),
  ...[
    [1e9, 1e-15],
    [1e10, 1e-10],
    [1, 0.5],
    [3, 0.3],
    [7, 0.5],
    [20, 0.095],
    [40, 0.45],
    [130, 0.5],
    [400, 0.095],
    [511, 0.01],
    [763, 0.25],
    [250_000, 0.002],
    [5e6, 0.1],
    [2e9, 0.5],
    [1e10, 0.1],
    [12, 0.51],
    [1000, 0.97],
    [1e6, 1 - 1e-6],
    [1e9, 1 - 1e-7],
    [1, 1 - 1e-6],
  ].map(([n, p]) => ({ n, p })),
];
