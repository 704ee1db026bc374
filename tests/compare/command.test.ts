import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readSeries } from "../../src/data/read.ts";
import { renderReport } from "../../src/report/report.ts";
import { compare } from "../../src/workflows/compare/compare.ts";
import { readStored } from "../../src/workflows/compare/stored.ts";
import { fit } from "../../src/workflows/fit.ts";
import { betafit, temporaryFolder } from "../support/command.ts";

const FILE = "examples/boarding-school-flu.csv";
const SCHOOL = ["compare", FILE, "--population", "763"];
const school = await readSeries(readFileSync(FILE), { population: 763 });

test("a comparison is written, survives a failure, and is drawn again from its result", () => {
  const out = join(temporaryFolder(), "out");
  const read = (name) => readFileSync(join(out, name), "utf8");
  const lists = [
    "--methods",
    "trajectory,tsir",
    "--observe",
    "prevalence",
    "--set",
    "rho=1",
    "--family",
    "poisson,negbin",
  ];
  const { status, stdout, stderr } = betafit([...SCHOOL, ...lists, "--json", "--out", out]);
  expect(status).toBe(0);
  expect(stderr).toContain("2 of 4 fits could not be made");
  const { fits } = JSON.parse(stdout);
  expect(fits.map(({ name, error }) => [name, typeof error])).toEqual([
    ["trajectory, poisson", "undefined"],
    ["trajectory, negbin", "undefined"],
    ["tsir, poisson", "string"],
    ["tsir, negbin", "string"],
  ]);
  expect(JSON.parse(read("result.json")).fits).toEqual(fits);
  expect(read("summary.csv").trim().split("\n")).toHaveLength(5);
  expect(JSON.parse(read("fits/trajectory-negbin/result.json")).logLik).toBe(fits[1].logLik);
  const report = read("report.html");
  expect(report).toContain("Likelihood profiles");
  rmSync(join(out, "report.html"));
  expect(betafit(["report", out]).status).toBe(0);
  expect(read("report.html")).toBe(report);

  writeFileSync(join(out, "result.json"), stdout.replace('"transmission"', '"lost"'));
  expect(betafit(["report", out])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('"transmission" is missing'),
  });
});

test("where no fit can be made, the input is at fault", () => {
  const { status, stdout, stderr } = betafit(["compare", FILE]);
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toContain("--population");
});

test("each fit is the one that fit gives, and users' text stays text", async () => {
  const series = { ...school, name: "<img src=x onerror=alert(1)>" };
  const options = { method: "trajectory", observe: "prevalence", intervals: "wald", set: { rho: 1 } };
  const comparison = await compare(series, { ...options, family: ["poisson", "negbin"] });
  const { name, seconds, ...second } = comparison.fits[1];
  expect([name, seconds > 0]).toEqual(["negbin", true]);
  expect(second).toEqual(await fit(series, { ...options, family: "negbin" }));
  expect(await readStored(JSON.stringify(comparison))).toEqual(comparison);
  const html = await renderReport(comparison);
  expect(html).toContain("By AIC negbin fits best");
  expect(html).not.toContain("<img");
});

test("a cancellation is not mistaken for failed fits", async () => {
  const controller = new AbortController();
  const onProgress = ({ done }) => done > 0 && controller.abort(new Error("stop"));
  await expect(
    compare(school, { observe: "prevalence", signal: controller.signal, onProgress }),
  ).rejects.toThrow("stop");
});
