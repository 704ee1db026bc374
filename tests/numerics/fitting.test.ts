import fc from "fast-check";
import { expect, test } from "vitest";
import { cubicBasis, cyclicCubicBasis, differencePenalty, linearBasis } from "../../src/numerics/bspline.ts";
import { weighChangePoints } from "../../src/numerics/change-points.ts";
import {
  cholesky,
  logDeterminant,
  multiply,
  quadraticForm,
  solveCholesky,
  zeros,
} from "../../src/numerics/linear.ts";
import { Random } from "../../src/numerics/random.ts";
import { fromUnconstrained, toUnconstrained } from "../../src/numerics/range.ts";
import { climb } from "../../src/numerics/scoring.ts";
import { sum } from "../../src/numerics/summaries.ts";

const between = (min, max) => fc.double({ min, max, noNaN: true });

test("each basis sums to one, with indices in range", () => {
  const bases = fc.constantFrom(cubicBasis, cyclicCubicBasis, linearBasis);
  const holds = fc.property(bases, between(-2, 3), fc.integer({ min: 4, max: 40 }), (basis, x, size) => {
    const { indices, weights } = basis(x, size);
    expect(sum(weights)).toBeCloseTo(1, 12);
    expect(indices.every((index) => index >= 0 && index < size)).toBe(true);
  });
  fc.assert(holds, { seed: 1 });
});

test("second differences leave a line free, unless it must close", () => {
  const line = [1, 2, 3, 4, 5];
  expect(quadraticForm(differencePenalty(5, 2, false), line)).toBe(0);
  expect(quadraticForm(differencePenalty(5, 2, true), line)).toBe(50);
  expect(quadraticForm(differencePenalty(5, 1, false), line)).toBe(4);
});

test("the unconstrained scale maps back", () => {
  const ranges = fc.constantFrom([0, Infinity], [0, 1], [-Infinity, 2], [-Infinity, Infinity]);
  fc.assert(
    fc.property(ranges, between(0.01, 0.99), (range, value) => {
      expect(fromUnconstrained(toUnconstrained(value, range), range)).toBeCloseTo(value, 12);
    }),
    { seed: 2 },
  );
});

test("Cholesky solves a system, and refuses a matrix that is not positive", () => {
  const matrix = [
    [4, 2, 1],
    [2, 5, 3],
    [1, 3, 6],
  ];
  const factor = cholesky(matrix);
  expect([...solveCholesky(factor, multiply(matrix, [1, -2, 3]))].map((x) => Number(x.toFixed(12)))).toEqual([
    1, -2, 3,
  ]);
  expect(logDeterminant(factor)).toBeCloseTo(Math.log(67), 12);
  expect(
    cholesky([
      [1, 2],
      [2, 1],
    ]),
  ).toBeNull();
});

test("scoring climbs Rosenbrock's valley", async () => {
  const value = ([x, y]) => -(100 * (y - x * x) ** 2 + (1 - x) ** 2) / 2;
  const slope = ([x, y]) => ({
    value: value([x, y]),
    gradient: Float64Array.of(200 * x * (y - x * x) + 1 - x, -100 * (y - x * x)),
    information: [Float64Array.of(400 * x * x + 1, -200 * x), Float64Array.of(-200 * x, 100)],
  });
  const { point, converged } = await climb({ value, slope }, Float64Array.of(-1.2, 1), {
    tolerance: 1e-12,
    maxSteps: 200,
  });
  expect(converged).toBe(true);
  expect(point[0]).toBeCloseTo(1, 5);
});

test("change points are found where they are, and not where there are none", () => {
  const random = new Random(1);
  const precision = 0.05 ** -2;
  const curvature = zeros(40).map((row, i) => row.with(i, precision));
  const find = (level) => {
    const slope = Float64Array.from(
      { length: 40 },
      (_, i) => precision * (level(i) + 0.05 * random.normal()),
    );
    return weighChangePoints(curvature, slope, 0.4, false)[0].likeliest;
  };
  expect(find((i) => (i >= 12 && i < 29 ? -0.4 : 0.1))).toEqual([12, 29]);
  expect(find(() => 0.1)).toEqual([]);
});
