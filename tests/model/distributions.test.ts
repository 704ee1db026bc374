import { describe, expect, test } from "vitest";
import { FAMILIES } from "../../src/model/families.ts";
import { parsePrior } from "../../src/model/priors.ts";
import { Random } from "../../src/numerics/random.ts";
import { mean, variance } from "../../src/numerics/summaries.ts";

// From R 4: the log density and distribution function at 7, with mean 4.2 and a true count of 12.
const AT_SEVEN = [
  ["poisson", 0, -2.67956968404016, 0.936056660272579],
  ["negbin", 3, -2.8158627787344, 0.858108354027858],
  ["negbin1", 2, -2.89668833745965, 0.843170376933213],
  ["binomial", 0, -2.82810806013859, 0.974492543001091],
  ["betabinomial", 10, -2.53465999281422, 0.907455682754515],
  ["normal", 2, -2.59208571376462, 0.919243340766229],
  ["lognormal", 0.5, -2.69358713749187, 0.84652700343527],
];

describe("the families of reports", () => {
  test.each(AT_SEVEN)("%s agrees with R", (name, dispersion, logDensity, cdf) => {
    expect(FAMILIES[name].logDensity(7, 4.2, dispersion, 12)).toBeCloseTo(logDensity, 10);
    expect(FAMILIES[name].cdf(7, 4.2, dispersion, 12)).toBeCloseTo(cdf, 10);
  });

  test("the negative binomial holds in its far tail and near the Poisson", () => {
    expect(FAMILIES.negbin.logDensity(5000, 12, 0.4, 0)).toBeCloseTo(-171.22972672946, 8);
    expect(FAMILIES.negbin.logDensity(1e6, 1.001e6, 1e9, 0)).toBeCloseTo(-8.32636106198678, 6);
  });

  test.each(AT_SEVEN)("draws of %s follow its distribution and variance", (name, dispersion, _, cdf) => {
    const random = new Random(1);
    const draws = Array.from({ length: 40_000 }, () => FAMILIES[name].draw(random, 4.2, dispersion, 12));
    expect(Math.abs(mean(draws.map((draw) => Number(draw <= 7))) - cdf)).toBeLessThan(
      4 * Math.sqrt((cdf * (1 - cdf)) / draws.length),
    );
    // The lognormal's `variance` is that of its log, on the scale of the mean.
    if (name !== "lognormal")
      expect(variance(draws) / FAMILIES[name].variance(4.2, dispersion, 12)).toBeCloseTo(1, 1);
  });
});

// From R 4: the log density at x, and the 90% quantile.
test.each([
  ["gamma(3, 1.5)", 2, -1.09045749511556, 3.54821355855614],
  ["beta(2, 5)", 0.3, 0.77052480158129, 0.510316306551492],
  ["lognormal(log(1), 1)", 2, -1.85231222072372, 3.60222447927916],
  ["exponential(3)", 2, -4.90138771133189, 0.767528364331349],
  ["uniform(1, 3)", 2, Math.log(0.5), 2.8],
])("the prior %s agrees with R", (text, x, logDensity, quantile) => {
  expect(parsePrior(text).logDensity(x)).toBeCloseTo(logDensity, 10);
  expect(parsePrior(text).quantile(0.9)).toBeCloseTo(quantile, 8);
});
