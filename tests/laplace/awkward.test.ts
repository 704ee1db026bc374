// Fits that go wrong in other software, through the command.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { betafit, betafitJson, temporaryFolder } from "../support/command.ts";

const csv = (counts) => `time,cases\n${counts.map((count, i) => `${i + 1},${count}\n`).join("")}`;
const fitJson = (counts, flags) => betafitJson(["fit", "-", ...flags.split(" ")], { input: csv(counts) });
const messageOf = ({ warnings }, code) => warnings.find((warning) => warning.code === code)?.message;
const OUTBREAK = [25, 97, 175, 594, 1698, 4060, 7718, 10609, 10784, 7013, 4301, 2179, 1236, 629, 365];

describe("awkward fits by the default method", () => {
  test("an outlier under Poisson errors is named", () => {
    const { stdout, stderr } = betafit(["fit", "-", "--population", "1e5", "--family", "poisson", "--json"], {
      input: csv([5, 8, 12, 5000, 20]),
    });
    expect(stderr).toMatch(/cannot explain the count 5000 in the report at time 4/);
    expect(JSON.parse(stdout).transmission.every(({ beta }) => Number.isFinite(beta))).toBe(true);
  });

  test("growth alone gives the growth rate, and names what it leaves open", () => {
    const counts = Array.from({ length: 12 }, (_, i) =>
      Math.round(40 * Math.exp(0.3 * i) * (1 + 0.1 * Math.sin(2.5 * i))),
    );
    const result = fitJson(counts, "--population 1.4e9");
    expect(messageOf(result, "not-identifiable")).toMatch(/beta.*gamma/);
    expect(result.derived.R0.upper).toBeNull();
    const { lower, upper } = result.derived.growthRate;
    expect([lower > 0.25, lower < 0.3, upper > 0.3, upper < 0.4]).toEqual([true, true, true, true]);
  });

  test.each(["auto", "smooth"])("a run of zeros gives wide intervals and no wild Rt under %s", (form) => {
    const { transmission } = fitJson(
      [3, 2, 1, ...Array(10).fill(0), 2, 3],
      `--population 1e5 --infectious-period 2 --beta ${form}`,
    );
    expect(Math.max(...transmission.map(({ Rt }) => Rt))).toBeLessThan(5);
    const { lower, upper } = transmission[8];
    expect((upper ?? Infinity) / (lower ?? 0)).toBeGreaterThan(10);
  });

  test.each([
    [[0, 0, 0, 0], /Every count is zero/],
    [[7], /one|only 1/],
    [[5, 50, 500, 50], /more cases \(500\) than people/],
  ])("%j is refused plainly", (counts, message) => {
    const { status, stdout, stderr } = betafit(["fit", "-", "--population", "100"], { input: csv(counts) });
    expect([status, stdout]).toEqual([2, ""]);
    expect(stderr).toMatch(message);
  });

  test("with --t0 far before the data, the first report still covers one interval", () => {
    const late = `time,cases\n${OUTBREAK.map((count, i) => `${i + 1},${count}\n`)
      .slice(5)
      .join("")}`;
    const { fitted, parameters } = betafitJson(
      "fit - --population 1e5 --set gamma=1 --beta constant --t0 0".split(" "),
      { input: late },
    );
    expect(fitted[0].mean / OUTBREAK[5]).toBeGreaterThan(0.75);
    expect(fitted[0].mean / OUTBREAK[5]).toBeLessThan(1.25);
    expect(parameters.I0.estimate).toBeLessThan(100);
  });

  test("an absent row is a missing count", () => {
    const flags = "fit - --population 1e5 --set gamma=1 --beta constant".split(" ");
    const missing = betafitJson(flags, { input: csv(OUTBREAK.with(4, "NA")) });
    const absent = betafitJson(flags, { input: csv(OUTBREAK).replace("5,1698\n", "") });
    expect(absent.parameters).toEqual(missing.parameters);
  });

  test("a rate that turns negative is named, with the time and the parameters", () => {
    const flags =
      "fit - --population 1e5 --set gamma=1 --period 10 --beta sinusoid --set b1=1.2 --set phase=0";
    const { status, stderr } = betafit(flags.split(" "), { input: csv(OUTBREAK) });
    expect(status).not.toBe(0);
    expect(stderr).toMatch(/flow "infection" is -.* at time 4.*b1 = 1\.2/s);
  });

  test("a parameter called constructor is fitted like any other", () => {
    const file = join(temporaryFolder(), "model.json");
    const model = {
      initial: { S: 1e5, I: 15 },
      flows: {
        infection: { from: "S", to: "I", rate: "constructor * I / 1e5" },
        removal: { from: "I", rate: 1 },
      },
      parameters: { constructor: { start: 1.5 } },
      derived: { beta: "constructor" },
      observe: { cases: { incidence: "infection", reporting: 0.7, size: 20 } },
    };
    writeFileSync(file, JSON.stringify(model));
    const { parameters } = betafitJson(["fit", "-", "--model", file, "--intervals", "profile"], {
      input: csv(OUTBREAK),
    });
    expect(parameters.constructor.estimate).toBeCloseTo(2, 0);
    expect(parameters.constructor.lower).toBeLessThan(parameters.constructor.estimate);
  });
});
