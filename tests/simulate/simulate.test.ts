import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { mean, variance } from "../../src/numerics/summaries.ts";
import { simulate } from "../../src/workflows/simulate/simulate.ts";
import { betafit, temporaryFolder } from "../support/command.ts";
import { seriesOf } from "../support/series.ts";

const OUTBREAK = { population: 1e5, set: { beta: 2, gamma: 1, I0: 10 }, until: 20 };
const FLAGS = "simulate --population 1e5 --set beta=2 --set gamma=1 --set I0=10 --until 20".split(" ");

const column = ({ rows }, name, time) =>
  rows.filter((row) => time === undefined || row.time === time).map((row) => row[name]);
const standardError = (values) => Math.sqrt(variance(values) / values.length);

describe("the engines agree", () => {
  test("the equations reach the final size of Kermack and McKendrick", async () => {
    const solved = await simulate({ ...OUTBREAK, until: 60, engine: "ode" });
    let susceptible = 0;
    for (let i = 0; i < 200; i++) susceptible = 99_990 * Math.exp(-2 * (1 - susceptible / 1e5));
    expect(column(solved, "S", 60)[0] / susceptible).toBeCloseTo(1, 5);
  });

  test("with many infectives, exact runs and small steps follow the equations, and long steps do not", async () => {
    const setting = { population: 2e4, set: { beta: 2, gamma: 1, I0: 400 }, until: 3 };
    const [solved] = column(await simulate({ ...setting, engine: "ode" }), "infection", 3);
    const gap = async (engine) =>
      Math.abs(
        mean(column(await simulate({ ...setting, runs: 100, ...engine }), "infection", 3)) / solved - 1,
      );
    expect(await gap({ engine: "gillespie" })).toBeLessThan(0.01);
    expect(await gap({ dt: 0.005 })).toBeLessThan(0.01);
    expect(await gap({ dt: 0.5 })).toBeGreaterThan(0.02);
  });

  test.each([{ engine: "gillespie" }, { dt: 0.01 }, { dt: 0.05, model: "renewal" }])(
    "two infectives with R0 = 2 die out as often as a branching process: %o",
    async (engine) => {
      const runs = 1000;
      const setting = { population: 1000, set: { beta: 2, gamma: 1, I0: 2 }, until: 10, every: 10, runs };
      const diedOut = column(await simulate({ ...setting, ...engine }), "infection").map((n) =>
        Number(n < 30),
      );
      // One seed of a renewal model makes a Poisson number of infections, and one of SIR a geometric number.
      const expected = engine.model ? 0.2032 ** 2 : 0.25;
      expect(Math.abs(mean(diedOut) - expected)).toBeLessThan(4 * standardError(diedOut));
    },
  );

  test("a renewal equation with an exponential interval is SIR, also with a lead-in and uneven reports", async () => {
    const data = seriesOf(Array(16).fill(null), { population: 1e5 });
    for (const [i, row] of data.rows.entries()) {
      [row.start, row.end] = [i, i + 1].map((edge) => edge + 0.313 * (edge % 2));
    }
    const setting = { data, t0: -0.71, set: { ...OUTBREAK.set, iota: 3 }, engine: "ode" };
    const [sir, renewal] = [await simulate(setting), await simulate({ ...setting, model: "renewal" })];
    for (const name of ["infection", "S"]) {
      const ratios = column(renewal, name).map((value, i) => value / sir.rows[i][name]);
      expect(Math.max(...ratios.map((ratio) => Math.abs(ratio - 1)))).toBeLessThan(0.005);
    }
  });

  test("a renewal equation grows at the rate that Euler and Lotka give for a gamma interval", async () => {
    const set = { R: 1.8, gMean: 5, gVar: 6, I0: 10 };
    const infections = column(
      await simulate({ model: "renewal", population: 1e12, set, until: 60, engine: "ode" }),
      "infection",
    );
    expect(Math.log(infections[59] / infections[58])).toBeCloseTo((1.8 ** (6 / 25) - 1) / (6 / 5), 4);
  });
});

