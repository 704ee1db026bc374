// Exact draws, one at a time. The particle engine has its own, several lanes at a time, in kernels/.
import type { Random } from "./random.ts";

/** Below this mean, summing probabilities is quicker than rejection, whose constants also need it. */
const SMALL_MEAN = 10;
const HALF_LOG_TWO_PI = 0.5 * Math.log(2 * Math.PI);

const stirling = (k: number): number => (k + 0.5) * Math.log(k + 1) - (k + 1) + HALF_LOG_TWO_PI;

let factorial = 1;
const SMALL_REMAINDERS = Float64Array.from({ length: 20 }, (_, k) => {
  factorial *= Math.max(k, 1);
  return Math.log(factorial) - stirling(k);
});

/** log k! less Stirling's formula. Ratios of large factorials lose no digits when built on it. */
function stirlingRemainder(k: number): number {
  if (k < SMALL_REMAINDERS.length) return SMALL_REMAINDERS[k];
  const square = (k + 1) * (k + 1);
  return (1 / 12 - (1 / 360 - 1 / 1260 / square) / square) / (k + 1);
}

function binomialBySumming(random: Random, n: number, p: number): number {
  const odds = p / (1 - p);
  let probability = Math.exp(n * Math.log1p(-p));
  let rest = random.uniform();
  let k = 0;
  while (rest > probability && k < n && probability > 0) {
    rest -= probability;
    probability *= (odds * (n - k)) / (k + 1);
    k++;
  }
  return k;
}

/** This near to the mode, a product of ratios is quicker than five logarithms. */
const MOST_MULTIPLIED = 30;

/** The binomial's P(k)/P(mode). */
function ratioOfProbabilities(k: number, mode: number, n: number, odds: number): number {
  let ratio = 1;
  for (let i = Math.min(k, mode) + 1; i <= Math.max(k, mode); i++) ratio *= (odds * (n + 1 - i)) / i;
  return k > mode ? ratio : 1 / ratio;
}

/** Transformed rejection with a squeeze: BTRS of Hörmann 1993. Needs p <= 1/2. */
function binomialByRejection(random: Random, n: number, p: number): number {
  const sd = Math.sqrt(n * p * (1 - p));
  const b = 1.15 + 2.53 * sd;
  const a = -0.0873 + 0.0248 * b + 0.01 * p;
  const squeeze = 0.92 - 4.2 / b;
  for (;;) {
    const u = random.uniform() - 0.5;
    const v = random.uniform();
    const edge = 0.5 - Math.abs(u);
    const k = Math.floor(((2 * a) / edge + b) * u + n * p + 0.5);
    if (k < 0 || k > n) continue;
    if (edge >= 0.07 && v <= squeeze) return k;
    const odds = p / (1 - p);
    const mode = Math.floor((n + 1) * p);
    const height = (v * (2.83 + 5.1 / b) * sd) / (a / (edge * edge) + b);
    if (Math.abs(k - mode) <= MOST_MULTIPLIED) {
      if (height <= ratioOfProbabilities(k, mode, n, odds)) return k;
      continue;
    }
    const logRatioToMode =
      (mode + 0.5) * Math.log((mode + 1) / (odds * (n - mode + 1))) +
      (n + 1) * Math.log1p((k - mode) / (n - k + 1)) +
      (k + 0.5) * Math.log((odds * (n - k + 1)) / (k + 1)) +
      (stirlingRemainder(mode) + stirlingRemainder(n - mode)) -
      (stirlingRemainder(k) + stirlingRemainder(n - k));
    if (Math.log(height) <= logRatioToMode) return k;
  }
}

/** The successes in `n` trials, a whole number. NaN where an argument is. */
export function drawBinomial(random: Random, n: number, p: number): number {
  if (n <= 0 || p <= 0) return 0;
  if (p >= 1) return n;
  if (p > 0.5) return n - drawBinomial(random, n, 1 - p);
  if (n * p < SMALL_MEAN) return binomialBySumming(random, n, p);
  return Number.isFinite(n * p) ? binomialByRejection(random, n, p) : n * p;
}

function poissonBySumming(random: Random, mean: number): number {
  let probability = Math.exp(-mean);
  let rest = random.uniform();
  let k = 0;
  while (rest > probability && probability > 0) {
    rest -= probability;
    k++;
    probability *= mean / k;
  }
  return k;
}

/** PTRS of Hörmann 1993. */
function poissonByRejection(random: Random, mean: number): number {
  const b = 0.931 + 2.53 * Math.sqrt(mean);
  const a = -0.059 + 0.02483 * b;
  const squeeze = 0.9277 - 3.6224 / (b - 2);
  for (;;) {
    const u = random.uniform() - 0.5;
    const v = random.uniform();
    const edge = 0.5 - Math.abs(u);
    const k = Math.floor(((2 * a) / edge + b) * u + mean + 0.43);
    if (edge >= 0.07 && v <= squeeze) return k;
    if (k < 0 || (edge < 0.013 && v > edge)) continue;
    const excess = k + 1 - mean;
    const logProbability =
      excess - k * Math.log1p(excess / mean) - 0.5 * Math.log(k + 1) - HALF_LOG_TWO_PI - stirlingRemainder(k);
    if (Math.log((v * (1.1239 + 1.1328 / (b - 3.4))) / (a / (edge * edge) + b)) <= logProbability) return k;
  }
}

/** A mean that is not finite is given back. */
export function drawPoisson(random: Random, mean: number): number {
  if (mean <= 0) return 0;
  if (mean < SMALL_MEAN) return poissonBySumming(random, mean);
  return Number.isFinite(mean) ? poissonByRejection(random, mean) : mean;
}

/** With unit scale, by Marsaglia and Tsang 2000. A shape that is not finite is given back. */
export function drawGamma(random: Random, shape: number): number {
  if (shape <= 0) return 0;
  if (!Number.isFinite(shape)) return shape;
  if (shape < 1) return drawGamma(random, shape + 1) * random.uniform() ** (1 / shape);
  const d = shape - 1 / 3;
  const c = 1 / Math.sqrt(9 * d);
  for (;;) {
    const z = random.normal();
    const root = 1 + c * z;
    if (root <= 0) continue;
    const cube = root * root * root;
    const u = random.uniform();
    if (u < 1 - 0.0331 * z * z * z * z) return d * cube;
    if (Math.log(u) < 0.5 * z * z + d * (1 - cube + Math.log(cube))) return d * cube;
  }
}

/** The log of a gamma draw, which for a tiny shape would itself underflow to 0. */
function drawLogGamma(random: Random, shape: number): number {
  if (shape >= 1) return Math.log(drawGamma(random, shape));
  return Math.log(drawGamma(random, shape + 1)) + Math.log(random.uniform()) / shape;
}

/** A shape of 0 puts all the probability at that end. */
export function drawBeta(random: Random, a: number, b: number): number {
  if (a <= 0) return 0;
  if (b <= 0) return 1;
  return 1 / (1 + Math.exp(drawLogGamma(random, b) - drawLogGamma(random, a)));
}
