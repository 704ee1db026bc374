// The distributions of a report. Each takes its mean (reporting · true count + background), the family's
// dispersion, and the true count, which only the binomial families need.
import type { Random } from "../numerics/random.ts";
import { drawBeta, drawBinomial, drawGamma, drawPoisson } from "../numerics/samplers.ts";
import { betainc, gammainc, gammaln, LOG_TWO_PI, normalCdf, normalQuantile } from "../numerics/special.ts";
import type { FamilyName } from "./file.ts";

export interface Family {
  /** True where reports are whole numbers. */
  discrete: boolean;
  /** False for `quasipoisson`, whose density, distribution function and draws are the Poisson's. */
  hasLikelihood: boolean;
  logDensity(y: number, mean: number, dispersion: number, count: number): number;
  variance(mean: number, dispersion: number, count: number): number;
  /** The probability of at most y. */
  cdf(y: number, mean: number, dispersion: number, count: number): number;
  draw(random: Random, mean: number, dispersion: number, count: number): number;
}

/** log(Gamma(a + n) / (Gamma(a) a^n)). For large a the gamma functions cancel, so Stirling's series takes over. */
export function logRisingExcess(a: number, n: number): number {
  if (n === 0) return 0;
  if (a < 100) return gammaln(a + n) - gammaln(a) - n * Math.log(a);
  const tail = (x: number): number => (1 / 12 - 1 / (360 * x * x)) / x;
  return (a + n - 0.5) * Math.log1p(n / a) - n + tail(a + n) - tail(a);
}

/** x log y, which is 0 where x is. */
const xLogY = (x: number, y: number): number => (x === 0 ? 0 : x * Math.log(y));

const poissonLogDensity = (y: number, mean: number): number => xLogY(y, mean) - mean - gammaln(y + 1);
const poissonCdf = (y: number, mean: number): number =>
  y < 0 ? 0 : mean > 0 ? gammainc(mean, Math.floor(y) + 1, true) : 1;

/** Beyond this size a negative binomial is a Poisson to working precision. */
const POISSON_SIZE = 1e14;

function negbinLogDensity(y: number, mean: number, size: number): number {
  if (mean === 0 || size > POISSON_SIZE) return poissonLogDensity(y, mean);
  return logRisingExcess(size, y) + xLogY(y, mean) - (size + y) * Math.log1p(mean / size) - gammaln(y + 1);
}

function negbinCdf(y: number, mean: number, size: number): number {
  if (y < 0 || mean === 0 || size > 1e7 * mean) return poissonCdf(y, mean);
  return betainc(size / (size + mean), size, Math.floor(y) + 1);
}

function drawNegbin(random: Random, mean: number, size: number): number {
  return drawPoisson(
    random,
    mean === 0 || size > POISSON_SIZE ? mean : (drawGamma(random, size) * mean) / size,
  );
}

/** A fractional count goes through the gamma function. */
const logChoose = (count: number, y: number): number =>
  gammaln(count + 1) - gammaln(y + 1) - gammaln(count - y + 1);
const shareOf = (mean: number, count: number): number => (count > 0 ? mean / count : 0);

function binomialLogDensity(y: number, mean: number, count: number): number {
  const p = shareOf(mean, count);
  if (y >= count + 1 || p > 1 || (p === 1 && y !== count)) return -Infinity;
  return logChoose(count, y) + xLogY(y, p) + xLogY(count - y, 1 - p);
}

function betabinomialLogDensity(y: number, mean: number, theta: number, count: number): number {
  const p = shareOf(mean, count);
  if (p <= 0 || p >= 1) return binomialLogDensity(y, mean, count);
  if (y >= count + Math.min(1, theta * (1 - p))) return -Infinity;
  const spread = logRisingExcess(theta * p, y) + logRisingExcess(theta * (1 - p), count - y);
  return binomialLogDensity(y, mean, count) + spread - logRisingExcess(theta, count);
}

function binomialCdf(y: number, mean: number, count: number): number {
  const whole = Math.floor(y);
  return whole < 0
    ? 0
    : whole >= count
      ? 1
      : betainc(1 - Math.min(1, shareOf(mean, count)), count - whole, whole + 1);
}

/** Above this count, summing probabilities is slow, and a beta distribution with the same moments is as good. */
const MOST_TERMS = 300;

function betabinomialCdf(y: number, mean: number, theta: number, count: number): number {
  const p = shareOf(mean, count);
  if (y < 0 || y >= count || p <= 0 || p >= 1) return binomialCdf(y, mean, count);
  if (y > MOST_TERMS) {
    const precision = (count * (theta + 1)) / (theta + count) - 1;
    return betainc(Math.min(1, (Math.floor(y) + 0.5) / count), precision * p, precision * (1 - p));
  }
  let total = 0;
  for (let i = 0; i <= y; i++) total += Math.exp(betabinomialLogDensity(i, mean, theta, count));
  return Math.min(1, total);
}

