import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { dataFile, modelFile, STEP_FLAGS } from "../../bench/workloads.ts";
import { FitError, InputError, loglik, readSeries } from "../../src/index.ts";
import { sum } from "../../src/numerics/summaries.ts";
import { betafit, betafitJson } from "../support/command.ts";
import { seriesOf } from "../support/series.ts";

const workload = (name) => ["loglik", dataFile(name), "--model", modelFile(name), ...STEP_FLAGS.map(String)];
const withoutTimes = (result) => ({ ...result, replicates: result.replicates.map(({ logLik }) => logLik) });
const SIR = { set: { N: 1e5, beta: 1.5, gamma: 1, I0: 5 }, family: "poisson" };

describe("the command", () => {
  test("prints the likelihood as JSON, the same as the library's", async () => {
    const result = betafitJson([...workload("outbreak"), "--replicates", "8", "--seed", "3"]);
    expect(Math.abs(result.logLik + 134.829)).toBeLessThan(4 * result.standardError);
    expect(result.replicates).toEqual(
      Array(8).fill({ logLik: expect.any(Number), seconds: expect.any(Number) }),
    );
    expect(result.logLik).toBeCloseTo(
      Math.log(sum(result.replicates.map(({ logLik }) => Math.exp(logLik))) / 8),
      9,
    );
    expect(sum(result.reports.map(({ logLik }) => logLik))).toBeCloseTo(result.logLik, 1);
    expect(result).toMatchObject({ particles: 2000, dt: 0.1, parameters: { beta: 2, N: 1e5 }, warnings: [] });

    const model = readFileSync(modelFile("outbreak"), "utf8");
    const options = { model, dt: 0.1, stepCorrection: false, replicates: 8, seed: 3 };
    const own = await loglik(await readSeries(readFileSync(dataFile("outbreak"))), options);
    expect(withoutTimes(own)).toEqual(withoutTimes(result));
  });

  test("prints a summary, without an error for a single filter", () => {
    const { status, stdout, stderr } = betafit([...workload("school"), "--replicates", "1"]);
    expect([status, stderr]).toEqual([0, ""]);
    expect(stdout).toMatch(/^Log likelihood +-6[12]\.\d\d\nFilters +1 of 2000 particles/);
  });

  test("gives the same result on any number of threads", () => {
    // Long enough for workers to be started.
    const args = [...workload("seasonal"), "--replicates", "8", "--particles", "3000", "--threads"];
    expect(withoutTimes(betafitJson([...args, "3"]))).toEqual(withoutTimes(betafitJson([...args, "1"])));
  });

  test("names the flow, the time and the parameters where a rate turns negative", () => {
    const { status, stdout, stderr } = betafit([...workload("seasonal"), "--set", "b1=1.2"]);
    expect([status, stdout]).toEqual([1, ""]);
    expect(stderr).toMatch(/flow "infection" is -[\d.e-]+ at time 10\.6.*S = \d+.*b1 = 1\.2/s);
  });

  test("refuses more than 2 GB of particles, and says how many would do", () => {
    const { status, stdout, stderr } = betafit([...workload("seasonal"), "--particles", "1e9"]);
    expect([status, stdout]).toEqual([2, ""]);
    expect(stderr).toMatch(/72 GB.*limit is 2 GB.*--particles 27777777/s);
  });
});

describe("the library", () => {
  test("names a report that the model can hardly explain", async () => {
    const result = await loglik(seriesOf([5, 8, 12, 5000, 20]), SIR);
    expect(result.logLik).toBeLessThan(-1000);
    const { message } = result.warnings.find(({ code }) => code === "filter-collapse");
    expect(message).toContain("explain the report at time 4 (cases = 5000)");
  });

  test("names it too where all particles agree", async () => {
    const observe = { cases: { prevalence: "X", family: "poisson" } };
    const model = { initial: { X: 5 }, flows: { out: { from: "X", rate: 1e-12 } }, observe };
    const { warnings } = await loglik(seriesOf([5, 500, 4]), { model });
    expect(warnings).toMatchObject([{ code: "filter-collapse", message: expect.stringContaining("time 2") }]);
  });

  test("fails, naming the report, where no particle can give a count", async () => {
    const failure = await loglik(seriesOf([0, 0, 3]), { ...SIR, set: { ...SIR.set, I0: 0 } }).catch(
      (error) => error,
    );
    expect(failure).toBeInstanceOf(FitError);
    expect(failure.message).toMatch(/report at time 3 \(cases = 3\).*I = 0.*beta = 1\.5.*iota/);
  });

  test.each([
    [{ family: "negbin", size: -1 }, 'The size of the column "cases" is -1'],
    [{ family: "binomial", reporting: 1.5 }, 'The reporting of the column "cases" is 1.5'],
  ])("says so where %j makes every count impossible", async (settings, message) => {
    const observe = { cases: { prevalence: "X", ...settings } };
    const model = { initial: { X: 50 }, flows: { out: { from: "X", rate: 0.1 } }, observe };
    await expect(loglik(seriesOf([5, 8]), { model })).rejects.toThrow(message);
  });

  test("counts a filter that fails by chance as a likelihood of 0", async () => {
    const options = { ...SIR, set: { ...SIR.set, I0: 1 }, particles: 1, replicates: 20 };
    const { replicates, warnings, logLik } = await loglik(seriesOf([1, 1, 1]), options);
    expect(replicates.map((each) => each.logLik)).toContain(null);
    expect(logLik).toBeCloseTo(
      Math.log(sum(replicates.map((each) => Math.exp(each.logLik ?? -Infinity))) / 20),
      9,
    );
    expect(warnings.map(({ code }) => code)).toContain("filter-failed");
  });

  test("skips missing counts", async () => {
    const [short, long] = await Promise.all(
      [
        [5, 8],
        [5, 8, null, null],
      ].map((counts) => loglik(seriesOf(counts), SIR)),
    );
    expect(long.logLik).toBeCloseTo(short.logLik, 10);
  });

  test("can be cancelled during a long run-up to the data", async () => {
    const controller = new AbortController();
    const onProgress = () => setTimeout(() => controller.abort(new Error("Enough.")));
    const options = { ...SIR, t0: -99_000, dt: 0.01, signal: controller.signal, onProgress };
    await expect(loglik(seriesOf([0, 0, 0]), options)).rejects.toThrow("Enough.");
  });

  test.each([
    [{ set: { N: 1e5, gamma: 1 } }, "no-value"],
    [{ ...SIR, particles: 0 }, "bad-option"],
    [{ ...SIR, particle: 10 }, "unknown-option"],
    [{ ...SIR, dt: 1e-7 }, "too-many-steps"],
    [{ ...SIR, family: "quasipoisson" }, "no-likelihood"],
  ])("refuses %j", async (options, code) => {
    const failure = await loglik(seriesOf([5, 8, 12]), options).catch((error) => error);
    expect(failure).toBeInstanceOf(InputError);
    expect(failure.code).toBe(code);
  });
});
