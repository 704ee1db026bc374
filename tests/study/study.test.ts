import { describe, expect, test } from "vitest";
import { studyFiles, summariseStudy } from "../../src/report/study.ts";
import { BUILT_IN_STUDIES } from "../../src/workflows/study/built-in.ts";
import { study } from "../../src/workflows/study/study.ts";
import { arrivals } from "../forecast/stored-fit.ts";

const POISSON = {
  truth: { model: arrivals("beta", { beta: { start: 100 } }), engine: "ode", until: 4 },
  methods: { trajectory: { intervals: "wald", starts: 1 } },
};
const DYING = {
  truth: { population: 500, set: { beta: 1.5, gamma: 1, I0: 1 }, until: 12, engine: "gillespie" },
  fit: { beta: "constant", set: { gamma: 1, rho: 1 } },
  methods: ["tsir"],
  runs: 10,
};
const verdict = ({ findings }, pattern) => findings.find(({ claim }) => pattern.test(claim)).holds;

describe("a study of the user's own", () => {
  test("finds the known error and coverage of a Poisson mean, and the bias of a wrong assumption", async () => {
    const halved = { fit: { model: arrivals("beta", { beta: { start: 100 } }, { reporting: 0.5 }) } };
    const result = await study({ ...POISSON, scenarios: { right: {}, halved } }, { runs: 60, level: 0.8 });
    const [right, wrong] = result.rows;
    expect(Math.abs(right.bias)).toBeLessThan(3 * right.biasError);
    expect(Math.abs(right.rmse - 1 / Math.sqrt(400))).toBeLessThan(3 * right.rmseError);
    expect(Math.abs(right.coverage - 0.8)).toBeLessThan(3 * right.coverageError);
    expect(wrong.bias - right.bias).toBeCloseTo(Math.log(2), 4);
    expect(wrong.coverage).toBe(0);
  });

  test("a run is the same whatever the number of runs and the other methods", async () => {
    const few = await study("outbreak", { runs: 1, methods: ["tsir"] });
    const more = await study("outbreak", { runs: 2, methods: ["gradient", "tsir"] });
    expect(more.details.runs).toContainEqual(few.details.runs[0]);
  });

  test("outbreaks that die out are failures, unless the study asks for a least size", async () => {
    const all = await study(DYING);
    expect(all.rows[0].failures).toBeGreaterThan(2);
    expect(all.failures).toHaveLength(all.rows[0].failures);
    const large = await study({ ...DYING, minCases: 100 });
    expect(large.rows[0]).toMatchObject({ runs: 10, failures: 0 });
    expect(large.warnings[0].message).toMatch(/\d+ of \d+ simulated series had fewer than 100 cases/);
  });

  test("names stay text in the summary and in every file", async () => {
    const name = "=1|<img src=x>/..";
    const methods = { [name]: { method: "trajectory" } };
    const result = await study({ ...POISSON, name, methods, scenarios: { [name]: {}, b: {} } }, { runs: 1 });
    expect(summariseStudy(result)).toContain("| =1\\|\\<img src=x>/.. |");
    for (const file of await studyFiles(result)) {
      expect(file.name).toMatch(/^[\w-]+\.\w+$/);
      if (/html|svg/.test(file.name)) expect(file.content).not.toContain("<img");
      if (/csv/.test(file.name)) expect(file.content).not.toMatch(/(^|,)=/m);
    }
  });

  test.each([
    ["outbrake", {}, /Did you mean "outbreak"/],
    ["outbreak", { methods: ["laplase"] }, /Did you mean "laplace"/],
    ["outbreak", { methods: ["tsir"], chains: 2 }, /None of the study's methods uses --chains/],
    ["outbreak", { runs: 2, beta: "wobbly" }, /No simulated series can be fitted.*wobbly/],
    ["truth: { until: 5 }\nfit:\n  modle: sir\n", {}, /line 3, column 3.*Did you mean "model"/],
    ["runs: 5\nname: x", {}, /"truth" is missing/],
    [{ ...POISSON, quantities: ["bta"] }, {}, /Did you mean "beta"/],
    [{ ...POISSON, truth: { until: 5 } }, {}, /In the truth of "study".*population/],
    [{ ...POISSON, methods: { tsir: { particles: 5 } } }, {}, /"tsir" does not use --particles/],
    [{ ...POISSON, minCases: 1e6, runs: 1 }, {}, /None of 200 simulated series/],
  ])("refuses a wrong study (%#)", async (source, options, message) => {
    await expect(study(source, options)).rejects.toThrow(message);
  });
});

describe("the built-in studies", () => {
  test("observation-types: prevalence goes with mortality, and not with incidence", async () => {
    const result = await study("observation-types", { runs: 2, intervals: "wald", starts: 1 });
    expect(verdict(result, /prevalence and as mortality agree on beta and gamma/)).toBe(true);
    expect(verdict(result, /prevalence and as incidence disagree/)).toBe(true);
    expect(verdict(result, /In SEIR.*incidence is like prevalence/)).toBe(false);
  });

  test("reconstruction: a straight line cannot follow a rising reporting rate", async () => {
    const result = await study("reconstruction", { runs: 1, methods: ["lm", "loess"], beta: "constant" });
    const rmse = (method) =>
      result.rows.find(
        (row) => row.scenario === "rising reporting" && row.method === method && row.quantity === "rho",
      ).rmse;
    // The sd of log rho over time is 0.135.
    expect(rmse("lm")).toBeGreaterThan(0.13);
    expect(rmse("loess")).toBeLessThan(0.13);
    expect(verdict(result, /not robust where it rises/)).toBe(true);
  });

  test("gradients: the smoothed slope is near the true one, whose sd is 0.2", async () => {
    const { gradients } = BUILT_IN_STUDIES;
    const shorter = { ...gradients, truth: { ...gradients.truth, until: 104 } };
    const { rows } = await study(shorter, { runs: 1, methods: ["knots every 6"] });
    expect(rows.find(({ quantity }) => quantity === "slope").rmse).toBeLessThan(0.1);
  });

  test("seasonal: the fit is told enough to find beta", async () => {
    const [row] = (await study("seasonal", { runs: 1, methods: ["laplace"], beta: "sinusoid" })).rows;
    expect(row).toMatchObject({ scenario: "seasonal", quantity: "beta", failures: 0 });
    expect(row.rmse).toBeLessThan(0.08);
  });
});
