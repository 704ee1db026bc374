import { describe, expect, test } from "vitest";
import { plainFilter } from "../../bench/plain-filter.ts";
import { loadWorkload, STEPS, WORKLOADS } from "../../bench/workloads.ts";
import { runFilter } from "../../src/engines/particles/filter.ts";
import { logMeanExp } from "../../src/engines/particles/log-lik.ts";
import { createSwarm } from "../../src/engines/particles/swarm.ts";
import { mean, variance } from "../../src/numerics/summaries.ts";
import { seriesOf } from "../support/series.ts";
import { betaBinomial, binomial, exactLogLik, inContinuousTime, repeated, transition } from "./exact.ts";
import { modelOf } from "./support.ts";

function filters(model, settings, replicates) {
  const swarm = createSwarm(model, settings);
  return Array.from({ length: replicates }, (_, seed) => runFilter(swarm, seed).logLik);
}

/** By how many standard errors the filters' mean likelihood misses the exact one, and that error. */
function missOf(logLiks, exact) {
  const ratios = logLiks.map((logLik) => Math.exp(logLik - exact));
  const error = Math.sqrt(variance(ratios) / ratios.length);
  return { errors: Math.abs(mean(ratios) - 1) / error, error };
}

function expectExact(logLiks, exact, mostError = 0.01) {
  const { errors, error } = missOf(logLiks, exact);
  expect(errors).toBeLessThan(4);
  expect(error).toBeLessThan(mostError);
}

const COUNTS = [1, 2, null, 1, 0];
const RHO = 0.7;
const observe = { cases: { incidence: "infection", reporting: RHO, family: "binomial" } };

describe("ten people, who may be infected or vaccinated", () => {
  const [beta, gamma, nu] = [1.8, 0.8, 0.15];
  const flows = {
    infection: { from: "S", to: "I", rate: `${beta} * I / 10` },
    vaccination: { from: "S", rate: nu },
    recovery: { from: "I", rate: 0.75 * gamma },
    death: { from: "I", rate: 0.25 * gamma },
  };
  const model = modelOf({ initial: { S: 8, I: 2 }, flows, observe }, COUNTS);

  function exactlyInSteps(dt, stepCorrection) {
    const steady = (rate) => (stepCorrection ? -Math.log(1 - rate * dt) : rate * dt);
    const step = transition(([S, I, total]) => {
      const force = (beta * I * dt) / 10;
      const hazard = force + steady(nu);
      return binomial(S, 1 - Math.exp(-hazard)).flatMap(([leaving, p]) =>
        binomial(leaving, force / hazard).flatMap(([infected, q]) =>
          binomial(I, 1 - Math.exp(-steady(gamma))).map(([removed, r]) => [
            [S - leaving, I + infected - removed, total + infected],
            p * q * r,
          ]),
        ),
      );
    });
    return exactLogLik([8, 2, 0], repeated(step, Math.round(1 / dt)), COUNTS, RHO);
  }

  test.each([true, false])(
    "the filter has the exact likelihood, with stepCorrection %s",
    (stepCorrection) => {
      const settings = { particles: 5000, dt: 0.5, stepCorrection };
      const exact = exactlyInSteps(0.5, stepCorrection);
      const logLiks = filters(model, settings, 40);
      expectExact(logLiks, exact);
      expect(missOf(logLiks, exactlyInSteps(0.5, !stepCorrection)).errors).toBeGreaterThan(4);
      expectExact(filters(model, { ...settings, totals: "all" }, 40), exact);
      expectExact(
        Array.from({ length: 30 }, (_, seed) => plainFilter(model, { ...settings, particles: 2000, seed })),
        exact,
        0.02,
      );
    },
  );

  test.each([3, 13])("the likelihood is unbiased even with %d particles", (particles) => {
    expectExact(
      filters(model, { particles, dt: 0.5 }, Math.ceil(20_000 / particles)),
      exactlyInSteps(0.5, true),
      0.1,
    );
  });

  test("short steps give the likelihood of the process in continuous time", () => {
    const overReport = inContinuousTime(
      ([S, I, total]) => [
        [[S - 1, I + 1, total + 1], (beta * S * I) / 10],
        [[S - 1, I, total], nu * S],
        [[S, I - 1, total], gamma * I],
      ],
      12,
    );
    expectExact(
      filters(model, { particles: 1000, dt: 0.004 }, 30),
      exactLogLik([8, 2, 0], overReport, COUNTS, RHO),
      0.02,
    );
  });
});

