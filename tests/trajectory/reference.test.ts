// Against figures from R: deSolve with bbmle for the school, and the best of 12 fitsir starts for the others.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { readSeries } from "../../src/data/read.ts";
import { fit } from "../support/built.ts";
import { describeWithShared, readShared } from "../support/shared.ts";

const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
/** To half a unit in the third figure. R interpolates its profiles, and their fourth figure can be off. */
const expectFigures = (value, truth) => expect(value).toBeCloseTo(truth, 2 - Math.floor(Math.log10(truth)));

describe("the boarding school", () => {
  test.each([
    [{ gamma: "1/3", rho: 0.5 }, -298.765, { beta: [2.6429, 2.528, 2.772] }],
    [{ rho: 0.5 }, -217.711, { beta: [2.5217, 2.4485, 2.5985], gamma: [0.7251, 0.6444, 0.8139] }],
    [
      {},
      -110.126,
      { beta: [2.8139, 2.6163, 3.081], gamma: [1.4124, 1.1048, 1.787], rho: [0.8896, 0.7956, 1] },
    ],
  ])("with %o fixed", async (set, logLik, expected) => {
    const text = readFileSync(new URL("../../examples/boarding-school-flu.csv", import.meta.url), "utf8");
    const result = await fit(await readSeries(text, { population: 763 }), {
      method: "trajectory",
      model: "sibr",
      observe: "prevalence",
      set: { I0: 1, delta: "1/3", k: 1000, ...set },
      estimate: Object.keys(expected),
    });
    expect(result.logLik).toBeCloseTo(logLik, 2);
    for (const [name, [estimate, lower, upper]] of Object.entries(expected)) {
      expectFigures(result.parameters[name].estimate, estimate);
      expectFigures(result.parameters[name].lower, lower);
      expectFigures(result.parameters[name].upper, upper);
    }
    expect(codesOf(result).includes("interval-at-bound")).toBe("rho" in expected);
    expect(codesOf(result)).not.toContain("not-identifiable");
  });
});

describeWithShared("outbreaks in a population of unknown size", () => {
  const fitOf = async (name, options) =>
    fit(await readSeries(readShared(`data/outbreaks/${name}.csv`)), {
      estimate: ["N", "gamma"],
      set: { rho: 1 },
      ...options,
    });

  test.each([
    ["harbin-plague", "mortality", -67.67],
    ["harbin-plague", "incidence", -67.872],
    ["harbin-plague", "prevalence", -67.651],
    ["philadelphia-1918", "mortality", -583.303],
    ["philadelphia-1918", "incidence", -600.744],
    ["philadelphia-1918", "prevalence", -583.29],
    ["bombay-plague", "mortality", -141.952],
    ["bombay-plague", "incidence", -141.952],
    ["bombay-plague", "prevalence", -141.912],
  ])("%s as %s", async (name, observe, best) => {
    const result = await fitOf(name, { method: "trajectory", observe });
    expect(result.status).toBe("converged");
    expect(Math.abs(result.logLik - best)).toBeLessThan(0.01);
    expect(codesOf(result).includes("not-identifiable")).toBe(name === "bombay-plague");
    expect(codesOf(result).includes("open-interval")).toBe(name === "harbin-plague");
    expect(result.parameters.beta.upper === null).toBe(name !== "philadelphia-1918");
  });

  test.each(["mortality", "incidence"])("the default method sees Bombay's ridge in %s", async (observe) => {
    const { warnings, parameters, derived } = await fitOf("bombay-plague", { observe });
    const { message } = warnings.find(({ code }) => code === "not-identifiable");
    expect(message).toMatch(/beta, gamma, N and I0 apart.*growth rate is known/);
    expect([parameters.beta.upper, parameters.N.upper]).toEqual([null, null]);
    expect(derived.growthRate.lower).toBeGreaterThan(0.3);
  });

  test("a second optimum beyond a valley stretches the intervals", async () => {
    // Incidence has the same shape as R0 goes to 1 and as recovery vanishes.
    const result = await fitOf("bombay-plague", { method: "trajectory", observe: "incidence" });
    expect(codesOf(result)).toContain("starts-disagree");
    expect(result.parameters.gamma.lower).toBeLessThan(0.03);
  });
});

describeWithShared("simulated series", () => {
  const read = (name) => readSeries(readShared(`data/simulated/${name}.csv`));

  test("beta-binomial reports stay clear of the gamma function's pole", async () => {
    const options = { method: "trajectory", family: "betabinomial", beta: "constant", set: { gamma: 1 } };
    const result = await fit(await read("outbreak-01"), options);
    expect(result.status).toBe("converged");
    const { beta, theta, rho } = result.parameters;
    for (const [{ lower, upper }, truth] of [
      [beta, 2],
      [theta, 10],
      [rho, 0.7],
    ])
      expect(lower < truth && truth < upper).toBe(true);
    expect(codesOf(await fit(await read("outbreak-02"), options))).toContain("report-at-limit");
    await expect(fit(await read("outbreak-05"), options)).rejects.toThrow(/cannot exceed the true count/);
  });

  test("recurring epidemics give their seasonal beta", async () => {
    const options = { method: "trajectory", beta: "seasonal", period: 26, set: { gamma: 1 } };
    const { transmission } = await fit(await read("seasonal-02"), options);
    for (const { time, beta } of transmission) {
      const truth = (500 / 26) * (1 + 0.15 * Math.cos((2 * Math.PI * time) / 26));
      expect(Math.abs(Math.log(beta / truth))).toBeLessThan(0.08);
    }
  });
});
