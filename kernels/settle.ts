// The exact quantile of one lane, in float64. A binomial is given by its mean and a chance p of at most 1/2;
// p = 0 is the Poisson distribution.
import { normalQuantile } from "./normal";

const MOST_SUMMED_MEAN: f64 = 64;
/** Beyond 2^52 a float64 no longer holds every count. */
const MOST_COUNTED_MEAN: f64 = 4503599627370496.0;

function sumFromZero(mean: f64, p: f64, u: f64): f64 {
  const odds = p / (1 - p), top = (mean + p) / (1 - p);
  let chance = Math.exp(p > 0 ? (mean * Math.log1p(-p)) / p : -mean);
  let k: f64 = 0;
  for (let rest = u - chance; rest > 0 && chance > 0; rest -= chance) chance *= top / ++k - odds;
  return k;
}

/** log k! less Stirling's formula, for k of at least 8. */
@inline function stirlingRemainder(k: f64): f64 {
  const s = 1 / (k * k);
  return (1.0 / 12 - s * (1.0 / 360 - s * (1.0 / 1260 - s / 1680))) / k;
}

/** The saddle-point form of Loader 2000, which loses no digits for large counts. */
function probability(k: f64, mean: f64, p: f64): f64 {
  const excess = k - mean;
  let exponent = -stirlingRemainder(k) - k * Math.log1p(excess / mean);
  if (p == 0) return Math.exp(exponent + excess) / sqrt(2 * Math.PI * k);
  const n = mean / p;
  exponent += stirlingRemainder(n) - stirlingRemainder(n - k) - (n - k) * Math.log1p(-excess / (n - mean));
  return Math.exp(exponent) / sqrt(2 * Math.PI * k * (1 - k / n));
}

/** Whether the quantile is at least k, by summing the smaller tail. */
function reaches(k: f64, mean: f64, p: f64, u: f64): bool {
  const odds = p / (1 - p), top = (mean + p) / (1 - p);
  let chance = probability(k, mean, p), tail: f64 = 0;
  if (u > 0.5) {
    for (; chance > tail * 1e-15; chance *= top / ++k - odds) tail += chance;
    return 1 - u < tail;
  }
  for (; k > 0 && chance > tail * 1e-15; tail += chance) chance *= k / (top - odds * k--);
  return u > tail;
}

export function settle(mean: f64, p: f64, u: f64): f64 {
  if (mean < MOST_SUMMED_MEAN) return sumFromZero(mean, p, u);
  const q = 1 - p, variance = mean * q, sd = sqrt(variance);
  const w = normalQuantile(u), square = w * w;
  const whole = floor(mean);
  if (!(mean < MOST_COUNTED_MEAN)) return floor(mean + sd * w);
  const x = mean - whole + sd * w + (2 + 2 * p + (q - p) * square) / 6 + (w * (14 * p * q - 2 - (1 + 2 * p * q) * square)) / (72 * sd);
  // Twice the published bound, which is slightly exceeded far in the tails.
  const margin = (1.0 / 20 + square * (1.0 / 40 + square / 80)) / variance + sd * 1e-14;
  if (abs(x - nearest(x)) > margin) return whole + floor(x);
  let k = whole + floor(x + margin);
  while (k > whole + x - margin && !reaches(k, mean, p, u)) k--;
  return k;
}
