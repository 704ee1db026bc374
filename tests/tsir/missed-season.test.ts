import { expect, test } from "vitest";
import { fit } from "../support/built.ts";
import { measlesSeries } from "./series.ts";

const series = await measlesSeries([14], { years: 8 });
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

test.each([
  ["tsir", {}],
  ["gradient", {}],
  ["profiling", { lambda: 3.2, starts: 1 }],
])("%s warns where a constant beta misses the season, and so misses R0", async (method, options) => {
  const result = await fit(series, { method, infectiousPeriod: "14d", beta: "constant", ...options });
  expect(result.derived.R0.lower).toBeGreaterThan(18);
  expect(codesOf(result)).toContain("missed-season");
});

test("a constant beta is not warned of where it is true", async () => {
  const result = await fit(await measlesSeries([14], { years: 8, beta: () => 18 / 14 }), {
    method: "tsir",
    infectiousPeriod: "14d",
    beta: "constant",
  });
  expect(codesOf(result)).not.toContain("missed-season");
});
