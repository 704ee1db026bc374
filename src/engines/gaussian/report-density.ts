// The density of a report as a smooth function of the true count, for the filter's quadrature. The part that
// does not depend on the count is kept apart: it is computed once, and large counts then lose no precision.
import { FAMILIES, logRisingExcess } from "../../model/families.ts";
import type { FamilyName } from "../../model/file.ts";
import { betaln, gammaln, LOG_TWO_PI } from "../../numerics/special.ts";

export interface ReportDensity {
  constant(y: number, dispersion: number): number;
  varying(y: number, mean: number, dispersion: number, count: number): number;
}

/** With this variance, a normal density is 1 at its mean, as the probability of a certain count is. */
const UNIT_VARIANCE = 1 / (2 * Math.PI);

/**
 * The binomial families are zero below the report, and have no smooth form in a fractional count as reporting
 * nears 1. A normal density with their mean and variance stands for them.
 */
function matchedNormal(name: FamilyName): ReportDensity {
  const { variance } = FAMILIES[name];
  return {
    constant: () => -LOG_TWO_PI / 2,
    varying(y, mean, dispersion, count) {
      const rounding = y === 0 ? UNIT_VARIANCE : (UNIT_VARIANCE * mean) / (mean + 0.2);
      const spread = variance(mean, dispersion, count) + rounding;
      return -(Math.log(spread) + (y - mean) ** 2 / spread) / 2;
    },
  };
}

const POISSON: ReportDensity = {
  constant: (y) => (y === 0 ? 0 : y * Math.log(y) - y - gammaln(y + 1)),
  varying: (y, mean) => (y === 0 ? -mean : y * Math.log(mean / y) - (mean - y)),
};

/** Each of its two forms cancels large terms where the other does not, so the larger of count and size decides. */
const NEGBIN: ReportDensity = {
  constant: (y, size) =>
    size > y ? POISSON.constant(y, size) + logRisingExcess(size, y) : -Math.log(y) - betaln(y, size),
  varying: (y, mean, size) =>
    size > y
      ? (y === 0 ? 0 : y * Math.log(mean / y) + y) - (size + y) * Math.log1p(mean / size)
      : -size * Math.log1p(mean / size) - y * Math.log1p(size / mean),
};

export function reportDensityOf(name: FamilyName): ReportDensity {
  if (name === "poisson") return POISSON;
  if (name === "negbin") return NEGBIN;
  if (name === "binomial" || name === "betabinomial") return matchedNormal(name);
  return { constant: () => 0, varying: FAMILIES[name].logDensity };
}
