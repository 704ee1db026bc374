import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { runFilter } from "../../src/engines/particles/filter.ts";
import { defaultStep } from "../../src/engines/particles/step-size.ts";
import { createSwarm } from "../../src/engines/particles/swarm.ts";
import { startingValues } from "../../src/model/inputs.ts";
import { mean, sum, variance } from "../../src/numerics/summaries.ts";
import { indexOf, modelOf, totalsOf, unobserved } from "./support.ts";

function advanced(file, time, settings) {
  const swarm = createSwarm(modelOf(file, unobserved(1)), { particles: 1, totals: "all", ...settings });
  swarm.start(1);
  swarm.advanceTo(time);
  return swarm;
}

const SIR = {
  initial: { S: 990, I: "I0" },
  flows: {
    infection: { from: "S", to: "I", rate: "beta * I / 1000" },
    recovery: { from: "I", rate: "gamma" },
  },
  parameters: { beta: { start: 2 }, gamma: 1, I0: 10 },
};

describe("the step correction", () => {
  /** With one arrival in each unit of time, the mean number present is the mean stay. */
  const meanStay = (rates, settings) => {
    const exits = rates.map((rate, i) => [`exit${i}`, { from: "X", rate }]);
    const flows = { arrival: { to: "X", rate: 1e9 }, ...Object.fromEntries(exits) };
    const swarm = advanced({ initial: { X: 0 }, flows }, 30, settings);
    return { stay: swarm.state(0)[0] / 1e9, swarm };
  };

  test.each([0.05, 0.3, 0.6])("keeps the mean stay and the exits' shares at dt %d", (dt) => {
    const { stay, swarm } = meanStay([1.2, 0.3], { dt });
    expect(stay).toBeCloseTo(1 / 1.5, 3);
    expect(swarm.total(1)[0] / swarm.total(2)[0]).toBeCloseTo(4, 3);
    expect(swarm.warnings).toEqual([]);
    expect(meanStay([1.2, 0.3], { dt, stepCorrection: false }).stay).toBeCloseTo(
      dt / -Math.expm1(-1.5 * dt),
      3,
    );
  });

  test.each([
    [[2, 1], 1 / 3],
    [[0.5, 0.5], 1],
    [["if(t < 10, 0.5, 4)"], 1 / 4],
  ])("subdivides a step that is too long for the rates %j, with a warning", (rates, expected) => {
    const { stay, swarm } = meanStay(rates, { dt: 1 });
    expect(stay).toBeCloseTo(expected, 3);
    expect(swarm.warnings).toMatchObject([
      { code: "step-subdivided", message: expect.stringContaining("in X") },
    ]);
  });

  test("refuses a stay that is thousands of times shorter than the step", () => {
    expect(() => meanStay([1e5], { dt: 1 })).toThrow(/mean stay in X.*shorter --dt/);
  });
});

test("the default step is a tenth of the shortest stay or of a report", () => {
  const stepFor = (gamma) => {
    const model = modelOf({ ...SIR, parameters: { ...SIR.parameters, gamma } }, unobserved(3));
    return defaultStep(model, startingValues(model));
  };
  expect([stepFor(4), stepFor(0.2), stepFor(0)]).toEqual([0.025, 0.1, 0.1]);
});

test("gamma noise has the stated mean and variance, whatever the step", () => {
  for (const dt of [1, 0.02]) {
    const flows = { arrival: { to: "X", rate: 1e6, noise: 0.3 } };
    const integrals = advanced({ initial: { X: 0 }, flows }, 2, { particles: 20_000, dt })
      .state(0)
      .map((x) => x / 1e6);
    expect(Math.abs(mean(integrals) - 2)).toBeLessThan(0.012);
    expect(Math.abs(variance(integrals) / (2 * 0.3 ** 2) - 1)).toBeLessThan(0.045);
  }
});

