import gammaincinv from "@stdlib/math-base-special-gammaincinv";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Random } from "../../src/numerics/random.ts";
import { drawBeta, drawBinomial, drawGamma, drawPoisson } from "../../src/numerics/samplers.ts";
import { betainc, normalQuantile } from "../../src/numerics/special.ts";
import { fitOfCounts, fitOfNumbers, LAWS, momentsOf, quantileOf, tabulate } from "./distributions.ts";
import { asSlot, kernelBench } from "./support.ts";

/** About 150 tests of fit are made, so sound samplers would all pass with 998 seeds in 1000. */
const LEVEL = 1e-5;
const DRAWS = 100_000;
/** Enough to expect 10 of even the rarest event. */
const drawsFor = (law) => Math.max(DRAWS, 10 / momentsOf(law).sd ** 2);

const batchOf = (draw) => {
  const draws = new Float64Array(1000);
  return () => {
    for (let i = 0; i < draws.length; i++) draws[i] = draw();
    return draws;
  };
};

const roundedNormal = (law, w) => {
  const { mean, sd } = momentsOf(law);
  return Math.min(law.n ?? Infinity, Math.max(0, Math.round(mean + sd * w)));
};

/** Draws for a law. A shared law is passed as a slot with a table, as tapes pass it. */
function kernelSampler(law, isShared, seed) {
  const bench = kernelBench(seed);
  const { kernels, lanes, out, a, b, table, perform } = bench;
  a.fill(law.mean ?? law.n);
  b.fill(law.p ?? 0);
  const poisson = isShared ? [asSlot(a), table] : [a.byteOffset, 0];
  const binomial = isShared ? [a.byteOffset, asSlot(b), table] : [a.byteOffset, b.byteOffset, 0];
  return {
    draw: () => (law.mean ? perform("poisson", ...poisson) : perform("binomial", ...binomial)),
    invert(words) {
      bench.words.set(words);
      if (law.mean) kernels.invertPoissons(out.byteOffset, ...poisson, lanes);
      else kernels.invertBinomials(out.byteOffset, ...binomial, lanes);
      return out;
    },
  };
}

const uniformOf = (word) => (word + 0.5) / 2 ** 32;
/** A twentieth of the gap between uniforms: a jump nearer to one than this is a tie. */
const TIE = 1e-11;

function isQuantile(table, word, draw) {
  const u = uniformOf(word);
  return Number.isInteger(draw) && draw >= quantileOf(table, u - TIE) && draw <= quantileOf(table, u + TIE);
}

/** A block of words: the extremes, the far tails, both sides of some jumps, and any others. */
function awkwardWords(table, random) {
  const tails = Array.from({ length: 32 }, (_, i) => (i % 2 ? ~0 : 0) ^ (random.uint32() >>> (i % 31)));
  const jumps = Array.from(
    { length: 12 },
    () => table.cdf[quantileOf(table, random.uniform()) - table.lowest],
  );
  const sides = jumps.flatMap((jump) =>
    [-0.5, 0.5].map((side) => Math.min(2 ** 32 - 1, jump * 2 ** 32 + side)),
  );
  const chosen = [0, 2 ** 32 - 1, ...tails, ...sides];
  return Uint32Array.from({ length: 256 }, (_, i) => chosen[i] ?? random.uint32());
}

test("the tests' own distribution functions agree with independent ones", () => {
  const cdf = (law, k) => {
    const table = tabulate(law);
    return table.cdf[k - table.lowest];
  };
  // From ppois in R 4.2.2.
  expect(cdf({ mean: 31 }, 19)).toBeCloseTo(0.01441210031, 10);
  expect(cdf({ mean: 2e4 }, 19_672)).toBeCloseTo(0.0101445931, 9);
  expect(cdf({ mean: 1e6 }, 997_674)).toBeCloseTo(0.01000299625, 10);
  for (const law of LAWS.filter(({ n }) => n > 1 && n <= 5e6)) {
    const k = quantileOf(tabulate(law), 0.1);
    expect(cdf(law, k)).toBeCloseTo(betainc(1 - law.p, law.n - k, k + 1), 8);
  }
});

describe.each(LAWS.map((law, i) => [JSON.stringify(law), law, i]))("%s", (_, law, seed) => {
  test("the kernels' draws fit, and are the exact quantiles of their uniforms", () => {
    const table = tabulate(law);
    const random = new Random(seed);
    for (const isShared of [false, true]) {
      const { draw, invert } = kernelSampler(law, isShared, 2 * seed + Number(isShared));
      // A table is made once it has been asked for often enough.
      expect(fitOfCounts(law, draw, DRAWS + drawsFor(law))).toBeGreaterThan(LEVEL);
      for (let block = 0; block < (momentsOf(law).sd > 500 ? 2 : 20); block++) {
        const words = awkwardWords(table, random);
        const draws = invert(words);
        expect([...words].filter((word, i) => !isQuantile(table, word, draws[i]))).toEqual([]);
      }
    }
  });

  test("the scalar draws fit", () => {
    const random = new Random(seed);
    const draw = law.mean ? () => drawPoisson(random, law.mean) : () => drawBinomial(random, law.n, law.p);
    expect(fitOfCounts(law, batchOf(draw), drawsFor(law))).toBeGreaterThan(LEVEL);
  });
});

