import { describe, expect, test } from "vitest";
import { bindModel } from "../../src/model/bind.ts";
import { startingValues, valueAt } from "../../src/model/inputs.ts";
import { planModel } from "../../src/model/plan.ts";
import { seriesOf } from "../support/series.ts";

const COUNTS = [3, 9, 25, 60, 80, 50, 20, 6];
const outbreak = seriesOf(COUNTS, { population: 1000, unit: "day" });
const recurrent = seriesOf(COUNTS, { population: 1e5, births: 40, unit: "week" });

async function plan(series, options = {}, purpose = "stochastic") {
  const { spec, warnings, assumptions } = await planModel(series, options, purpose);
  const estimated = Object.entries(spec.file.parameters).flatMap(([name, entry]) =>
    typeof entry === "object" ? [name] : [],
  );
  return {
    spec,
    ...spec.file.parameters,
    estimated: estimated.sort(),
    codes: warnings.map(({ code }) => code),
    assumptions,
  };
}

describe("the defaults of the built-in models", () => {
  test("one outbreak: closed, gamma estimated, beta constant, no noise", async () => {
    expect(await plan(outbreak)).toMatchObject({
      estimated: ["I0", "beta", "gamma", "k", "rho"],
      N: 1000,
      s0: 1,
      mu: 0,
      sigma: 0,
      iota: 0,
      codes: [],
    });
  });

  test("a recurrent series: s0, sigma and iota estimated, mu from births, gamma one a report", async () => {
    expect(await plan(recurrent)).toMatchObject({
      estimated: ["I0", "beta", "iota", "k", "rho", "s0", "sigma"],
      beta: { varies: "auto" },
      mu: 40 / 1e5,
      gamma: 1,
      codes: ["assumed-infectious-period"],
    });
  });

  test("a deterministic method estimates no noise or imports", async () => {
    expect(await plan(recurrent, {}, "deterministic")).toMatchObject({ sigma: 0, iota: 0 });
  });

  test("periods are converted to the time unit", async () => {
    expect(
      await plan(recurrent, { model: "seir", infectiousPeriod: "14d", latentPeriod: "1w" }),
    ).toMatchObject({ gamma: 0.5, kappa: 1, codes: [] });
  });

  test("rho is 1, with a warning, where it cannot be told from N or a changing beta", async () => {
    const assumed = { rho: 1, codes: ["assumed-full-reporting"] };
    expect(await plan(outbreak, { estimate: ["N"] })).toMatchObject(assumed);
    expect(await plan(outbreak, { beta: "smooth", infectiousPeriod: 2 })).toMatchObject(assumed);
  });

  test("imports are estimated where cases return after zeros", async () => {
    expect((await plan(seriesOf([4, 2, 0, 0, 0, 0, 3, 5], { population: 1000 }))).estimated).toContain(
      "iota",
    );
  });

  test.each([
    [{}, { incidence: "infection" }],
    [{ observe: "mortality" }, { incidence: "recovery" }],
    [{ observe: "prevalence" }, { prevalence: "I" }],
    [{ model: "sibr", observe: "prevalence" }, { prevalence: "B" }],
    [{ model: "seir", observe: "incidence:onset" }, { incidence: "onset" }],
  ])("%j counts %j", async (options, counted) => {
    expect((await plan(outbreak, options)).spec.file.observe.cases).toMatchObject(counted);
  });

  test.each([
    [seriesOf(COUNTS), {}, "no-population"],
    [outbreak, { beta: "smooth" }, "no-infectious-period"],
    [outbreak, { set: { gama: 1 } }, "unknown-parameter"],
    [outbreak, { set: { rho: 1.5 } }, "bad-parameter"],
    [outbreak, { set: { gamma: 1 }, start: { gamma: 2 } }, "bad-option"],
    [outbreak, { model: "sirr" }, "unknown-model"],
    [outbreak, { family: "quasipoisson" }, "no-likelihood"],
    [outbreak, { model: "renewal", observe: "prevalence" }, "bad-observe"],
    [seriesOf(COUNTS, { population: 1e5, births: 40 }), { beta: "seasonal" }, "unknown-period"],
    [seriesOf([1.5, 2.2, 3.1], { population: 100 }), {}, "not-counts"],
  ])("case %# is refused", async (series, options, code) => {
    await expect(plan(series, options)).rejects.toMatchObject({ code });
  });
});