describe("simulate", () => {
  test("flows account for every change of state, in any engine", async () => {
    const settings = fc.record({
      engine: fc.constantFrom("ode", "steps", "gillespie"),
      beta: fc.integer({ min: 0, max: 6 }),
      mu: fc.constantFrom(0.01, 0.3),
      every: fc.constantFrom(0.1, 1, 2.5),
      seed: fc.nat(),
    });
    const property = fc.asyncProperty(settings, async ({ beta, mu, every, ...rest }) => {
      const set = { beta, mu, gamma: 1, I0: 5 };
      const { rows } = await simulate({ population: 300, set, every, until: 3 * every, ...rest });
      expect(rows).toHaveLength(3);
      for (const [i, row] of rows.entries()) {
        const before = rows[i - 1] ?? { S: 295, I: 5 };
        expect(row.S - before.S).toBeCloseTo(row.birth - row.infection - row.deathS, 3);
        expect(row.I - before.I).toBeCloseTo(row.infection - row.recovery - row.deathI, 3);
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 20 });
  });

  test("reports have the family's mean and variance", async () => {
    const model = {
      initial: { X: 0 },
      flows: { arrival: { to: "X", rate: 100 } },
      observe: { seen: { incidence: "arrival", reporting: 0.5, background: 10, size: 12 } },
    };
    const seen = column(await simulate({ model, until: 10, runs: 500, engine: "ode" }), "seen");
    expect(Math.abs(mean(seen) - 60)).toBeLessThan(4 * standardError(seen));
    expect(variance(seen) / (60 + 60 ** 2 / 12)).toBeCloseTo(1, 1);
  });

  test("a column never takes another's name", async () => {
    const model = {
      initial: { run: 5 },
      flows: { deaths: { from: "run", rate: 1 } },
      observe: { deaths: { incidence: "deaths", family: "poisson" } },
    };
    const { columns } = await simulate({ model, until: 1 });
    expect(columns).toEqual(["run", "time", "deaths", "run_compartment", "deaths_flow"]);
  });

  test.each([
    [{ ...OUTBREAK, until: undefined }, /--until/],
    [{ ...OUTBREAK, until: 1e7 }, /from 1 to 100000/],
    [{ ...OUTBREAK, set: { gamma: 1 } }, /--set beta=/],
    [{ ...OUTBREAK, engine: "ode", dt: 0.1 }, /does not use --dt/],
    [{ ...OUTBREAK, engine: "gillespie", model: "renewal" }, /--engine steps or ode/],
    [{ ...OUTBREAK, data: seriesOf([1, 2]) }, /--until cannot be used with --data/],
    [{ ...OUTBREAK, runs: 1e6 }, /fewer runs/],
    [{ ...OUTBREAK, model: "renewal", engine: "ode", set: { R: "2 - t", gMean: 1 } }, /R is -.* at time 2/],
  ])("refuses what it cannot do (%#)", async (options, message) => {
    await expect(simulate(options)).rejects.toThrow(message);
  });
});

describe("betafit simulate", () => {
  test("prints the same CSV for any number of threads, and another for another seed", () => {
    const [one, two, other] = [["--threads=1"], ["--threads=2"], ["--seed=2"]].map(
      (flags) => betafit([...FLAGS, "--runs", "130", ...flags]).stdout,
    );
    const lines = one.trim().split("\n");
    expect(lines[0]).toBe("run,time,cases,S,I,R,infection,recovery");
    expect(lines).toHaveLength(1 + 130 * 20);
    expect(two).toBe(one);
    expect(other).not.toBe(one);
  });

  test("takes dates and a covariate from a file without counts", () => {
    const folder = temporaryFolder();
    const [model, data] = [join(folder, "model.yaml"), join(folder, "rain.csv")];
    writeFileSync(data, "date,rain\n2021-03-01,2\n2021-03-08,0\n2021-03-15,5\n");
    writeFileSync(
      model,
      "initial: { X: 0 }\nflows: { in: { to: X, rate: rain } }\nobserve: { y: { incidence: in, family: normal, sd: 0 } }",
    );
    const { stdout } = betafit(["simulate", "--model", model, "--data", data, "--engine", "ode", "--json"]);
    const simulation = JSON.parse(stdout);
    expect(column(simulation, "date")).toEqual(["2021-03-01", "2021-03-08", "2021-03-15"]);
    expect(column(simulation, "y").map(Math.round)).toEqual([14, 0, 35]);
  });

  test("the example series is what its model gives", () => {
    const data = "examples/simulated-measles.csv";
    const flags = ["--model", "examples/simulated-measles.yaml", "--data", data, "--engine", "gillespie"];
    const cells = (text, j) =>
      text
        .trim()
        .split("\n")
        .map((line) => line.split(",")[j]);
    expect(cells(betafit(["simulate", ...flags]).stdout, 2)).toEqual(cells(readFileSync(data, "utf8"), 1));
  });
});
