import { expect, test } from "vitest";
import { QUIET_CONTEXT } from "../../src/common/task.ts";
import { Random } from "../../src/numerics/random.ts";
import { mean, variance } from "../../src/numerics/summaries.ts";
import { samplePosterior } from "../../src/workflows/forecast/sampler.ts";

function sample(logDensity, variances, evaluations) {
  const covariance = variances.map((v, i) => variances.map((_, j) => (i === j ? v : 0)));
  const first = { centre: new Float64Array(variances.length), covariance };
  return samplePosterior(logDensity, first, { count: 2000, evaluations }, new Random(1), QUIET_CONTEXT);
}

test("follows a curved ridge that its normal approximation leaves", async () => {
  const points = await sample(([x, y]) => -(x * x + ((y - x * x) / 0.3) ** 2) / 2, [1, 0.09], 200_000);
  expect(Math.abs(variance(points.map(([x]) => x)) - 1)).toBeLessThan(0.15);
  expect(Math.abs(mean(points.map(([, y]) => y)) - 1)).toBeLessThan(0.15);
  expect(variance(points.map(([x, y]) => y - x * x))).toBeCloseTo(0.09, 1);
});

test("fills a normal of sixty dimensions, from a guess that is too narrow", async () => {
  const logDensity = (point) => -point.reduce((total, x) => total + (x / 0.1) ** 2, 0) / 2;
  const points = await sample(logDensity, Array(60).fill(0.005), 4000);
  expect(mean(points.map((point) => -2 * logDensity(point))) / 60).toBeCloseTo(1, 1);
});