describe("the forms of beta", () => {
  const series = seriesOf(Array(52).fill(10), {
    population: 1e5,
    births: 40,
    unit: "week",
    columns: [{ name: "rain", values: Array.from({ length: 52 }, (_, i) => i % 2) }],
  });
  async function betaAt(options, times, edit = () => {}) {
    const { spec } = await plan(series, { period: 26, ...options });
    edit(spec.file.parameters.beta);
    const model = bindModel(spec, series);
    return times.map((time) =>
      Number(valueAt(model, model.quantities.get("beta"), startingValues(model), time).toFixed(9)),
    );
  }
  const levels =
    (...values) =>
    (entry) =>
      Object.assign(entry, { coefficients: values.map(Math.log) });

  test("sinusoid peaks at its phase", async () => {
    expect(
      await betaAt({ beta: "sinusoid", set: { b0: 2, b1: 0.5, phase: 0.25 } }, [6.5, 13, 19.5, 32.5]),
    ).toEqual([3, 2, 1, 3]);
  });

  test("breaks and steps hold a level each", async () => {
    expect(await betaAt({ beta: "breaks:10,20" }, [5, 10, 19.9, 30], levels(1, 2, 3))).toEqual([1, 2, 2, 3]);
    expect(await betaAt({ beta: "steps" }, [1, 14, 27], levels(4, 5))).toEqual([4, 5, 4]);
  });

  test("term follows the user's holidays", async () => {
    expect(await betaAt({ beta: "term", holidays: ["0.5..0.75"] }, [12, 14, 20, 40], levels(2, 1))).toEqual([
      2, 1, 2, 1,
    ]);
  });

  test("seasonal repeats, and smooth and walk stay level beyond the data", async () => {
    const [first, later] = await betaAt({ beta: "seasonal" }, [3.3, 55.3], levels(1, 2, 4, 2, 1));
    expect(later).toBe(first);
    expect(await betaAt({ beta: "walk" }, [0, 26, 60], levels(1, 4))).toEqual([1, 2, 4]);
    const [end, beyond] = await betaAt({ beta: "smooth" }, [52, 90], levels(1, 2, 4, 8));
    expect([end, beyond]).toEqual([4, 4]);
  });

  test("a covariate multiplies beta", async () => {
    const [dry, wet] = await betaAt({ beta: "covariate:rain", set: { b0: 2, b1: 0.3 } }, [0.5, 1.5]);
    expect(Math.sqrt(dry * wet)).toBeCloseTo(2, 8);
    expect(wet).toBeGreaterThan(dry);
  });
});

describe("waning immunity over several years", () => {
  const years = seriesOf(Array(20).fill(COUNTS).flat(), { population: 1e6, unit: "week" });
  const options = { model: "sirs", infectiousPeriod: 1 };

  test("reporting is estimated whatever the season does, and full susceptibility is questioned", async () => {
    const { spec, estimated, s0, codes } = await plan(years, options);
    expect([spec.fixedIfBetaVaries, s0, codes]).toEqual([undefined, 1, ["assumed-all-susceptible"]]);
    expect(estimated).toContain("rho");
    expect((await plan(years, { ...options, estimate: ["s0"], beta: "seasonal" })).codes).toEqual([]);
  });

  test("a beta that does not repeat, or one outbreak, still cannot tell reporting", async () => {
    expect((await plan(years, { ...options, beta: "walk" })).rho).toBe(1);
    expect(await plan(outbreak, options)).toMatchObject({
      spec: { fixedIfBetaVaries: { rho: 1 } },
      codes: [],
    });
  });
});

describe("the limit on fast rates", () => {
  const model = (rate, parameters) => ({
    initial: { S: 990, I: 10 },
    flows: { infection: { from: "S", to: "I", rate: "b * I / 1000" }, end: { from: "I", rate } },
    parameters: { b: {}, ...parameters },
    observe: { cases: { incidence: "infection", family: "poisson" } },
  });

  test.each([
    ["a rate", "x", {}, [0, 15]],
    ["a rate of one of three stages", "3 * x", {}, [0, 5]],
    ["a stay", "1 / x", {}, [0.0667, null]],
    ["a fast start", "x", { start: 4 }, [0, 80]],
    ["a wide prior", "x", { prior: "uniform(0, 200)" }, [0, 200]],
    ["the user's range", "x", { range: [0, null] }, [0, null]],
  ])("%s", async (_, rate, entry, range) => {
    const { b, x } = await plan(outbreak, { model: model(rate, { x: entry }) });
    expect([b, x]).toEqual([{}, { ...entry, range }]);
  });

  test("it is stated, and spares deterministic methods and parameters that can offset each other", async () => {
    expect((await plan(outbreak)).assumptions.join()).toMatch(/gamma is at most 15/);
    expect((await plan(outbreak, {}, "deterministic")).gamma).toEqual({});
    expect((await plan(outbreak, { model: model("x / y", { x: {}, y: {} }) })).spec.limited).toBeUndefined();
  });
});
