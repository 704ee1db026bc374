import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readSeries } from "../../src/data/read.ts";
import { benchmarksOf } from "../../src/methods/shared/particle-fit/autoregression.ts";
import { bindModel } from "../../src/model/bind.ts";
import { adjustProfile } from "../../src/numerics/mcap.ts";
import { mixingOf } from "../../src/numerics/mixing.ts";
import { Random } from "../../src/numerics/random.ts";
import { seriesOf } from "../support/series.ts";
import { describeWithShared, readShared } from "../support/shared.ts";
import { arrivals } from "./arrivals.ts";
import references from "./fixtures/references.json";

function autoregressive(phi, length, seed, chains = 4) {
  const random = new Random(seed);
  return Array.from({ length: chains }, () => {
    let x = random.normal();
    return Array.from({ length }, () => {
      x = phi * x + Math.sqrt(1 - phi * phi) * random.normal();
      return x;
    });
  });
}

describe("mixing", () => {
  test.each([0, 0.5, 0.9])("an autoregression with coefficient %f has its known effective size", (phi) => {
    const { rHat, bulkEss } = mixingOf(autoregressive(phi, 5000, 1));
    expect(Math.abs(bulkEss / ((20_000 * (1 - phi)) / (1 + phi)) - 1)).toBeLessThan(0.15);
    expect(rHat).toBeLessThan(1.01);
  });

  test.each([
    ["lies elsewhere", (x) => x + 1],
    ["is wider", (x) => 4 * x],
    ["drifts", (x, i) => x + (i - 500) / 200],
  ])("R-hat notices a chain that %s", (_, spoil) => {
    const [first, ...others] = autoregressive(0, 1000, 2);
    expect(mixingOf([first.map(spoil), ...others]).rHat).toBeGreaterThan(1.05);
  });

  test("effective sizes do not depend on the scale of the parameter", () => {
    fc.assert(
      fc.property(fc.nat(), fc.integer({ min: 1, max: 4 }), (seed, count) => {
        const chains = autoregressive(0.6, 60, seed, count);
        const [plain, logged] = [chains, chains.map((chain) => chain.map(Math.exp))].map(mixingOf);
        expect([logged.bulkEss, logged.tailEss]).toEqual([plain.bulkEss, plain.tailEss]);
      }),
      { seed: 1, numRuns: 30 },
    );
  });

  test("chains that are too short or never move have no figures", () => {
    const none = { rHat: null, bulkEss: null, tailEss: null };
    expect(mixingOf([[1, 2, 3]])).toEqual(none);
    expect(mixingOf([new Array(50).fill(2), new Array(50).fill(2)])).toEqual(none);
  });
});

describe("Monte Carlo adjusted profiles", () => {
  const grid = Array.from({ length: 13 }, (_, i) => (i - 6) * 0.6);

  test("agree with R's loess and lm", () => {
    const { x, y, peak, drop, lower, upper } = references.profile;
    const found = adjustProfile(
      x.map((at, i) => ({ x: at, y: y[i] })),
      0.95,
      12,
    );
    expect(found.drop).toBeCloseTo(drop, 3);
    // The grid is 0.015 fine.
    for (const gap of [found.peak.x - peak, found.lower - lower, found.upper - upper])
      expect(Math.abs(gap)).toBeLessThan(0.01);
  });

  test("are Wald's interval for an exact parabola", () => {
    const { lower, upper } = adjustProfile(
      grid.map((x) => ({ x, y: -(x * x) / 2 })),
      0.95,
      10,
    );
    expect(lower).toBeCloseTo(-1.96, 3);
    expect(upper).toBeCloseTo(1.96, 3);
  });

  test("are open where the profile does not fall", () => {
    const { lower, upper } = adjustProfile(
      grid.map((x) => ({ x, y: -Math.exp(x) })),
      0.95,
      10,
    );
    expect(lower).toBeNull();
    expect(upper).toBeCloseTo(Math.log(1.95), 0);
  });
});

describe("negative binomial autoregressions", () => {
  const benchmarks = (series, period, family = "poisson") =>
    benchmarksOf(bindModel({ file: arrivals({ family }), t0: null, period }, series));

  test("agree with MASS::glm.nb", async () => {
    const { counts, plain, seasonal } = references.autoregression;
    const found = await benchmarks(seriesOf(counts), 6);
    expect(found.map(({ df }) => df)).toEqual([3, 9]);
    expect(found[0].logLik).toBeCloseTo(plain, 2);
    expect(found[1].logLik).toBeCloseTo(seasonal, 2);
  });

  test("skip missing counts, and stay finite on any counts", async () => {
    const counts = fc.array(fc.option(fc.oneof(fc.constant(0), fc.nat(1e6))), {
      minLength: 2,
      maxLength: 20,
    });
    await fc.assert(
      fc.asyncProperty(counts, async (drawn) => {
        const [{ byReport }] = await benchmarks(seriesOf(drawn), null);
        expect(
          byReport.every((term, r) => (drawn[r] === null ? term === 0 : Number.isFinite(term) && term <= 0)),
        ).toBe(true);
      }),
      { seed: 1, numRuns: 30 },
    );
  });

  describeWithShared("on Boston's measles", () => {
    test("give the reference likelihoods", async () => {
      const [plain, seasonal] = await benchmarks(
        await readSeries(readShared("data/measles/boston.csv")),
        null,
      );
      expect([plain.logLik, seasonal.logLik].map(Math.round)).toEqual([-2741, -2553]);
    });
  });
});
