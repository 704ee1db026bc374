import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { cumulate } from "../../src/methods/shared/reconstruction/reconstruct.ts";
import { SMOOTHER_NAMES } from "../../src/methods/shared/regression-options.ts";
import { rowQuadraticForms } from "../../src/numerics/banded.ts";
import { cubicBasis } from "../../src/numerics/bspline.ts";
import { fitByReml, spreadOf } from "../../src/numerics/reml.ts";
import { scalarMinimum } from "../../src/numerics/scalar-minimum.ts";
import { studentCritical } from "../../src/numerics/student.ts";
import { smoothTrend } from "../../src/numerics/trend-smoothers.ts";
import { fit } from "../../src/workflows/fit.ts";
import { seriesOf } from "../support/series.ts";
import R from "./fixtures/mgcv.json";

const FAMILIES = ["normal", "poisson", "quasipoisson", "negbin"];
const worstRatio = (ours, theirs) => Math.max(...theirs.map((value, i) => Math.abs(ours[i] / value - 1)));

describe("penalised splines against mgcv", () => {
  test.each(FAMILIES)("an open spline by REML, %s", (family) => {
    const rows = R.y.map((_, i) => cubicBasis(i / 79, 12));
    const regression = {
      family,
      response: Float64Array.from(R.y, (y) => (family === "normal" ? Math.log(y) : y)),
      linear: true,
      roughness: { size: 12, order: 2, cyclic: false },
      predict: (coefficients, derivatives) => {
        for (const { indices, weights } of rows) {
          for (const [k, index] of indices.entries()) derivatives.add(index, weights[k]);
          derivatives.endRow();
        }
        return Float64Array.from(rows, ({ indices, weights }) =>
          indices.reduce((total, index, k) => total + weights[k] * coefficients[index], 0),
        );
      },
    };
    const found = fitByReml(regression, new Float64Array(12).fill(3));
    const { df, scale, covariance } = spreadOf(regression, found);
    const errors = rowQuadraticForms(covariance, found.derivatives).map((form) => Math.sqrt(scale * form));
    const everyEighth = (values) => values.filter((_, i) => i % 8 === 0);
    expect(worstRatio(everyEighth(found.predictor), R.open[family].fit)).toBeLessThan(0.001);
    expect(worstRatio(everyEighth(errors), R.open[family].se)).toBeLessThan(0.05);
    expect(df).toBeCloseTo(R.open[family].df, 1);
  });

  test.each(FAMILIES)("TSIR with a seasonal spline, %s", async (family) => {
    const series = seriesOf(R.cases, { births: 800, population: 1e6, unit: "biweek" });
    const options = { family, beta: "seasonal", reconstruction: "lm", period: 26, set: { sbar: 0.04 } };
    const { parameters, details } = await fit(series, { method: "tsir", ...options });
    const { alpha, alphaSe, rawBeta, size } = R.tsir[family];
    expect(parameters.rho.estimate).toBeCloseTo(R.rho, 6);
    expect(parameters.alpha.estimate).toBeCloseTo(alpha, 3);
    expect(worstRatio(details.rawBeta, rawBeta)).toBeLessThan(0.002);
    const halfWidth = (parameters.alpha.upper - parameters.alpha.lower) / 2;
    expect(halfWidth / (1.972 * alphaSe)).toBeCloseTo(1, 1);
    if (size) expect(parameters.k.estimate / size).toBeCloseTo(1, 1);
  });
});

describe("smoothers", () => {
  test.each(["lowess", "loess", "spline"])("%s agrees with R's", (name) => {
    const n = R.cases.length;
    const [x, y] = [
      cumulate(R.cases),
      Float64Array.from(R.cases, (_, i) => 800 * (i + 1) * (1 + (0.3 * (i + 1)) / n)),
    ];
    const gapFrom = (smoother) => {
      const { fitted } = smoothTrend(smoother, x, y);
      return Math.max(...R.smoothers[name].map((value, i) => Math.abs(fitted[13 * i] - value)));
    };
    expect(gapFrom(name)).toBeLessThan(0.02 * gapFrom("lm"));
  });

  test("each keeps a straight line, however the points crowd", () => {
    const steps = fc.array(fc.nat(1000), { minLength: 40, maxLength: 100 });
    const property = fc.property(steps, fc.integer({ min: 1, max: 50 }), (counts, slope) => {
      const x = cumulate(counts.map((count, i) => count + (i % 2)));
      for (const name of SMOOTHER_NAMES) {
        const { slopes } = smoothTrend(
          name,
          x,
          x.map((value) => 7 + slope * value),
        );
        expect(worstRatio(slopes, [...x].fill(slope))).toBeLessThan(1e-4);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 20 });
  });

  test("the Gaussian process rises throughout a few large epidemics", () => {
    const x = cumulate(Array.from({ length: 208 }, (_, t) => Math.exp(5 * Math.sin((2 * Math.PI * t) / 52))));
    const y = x.map((_, t) => t);
    expect(Math.min(...smoothTrend("gaussian", x, y).slopes)).toBeGreaterThan(0);
  });
});

test("Student's critical values are R's qt", () => {
  expect(studentCritical(0.95, 1)).toBeCloseTo(12.7062047, 5);
  expect(studentCritical(0.9, 17)).toBeCloseTo(1.7396067, 5);
});

test("the scalar search finds a minimum inside its range, or the nearer end", () => {
  const property = fc.property(fc.double({ min: -3, max: 3, noNaN: true }), (least) => {
    const found = scalarMinimum((x) => Math.cosh(x - least), -2, 2, { points: 5, tolerance: 1e-4 });
    expect(found).toBeCloseTo(Math.max(-2, Math.min(2, least)), 3);
  });
  fc.assert(property, { seed: 1 });
});
