import betainc from "@stdlib/math-base-special-betainc";
import betaln from "@stdlib/math-base-special-betaln";
import digamma from "@stdlib/math-base-special-digamma";
import erfc from "@stdlib/math-base-special-erfc";
import erfcinv from "@stdlib/math-base-special-erfcinv";
import gammainc from "@stdlib/math-base-special-gammainc";
import gammaln from "@stdlib/math-base-special-gammaln";
import trigamma from "@stdlib/math-base-special-trigamma";

export { betainc, betaln, digamma, gammainc, gammaln, trigamma };

export const LOG_TWO_PI: number = Math.log(2 * Math.PI);

export function normalCdf(z: number): number {
  return 0.5 * erfc(-z / Math.SQRT2);
}

export function normalQuantile(p: number): number {
  return -Math.SQRT2 * erfcinv(2 * p);
}

/** The multiple of a standard error that spans a central interval: 1.96 for 0.95. */
export function criticalValue(level: number): number {
  return normalQuantile(0.5 + level / 2);
}
