import betainc from "@stdlib/math-base-special-betainc";
import betaln from "@stdlib/math-base-special-betaln";
import digamma from "@stdlib/math-base-special-digamma";
import erfc from "@stdlib/math-base-special-erfc";
import erfcinv from "@stdlib/math-base-special-erfcinv";
import incompleteGamma from "@stdlib/math-base-special-gammainc";
import gammaln from "@stdlib/math-base-special-gammaln";
import trigamma from "@stdlib/math-base-special-trigamma";

export { betainc, betaln, digamma, gammaln, trigamma };

export const LOG_TWO_PI: number = Math.log(2 * Math.PI);

export function normalCdf(z: number): number {
  return 0.5 * erfc(-z / Math.SQRT2);
}

/** The library's expansion for large shapes is off by up to 0.003; Wilson and Hilferty's is within 1e-5 there. */
const LARGE_SHAPE = 800;

/** The regularised incomplete gamma function: the gamma distribution's probability below x, or above it. */
export function gammainc(x: number, shape: number, upper = false): number {
  if (shape < LARGE_SHAPE) return incompleteGamma(x, shape, true, upper);
  const z = (Math.cbrt(x / shape) - 1 + 1 / (9 * shape)) * Math.sqrt(9 * shape);
  return normalCdf(upper ? -z : z);
}

export function normalQuantile(p: number): number {
  return -Math.SQRT2 * erfcinv(2 * p);
}

/** The multiple of a standard error that spans a central interval: 1.96 for 0.95. */
export function criticalValue(level: number): number {
  return normalQuantile(0.5 + level / 2);
}
