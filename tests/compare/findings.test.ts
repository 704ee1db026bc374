import { expect, test } from "vitest";
import { likelihoodGroups, likelihoodSentences } from "../../src/report/compare/likelihoods.ts";
import { findingsOf } from "../../src/report/compare/summary.ts";
import { pairsTable } from "../../src/report/compare/tables.ts";
import { seriesOf } from "../support/series.ts";

const data = seriesOf(Array(52).fill(10), { births: 10, population: 1e6 });
const around = (estimate, width) => ({ estimate, lower: estimate / width, upper: estimate * width });

/** A fit whose beta is a sinusoid of period 26, and whose susceptibles make up for its level. */
function fitOf(name, { level = 20, swing = 0.2, peak = 0, width = 1.05, family = "negbin", ...rest } = {}) {
  const betaAt = (season) => level * (1 + swing * Math.cos(2 * Math.PI * (season - peak)));
  const times = data.rows.map(({ start }) => start + 0.5);
  return {
    name,
    status: "converged",
    level: 0.95,
    timeUnit: null,
    logLik: null,
    aic: null,
    parameters: {},
    varying: {},
    derived: { meanBeta: around(level, width) },
    fitted: [{ column: "cases", observed: 10 }],
    transmission: times.map((time) => ({
      time,
      ...around(betaAt(time / 26), width),
      beta: betaAt(time / 26),
      Rt: null,
    })),
    details: {
      seasonalBeta: times
        .slice(0, 26)
        .map((time) => ({ season: time / 26, ...around(betaAt(time / 26), width) })),
      susceptibles: times.map((time) => ({ time, ...around(1e6 / level, width) })),
    },
    provenance: { data, options: {}, model: { period: 26, file: { observe: { cases: { family } } } } },
    ...rest,
  };
}

const findings = (...fits) => findingsOf({ fits });
const disputed = (...fits) => findings(...fits).filter(({ agree }) => !agree);
const topics = (list) => list.map(({ topic }) => topic);

test("like fits agree on everything", () => {
  const found = findings(fitOf("a"), fitOf("b", { level: 21 }));
  expect(found.length).toBeGreaterThan(3);
  expect(found.every(({ agree }) => agree)).toBe(true);
});

test("a difference of level is told from one of shape, and traced to the susceptibles", () => {
  const fits = [fitOf("a"), fitOf("b", { level: 21 }), fitOf("c", { level: 40 })];
  const [only, ...others] = disputed(...fits);
  expect(others).toEqual([]);
  expect(only.text).toMatch(/factor of 2: 20 to 21 .* for a and b; 40 .* for c\./);
  expect(only.text).toMatch(/a and c do not overlap.*50,000 for a, 25,000 for c/);
  expect(pairsTable(fits)[0].rows[1]).toEqual(["a", "c", "2.00", "0.0%", "1.00", "0%"]);
});

test("timing, swing and constancy are each their own difference", () => {
  expect(topics(disputed(fitOf("a"), fitOf("b", { swing: 0.5 })))).toEqual([
    "the size of the seasonal swing",
  ]);
  expect(topics(disputed(fitOf("a"), fitOf("b", { swing: 0 })))).toEqual(["whether beta changes"]);
  expect(topics(disputed(fitOf("a"), fitOf("b", { peak: 0.25 })))).toEqual([
    "the seasonal pattern",
    "when beta is lowest",
    "when beta is highest",
  ]);
  expect(disputed(fitOf("a", { peak: 0.97 }), fitOf("b", { peak: 0.02 }))).toEqual([]);
});

test("a fit that did not converge has no say", () => {
  expect(disputed(fitOf("a"), fitOf("b"), fitOf("c", { level: 90, status: "not-converged" }))).toEqual([]);
});

test("only likelihoods of the same kind, scale and counts are ranked", () => {
  const scored = (name, aic, rest) =>
    fitOf(name, { aic, logLik: -aic / 2, logLikKind: "deterministic", ...rest });
  const fits = [
    scored("far", 130),
    scored("best", 100, { family: "poisson" }),
    scored("close", 101),
    scored("filter", 50, { logLikKind: "gaussian-filter" }),
    scored("density", 40, { family: "lognormal" }),
    scored("other", 30, { fitted: [{ column: "cases", observed: null }] }),
    scored("unfinished", 20, { status: "not-converged" }),
    fitOf("none"),
  ];
  expect(likelihoodGroups(fits).map((group) => group.fits.map(({ name }) => name))).toEqual([
    ["best", "close", "far"],
    ["filter"],
    ["density"],
    ["other"],
  ]);
  expect(likelihoodSentences(fits)[0]).toMatch(
    /best fits best; close does about as well \(\+1.0\); far does far worse/,
  );
});