describe("a rounded normal", () => {
  test.each([{ mean: 1e-3 }, { mean: 2.5 }, { mean: 70 }, { n: 400, p: 0.095 }, { n: 1000, p: 0.97 }])(
    "fails the test of fit for %j",
    (law) => {
      const random = new Random(1);
      const draws = batchOf(() => roundedNormal(law, random.normal()));
      expect(fitOfCounts(law, draws, drawsFor(law))).toBeLessThan(LEVEL);
    },
  );

  test.each([{ mean: 1e-6 }, { mean: 2e4 }, { mean: 1e9 }, { n: 1e10, p: 0.1 }])(
    "fails the test of quantiles for %j, where no sample of this size could tell",
    (law) => {
      const table = tabulate(law);
      const words = awkwardWords(table, new Random(1));
      const isRight = (word) => isQuantile(table, word, roundedNormal(law, normalQuantile(uniformOf(word))));
      expect(words.every(isRight)).toBe(false);
    },
  );
});

test("lanes with different sizes and chances each get their own quantile", () => {
  const { kernels, lanes, out, a, b, words, table } = kernelBench();
  const power = (min, max) => fc.integer({ min: 100 * min, max: 100 * max }).map((x) => 10 ** (x / 100));
  const chance = fc.oneof(
    power(-5, 0),
    power(-5, 0).map((q) => 1 - q),
    fc.constantFrom(0, 0.5, 1),
  );
  const property = fc.property(power(0, 5), chance, fc.boolean(), fc.nat(), (most, p, isShared, seed) => {
    const random = new Random(seed);
    const laws = Array.from({ length: 16 }, () => ({
      n: Math.floor((most + 1) * random.uniform() ** 2),
      p: isShared ? p : Math.min(1, 2 * p * random.uniform()),
    }));
    const tables = laws.map(tabulate);
    for (let i = 0; i < lanes; i++) [a[i], b[i]] = [laws[i % 16].n, laws[i % 16].p];
    const operands = isShared ? [asSlot(b), table] : [b.byteOffset, 0];
    const invert = () => kernels.invertBinomials(out.byteOffset, a.byteOffset, ...operands, lanes);
    for (let i = 0; isShared && i < 512; i++) invert();
    const given = Uint32Array.from(words, () => random.uint32());
    words.set(given);
    invert();
    return given.every((word, i) => isQuantile(tables[i % 16], word, out[i]));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

describe("continuous draws", () => {
  test.each([0.02, 0.3, 0.999, 1, 1.5, 4.4, 60, 1e4, 1e12])("gammas of shape %d fit", (shape) => {
    // Wilson and Hilferty's cube is the more accurate of the two for large shapes.
    const quantile = (u) =>
      shape < 1e3
        ? gammaincinv(u, shape)
        : shape * (1 - 1 / (9 * shape) + normalQuantile(u) / Math.sqrt(9 * shape)) ** 3;
    const { a, perform } = kernelBench(shape);
    a.fill(shape);
    expect(fitOfNumbers(quantile, () => perform("gamma"), 5 * DRAWS)).toBeGreaterThan(LEVEL);
    const random = new Random(Math.round(1000 * shape));
    expect(
      fitOfNumbers(
        quantile,
        batchOf(() => drawGamma(random, shape)),
        DRAWS,
      ),
    ).toBeGreaterThan(LEVEL);
  });

  test("a gamma of a slightly wrong shape does not", () => {
    const { a, perform } = kernelBench();
    a.fill(4.45);
    expect(
      fitOfNumbers(
        (u) => gammaincinv(u, 4.4),
        () => perform("gamma"),
        5 * DRAWS,
      ),
    ).toBeLessThan(LEVEL);
  });

  test("uniforms and betas fit", () => {
    const { perform } = kernelBench();
    expect(
      fitOfNumbers(
        (u) => u,
        () => perform("uniform"),
        10 * DRAWS,
      ),
    ).toBeGreaterThan(LEVEL);
    const random = new Random(1);
    const levels = batchOf(() => betainc(drawBeta(random, 0.4, 3), 0.4, 3));
    expect(fitOfNumbers((u) => u, levels, DRAWS / 2)).toBeGreaterThan(LEVEL);
  });

  test("neighbouring lanes, draws, blocks, moves and seeds are uncorrelated", () => {
    const { kernels, perform } = kernelBench();
    const stream = (...key) => {
      kernels.seedStream(...key);
      return Array.from({ length: 200 }, () =>
        [...perform("uniform")].map((u) => (u - 0.5) * Math.sqrt(12)),
      ).flat();
    };
    const first = stream(1, 1, 1);
    const others = [
      ...[1, 4, 8, 256].map((lag) => first.slice(lag)),
      stream(1, 1, 2),
      stream(1, 2, 1),
      stream(2, 1, 1),
    ];
    for (const other of others) {
      const z = other.reduce((sum, x, i) => sum + x * first[i], 0) / Math.sqrt(other.length);
      expect(Math.abs(z)).toBeLessThan(4);
    }
  });
});