test("states stay whole and never negative, and nobody is lost", () => {
  const rate = fc.constantFrom(0, 1e-9, 0.2, 1.5, 3, 40);
  const people = fc.constantFrom(0.4, 3, 0.0371 * 1_000_003, 1e10 + 0.5);
  const property = fc.property(
    fc.tuple(rate, rate, rate),
    people,
    fc.boolean(),
    ([a, b, c], S, stepCorrection) => {
      const flows = {
        first: { from: "S", to: "I", rate: a },
        second: { from: "S", to: "R", rate: b, noise: 0.5 },
        third: { from: "I", to: "R", rate: `${c} * S / (S + I)` },
        back: { from: "R", to: "S", rate: c },
      };
      const swarm = advanced({ initial: { S, I: 0, R: 0 }, flows }, 3, {
        particles: 11,
        dt: 1,
        stepCorrection,
      });
      for (let i = 0; i < swarm.size; i++) {
        const [state, totals] = [
          [0, 1, 2].map((j) => swarm.state(j)[i]),
          [0, 1, 2, 3].map((k) => swarm.total(k)[i]),
        ];
        expect([...state, ...totals].every((n) => Number.isInteger(n) && n >= 0)).toBe(true);
        expect(sum(state)).toBe(Math.round(S));
        expect(state[1]).toBe(totals[0] - totals[2]);
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test("a chain of 200 compartments runs", () => {
  const names = Array.from({ length: 200 }, (_, i) => `X${i}`);
  const initial = Object.fromEntries(names.map((name, i) => [name, i === 0 ? 1e6 : 0]));
  const flows = Object.fromEntries(
    names.slice(1).map((to, i) => [`f${i}`, { from: names[i], to, rate: 50 }]),
  );
  const swarm = advanced({ initial, flows }, 2, { dt: 0.01 });
  expect(sum(names.map((_, i) => i * swarm.state(i)[0])) / 1e6).toBeCloseTo(100, 1);
});

test("what happens before the first report is not counted in it", () => {
  const model = modelOf({ initial: { X: 0 }, flows: { arrival: { to: "X", rate: 1e6 } } }, [1e6], {
    t0: -500,
  });
  const swarm = createSwarm(model, { particles: 8, dt: 0.1 });
  runFilter(swarm, 1);
  expect(swarm.total(0)[0] / 1e6).toBeCloseTo(1, 2);
  expect(swarm.state(0)[0] / 1e6).toBeCloseTo(501, 0);
});

describe("a swarm", () => {
  const model = modelOf(SIR, [20, 60, 150]);
  const [beta, gamma, I0] = ["beta", "gamma", "I0"].map((name) => indexOf(model, name));

  test("gives the same result for a seed, whatever it ran before and wherever its parameters lie", () => {
    const [used, fresh, own] = [[], [], [beta, gamma]].map((perParticle) =>
      createSwarm(model, { particles: 3000, perParticle }),
    );
    runFilter(used, 9);
    const { logLik } = runFilter(fresh, 1);
    expect(runFilter(used, 1).logLik).toBe(logLik);
    expect(runFilter(own, 1).logLik).toBe(logLik);
    expect(runFilter(fresh, 2).logLik).not.toBe(logLik);
  });

  test("moves its paths little when a parameter moves little", () => {
    const swarm = createSwarm(model, { particles: 200, totals: "all" });
    const lastCounts = (value, seed) => {
      swarm.setValues(startingValues(model).with(beta, value));
      return totalsOf(swarm, 0, seed)[2];
    };
    const first = lastCounts(2, 1);
    const gapTo = (other) => mean(other.map((count, i) => Math.abs(count - first[i])));
    expect(gapTo(lastCounts(2.002, 1))).toBeLessThan(gapTo(lastCounts(2, 2)) / 10);
  });

  test("takes up a flow whose rate was 0 when it was made", () => {
    const still = modelOf({ ...SIR, parameters: { ...SIR.parameters, gamma: 0 } }, unobserved(1));
    const swarm = createSwarm(still, { particles: 1, totals: "all" });
    swarm.setValues(startingValues(model));
    expect(totalsOf(swarm, 1)[0][0]).toBeGreaterThan(0);
  });

  test("resamples each particle as often as its weight says, to within one", () => {
    const swarm = createSwarm(model, { particles: 1001, perParticle: [I0] });
    swarm.parameter(I0).set(Array.from({ length: 1001 }, (_, i) => i / 20));
    swarm.start(1);
    swarm.advanceTo(1);
    const { effectiveSize } = swarm.weigh(0);
    const [weights, susceptible] = [swarm.weights.slice(), swarm.state(0).slice()];
    expect(effectiveSize).toBeCloseTo(1 / sum(weights.map((w) => w * w)), 6);
    const children = new Float64Array(1001);
    for (const [i, ancestor] of swarm.resample().entries()) {
      children[ancestor]++;
      expect([swarm.state(0)[i], swarm.parameter(I0)[i]]).toEqual([susceptible[ancestor], ancestor / 20]);
    }
    expect(children.every((n, i) => Math.abs(n - 1001 * weights[i]) < 1)).toBe(true);
  });

  test("drops the particles with a bad rate, if asked to", () => {
    const swarm = createSwarm(model, { particles: 300, perParticle: [beta], onBadRate: "drop" });
    swarm.parameter(beta).fill(-1, 0, 280);
    const { failure } = runFilter(swarm, 1);
    expect(failure).toBeNull();
    expect(new Set(swarm.parameter(beta))).toEqual(new Set([2]));
  });
});
