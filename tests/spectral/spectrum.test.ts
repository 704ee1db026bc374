import fc from "fast-check";
import { expect, test } from "vitest";
import { Random } from "../../src/numerics/random.ts";
import { bandPowerOf, wideningBands } from "../../src/numerics/spectrum.ts";

test("bands cover the frequencies without gaps, and none is empty", () => {
  fc.assert(
    fc.property(fc.integer({ min: 48, max: 3000 }), (length) => {
      const bands = wideningBands(length, 1.5, 0.15);
      expect(bands.slice(1).map(({ from }) => from)).toEqual(bands.slice(0, -1).map(({ to }) => to));
      expect(bands.at(-1).to).toBe(0.5);
      const power = bandPowerOf(length, bands)(Float64Array.from({ length }, (_, i) => Math.sin(i * i)));
      expect(power.every((value) => value > 0 && value < Infinity)).toBe(true);
    }),
    { seed: 1, numRuns: 30 },
  );
});

test("an autoregression has its closed-form spectrum", () => {
  const [length, phi, runs] = [500, 0.6, 200];
  const bands = wideningBands(length, 8, 0.15);
  const powerOf = bandPowerOf(length, bands);
  const random = new Random(1);
  const total = new Float64Array(bands.length);
  for (let run = 0; run < runs; run++) {
    const series = new Float64Array(length);
    for (let i = 1; i < length; i++) series[i] = phi * series[i - 1] + random.normal();
    for (const [b, power] of powerOf(series).entries()) total[b] += power / runs;
  }
  bands.forEach(({ from, to }, b) => {
    const exact = 1 / (1 - 2 * phi * Math.cos(Math.PI * (from + to)) + phi ** 2);
    expect(Math.abs(total[b] / exact - 1)).toBeLessThan(0.1);
  });
});

test("a wave's power lies at its frequency, whatever its phase and level", () => {
  const bands = wideningBands(260, 4, 0.15);
  const own = bands.findIndex(({ from, to }) => from <= 1 / 26 && 1 / 26 < to);
  const [first, second] = [0, 1.3].map((phase) =>
    bandPowerOf(
      260,
      bands,
    )(Float64Array.from({ length: 260 }, (_, i) => 5 * phase + Math.cos((2 * Math.PI * i) / 26 + phase))),
  );
  expect(first.indexOf(Math.max(...first))).toBe(own);
  expect(second[own] / first[own]).toBeCloseTo(1, 1);
});