describe("a renewal model of ten people", () => {
  const [R, near, far] = [1.7, 0.6, 0.4];
  const exactWith = (infections) => {
    const step = transition(([S, last, before, total]) =>
      infections(S, 1 - Math.exp((-R * (near * last + far * before)) / 10)).map(([k, p]) => [
        [S - k, k, last, total + k],
        p,
      ]),
    );
    return exactLogLik([8, 2, 0, 0], repeated(step, 2), [3, 1, null, 0], RHO);
  };
  const logLiksWith = (extra) => {
    const renewal = { R, interval: { table: [near, far], step: 0.5 }, ...extra };
    const model = modelOf({ initial: { S: 8, I: 2 }, parameters: { N: 10 }, renewal, observe }, [
      3,
      1,
      null,
      0,
    ]);
    return filters(model, { particles: 5000, dt: 0.5 }, 40);
  };

  test("binomial infections have the exact likelihood", () => {
    expectExact(logLiksWith({}), exactWith(binomial));
  });

  test.each([0.7, 6])("so do beta-binomial ones, with theta %d", (theta) => {
    const logLiks = logLiksWith({ theta });
    expectExact(
      logLiks,
      exactWith((n, p) => betaBinomial(n, p, theta)),
    );
    expect(missOf(logLiks, exactWith(binomial)).errors).toBeGreaterThan(4);
  });
});

test.each(Object.keys(WORKLOADS))("%s has the likelihood that pomp and dust2 find", async (name) => {
  const { particles, logLik, sd } = WORKLOADS[name];
  const [found] = filters(await loadWorkload(name), { ...STEPS, particles }, 1);
  expect(Math.abs(found - logLik)).toBeLessThan(4 * sd);
});

test("noise, curves, a lead-in, unequal reports and two columns give the plain filter's likelihood", () => {
  const series = seriesOf([9, 30, null, 41, 20], {
    columns: [{ name: "ill", values: [20, null, 45, 40, 33] }],
  });
  series.rows = series.rows.map((row, i) => ({
    ...row,
    start: [0, 0.7, 2, 2.4, 4][i],
    end: [0.7, 2, 2.4, 4, 5][i],
  }));
  const file = {
    initial: { S: 400, E: 3, I: 10 },
    flows: {
      birth: { to: "S", rate: "6 + 3 * sin(t)", noise: 0.5 },
      infection: { from: "S", to: "E", rate: "beta * I ^ 0.97 / 400", noise: 0.2 },
      onset: { from: "E", to: "I", rate: 2 },
      recovery: { from: "I", rate: 0.6 },
      relapse: { from: "I", to: "E", rate: "if(t < 2, 0.1, 0.3)" },
      culling: { from: "I", rate: "I / 500" },
    },
    parameters: { beta: { varies: "breaks:2", coefficients: [0.6, 0.2] } },
    observe: {
      cases: { incidence: "onset", reporting: 0.5, background: 1, family: "negbin", size: 8 },
      ill: { prevalence: "I", family: "lognormal", sd: 0.4 },
    },
  };
  const model = modelOf(file, null, { series, t0: -1.1 });
  const settings = { particles: 1000, dt: 0.3, stepCorrection: true };
  const plain = logMeanExp(
    Array.from({ length: 20 }, (_, seed) => plainFilter(model, { ...settings, seed })),
  );
  for (const perParticle of [[], [0, 1]]) {
    const own = logMeanExp(filters(model, { ...settings, perParticle }, 40));
    expect(Math.abs(own.estimate - plain.estimate)).toBeLessThan(
      4 * Math.hypot(own.standardError, plain.standardError),
    );
  }
  expect(plain.standardError).toBeLessThan(0.03);
});

test("logMeanExp averages likelihoods, counting a failed filter as 0", () => {
  const { estimate, standardError } = logMeanExp([-1000, -1000 + Math.log(5), -Infinity]);
  expect(estimate).toBeCloseTo(-1000 + Math.log(2), 10);
  expect(standardError).toBeGreaterThan(0.5);
  expect(logMeanExp([-3])).toEqual({ estimate: -3, standardError: null });
});
