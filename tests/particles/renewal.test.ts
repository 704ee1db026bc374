import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createSwarm } from "../../src/engines/particles/swarm.ts";
import { gammaInterval, tableInterval } from "../../src/model/renewal-interval.ts";
import { sum } from "../../src/numerics/summaries.ts";
import { indexOf, modelOf, totalsOf, unobserved } from "./support.ts";

function momentsOf(weights, dt) {
  const mean = sum(weights.map((p, k) => p * (k + 1) * dt));
  return { total: sum(weights), mean, variance: sum(weights.map((p, k) => p * ((k + 1) * dt - mean) ** 2)) };
}

const between = (min, max) =>
  fc.integer({ min: 0, max: 10_000 }).map((i) => min * (max / min) ** (i / 10_000));

describe("a discretised interval", () => {
  test("keeps a gamma's mean always, and its variance where the step is short enough", () => {
    const property = fc.property(
      between(0.1, 30),
      between(1e-4, 4),
      between(1, 40),
      (mean, spread, steps) => {
        const [variance, dt] = [spread * mean ** 2, mean / steps];
        const weights = gammaInterval(mean, variance, dt);
        const found = momentsOf(weights, dt);
        expect(weights.every((p) => p >= 0)).toBe(true);
        expect(found.total).toBeCloseTo(1, 10);
        expect(found.mean / mean).toBeCloseTo(1, 9);
        if (steps >= 4 && variance > dt ** 2 / 3) expect(found.variance / variance).toBeCloseTo(1, 6);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test("keeps a table's mean, for steps longer or shorter than its own", () => {
    const entries = fc.array(fc.nat(9), { minLength: 1, maxLength: 12 }).filter((table) => sum(table) > 0);
    const property = fc.property(entries, between(1, 30), (raw, steps) => {
      const table = raw.map((entry) => entry / sum(raw));
      const { mean } = momentsOf(table, 0.5);
      const found = momentsOf(tableInterval(table, 0.5, mean / steps), mean / steps);
      expect(found.total).toBeCloseTo(1, 10);
      expect(found.mean / mean).toBeCloseTo(1, 8);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test("is refused where the step is longer than the mean", () => {
    expect(() => gammaInterval(1, 1, 2)).toThrow(/--dt/);
  });
});

const N = 1e10;
const renewalOf = (gMean, gVar, extra = {}) => ({
  initial: { S: N, I: 1e6 },
  parameters: { N, gMean, gVar },
  renewal: { R: 2, interval: { mean: "gMean", variance: "gVar" }, ...extra },
});

/** The infections in each report, for the first particle. So many people leave little chance. */
function incidenceOf(file, dt, reports) {
  const model = modelOf(file, unobserved(reports));
  const swarm = createSwarm(model, { particles: 1, dt, totals: "all" });
  const flow = model.flows.findIndex(({ name }) => name === "infection");
  return totalsOf(swarm, flow).map(([count]) => count);
}

describe("a renewal epidemic", () => {
  test("with an exponential interval is the SIR epidemic, births and imports included", () => {
    const flows = {
      infection: { from: "S", to: "I", rate: `2 * (I + 1e5) / ${N}` },
      recovery: { from: "I", rate: 1 },
      birth: { to: "S", rate: 0.02 * N },
      death: { from: "S", rate: 0.02 },
    };
    const sir = incidenceOf({ initial: { S: N, I: 1e6 }, flows }, 0.005, 16);
    const renewal = incidenceOf(renewalOf(1, 1, { births: 0.02 * N, deaths: 0.02, imports: 1e5 }), 0.005, 16);
    for (const [i, count] of renewal.entries()) expect(Math.abs(Math.log(count / sir[i]))).toBeLessThan(0.03);
  });

  test.each([0.25, 0.3, 0.07])("grows at the rate that its interval implies, in steps of %d", (dt) => {
    const [mean, variance] = [4, 3];
    // The root of the Euler-Lotka equation for a gamma interval (Wallinga and Lipsitch 2007).
    const expected = (mean / variance) * (2 ** (variance / mean ** 2) - 1);
    const incidence = incidenceOf({ ...renewalOf(mean, variance), initial: { S: N, I: 2e5 } }, dt, 27);
    expect(Math.log(sum(incidence.slice(21)) / sum(incidence.slice(15, 21))) / 6).toBeCloseTo(expected, 2);
  });

  test("follows each particle's own interval", () => {
    const model = modelOf(renewalOf({ start: 3 }, { start: 3 }), unobserved(12));
    const perParticle = ["gMean", "gVar"].map((name) => indexOf(model, name));
    const swarm = createSwarm(model, { particles: 3, dt: 0.25, totals: "all", perParticle });
    const moments = [
      [2, 3, 4.7],
      [3.3, 0.8, 6],
    ];
    for (const [j, index] of perParticle.entries()) swarm.parameter(index).set(moments[j]);
    const last = totalsOf(swarm, 0)[11];
    for (const [i, count] of last.entries()) {
      const alone = incidenceOf(renewalOf(moments[0][i], moments[1][i]), 0.25, 12)[11];
      expect(Math.abs(Math.log(count / alone))).toBeLessThan(0.01);
    }
  });

  test("is refused where its history could not be held", () => {
    expect(() => incidenceOf(renewalOf(1, 1e9), 0.1, 1)).toThrow(/too many flows, terms or lags/);
  });
});