/** A fractional count is rounded at random, which keeps the mean. */
const wholeCount = (random: Random, count: number): number =>
  Number.isInteger(count) ? count : Math.floor(count + random.uniform());

const normalLogDensity = (y: number, mean: number, sd: number): number =>
  -0.5 * (LOG_TWO_PI + ((y - mean) / sd) ** 2) - Math.log(sd);

const poisson: Family = {
  discrete: true,
  hasLikelihood: true,
  logDensity: poissonLogDensity,
  variance: (mean) => mean,
  cdf: poissonCdf,
  draw: (random, mean) => drawPoisson(random, mean),
};

export const FAMILIES: Readonly<Record<FamilyName, Family>> = {
  poisson,
  quasipoisson: { ...poisson, hasLikelihood: false, variance: (mean, phi) => phi * mean },
  negbin: {
    ...poisson,
    logDensity: negbinLogDensity,
    variance: (mean, size) => mean + (mean * mean) / size,
    cdf: negbinCdf,
    draw: drawNegbin,
  },
  negbin1: {
    ...poisson,
    logDensity: (y, mean, phi) => negbinLogDensity(y, mean, mean / phi),
    variance: (mean, phi) => mean * (1 + phi),
    cdf: (y, mean, phi) => negbinCdf(y, mean, mean / phi),
    draw: (random, mean, phi) => drawNegbin(random, mean, mean / phi),
  },
  binomial: {
    ...poisson,
    logDensity: (y, mean, _, count) => binomialLogDensity(y, mean, count),
    variance: (mean, _, count) => mean * (1 - shareOf(mean, count)),
    cdf: (y, mean, _, count) => binomialCdf(y, mean, count),
    draw: (random, mean, _, count) => drawBinomial(random, wholeCount(random, count), shareOf(mean, count)),
  },
  betabinomial: {
    ...poisson,
    logDensity: betabinomialLogDensity,
    variance: (mean, theta, count) => (mean * (1 - shareOf(mean, count)) * (theta + count)) / (theta + 1),
    cdf: betabinomialCdf,
    draw(random, mean, theta, count) {
      const p = shareOf(mean, count);
      const drawn = p > 0 && p < 1 ? drawBeta(random, theta * p, theta * (1 - p)) : p;
      return drawBinomial(random, wholeCount(random, count), drawn);
    },
  },
  normal: {
    discrete: false,
    hasLikelihood: true,
    logDensity: normalLogDensity,
    variance: (_, sd) => sd * sd,
    cdf: (y, mean, sd) => normalCdf((y - mean) / sd),
    draw: (random, mean, sd) => mean + sd * random.normal(),
  },
  lognormal: {
    discrete: false,
    hasLikelihood: true,
    logDensity: (y, mean, sd) =>
      y > 0 && mean > 0 ? normalLogDensity(Math.log(y), Math.log(mean), sd) - Math.log(y) : -Infinity,
    variance: (mean, sd) => mean * mean * Math.exp(sd * sd) * Math.expm1(sd * sd),
    cdf: (y, mean, sd) => (y > 0 ? normalCdf(Math.log(y / mean) / sd) : 0),
    draw: (random, mean, sd) => mean * Math.exp(sd * random.normal()),
  },
};

/** The least whole number at which a distribution function reaches a probability, searched from a guess. */
export function countQuantile(
  cdf: (y: number) => number,
  probability: number,
  guess: number,
  spread: number,
): number {
  let stride = Math.max(1, Math.ceil(spread / 8));
  let high = Math.max(0, Math.round(guess));
  let low = high - 1;
  for (; cdf(high) < probability && high < Number.MAX_SAFE_INTEGER; stride *= 2)
    [low, high] = [high, high + stride];
  for (; low >= 0 && cdf(low) >= probability; stride *= 2) [low, high] = [Math.max(-1, low - stride), low];
  while (high - low > Math.max(1, high * 1e-12)) {
    const middle = Math.floor((low + high) / 2);
    if (cdf(middle) >= probability) high = middle;
    else low = middle;
  }
  return high;
}

export function familyQuantile(
  name: FamilyName,
  probability: number,
  mean: number,
  dispersion: number,
  count: number,
): number {
  const z = normalQuantile(probability);
  if (name === "normal") return mean + z * dispersion;
  if (name === "lognormal") return mean * Math.exp(z * dispersion);
  const { cdf, variance } = FAMILIES[name];
  const sd = Math.sqrt(variance(mean, dispersion, count));
  return countQuantile((y) => cdf(y, mean, dispersion, count), probability, mean + z * sd, sd);
}

/** The dispersion that gives reports of a typical size about this coefficient of variation beyond the Poisson's. */
export function dispersionFor(family: FamilyName, variation: number, typical: number): number {
  if (family === "negbin" || family === "betabinomial") return 1 / variation ** 2;
  if (family === "lognormal") return variation;
  return family === "normal" ? variation * typical : 1 + variation ** 2 * typical;
}
