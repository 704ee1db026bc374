import { expect, test } from "vitest";
import { rowsOf, unifyScales } from "../../src/workflows/study/statistics.ts";

const trial = (points, failure = null, scale = "log") => ({
  measures: points.length > 0 ? [{ quantity: "beta", scale, points }] : [],
  failure,
  seconds: 2,
  profiles: [],
});
const point = (error, lower, upper) => ({ time: 0, truth: 1, estimate: Math.exp(error), lower, upper });

function rowOf(trials) {
  const group = { scenario: "s", method: "m", trials };
  return rowsOf(group, ["beta"], unifyScales([group]))[0];
}

test("a row by hand: unconverged fits are scored, and lost ones miss", () => {
  const row = rowOf([
    trial([point(0.1, 0.5, 2), point(0.3, 1.1, 2)]),
    trial([point(-0.4, null, 1.5), point(-0.4, 0.5, null)], { code: "not-converged" }),
    trial([], { code: "model-failed" }),
  ]);
  expect(row).toMatchObject({ runs: 3, failures: 2, seconds: 2, scale: "log" });
  const rmse = Math.sqrt((0.05 + 0.16) / 2);
  const expected = {
    bias: -0.1,
    biasError: 0.3,
    rmse,
    rmseError: 0.055 / (2 * rmse),
    worstRmse: 0.4,
    coverage: 0.5,
    coverageError: 0.5 / Math.sqrt(3),
  };
  for (const [name, value] of Object.entries(expected)) expect(row[name], name).toBeCloseTo(value, 12);
});

test("a method that never gives an estimate keeps its row", () => {
  const row = rowOf([trial([], { code: "model-failed" })]);
  expect(row).toMatchObject({ quantity: "beta", failures: 1, bias: null, rmse: null, coverage: null });
});

test("errors on different scales are never averaged", () => {
  const row = rowOf([
    trial([point(Math.log(3), null, null)]),
    trial([point(0, null, null)], null, "natural"),
  ]);
  expect(row).toMatchObject({ scale: "natural", coverage: null });
  expect(row.bias).toBeCloseTo(1, 12);
});
