import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { betafit, betafitJson, temporaryFolder } from "../support/command.ts";

test("a forecast lies beside its fit, with a fan chart, and does not depend on the threads", () => {
  const out = temporaryFolder();
  const model = ["--population", "763", "--model", "sibr", "--observe", "prevalence", "--set", "delta=1/3"];
  const fitting = ["--to", "9", "--method", "trajectory", "--intervals", "wald", "--out", out];
  expect(betafit(["fit", "examples/boarding-school-flu.csv", ...model, ...fitting]).status).toBe(0);
  const before = readFileSync(join(out, "result.json"), "utf8");

  const flags = ["forecast", out, "--horizon", "5", "--draws", "50"];
  const { stdout, status } = betafit([...flags, "--threads", "1", "--out", out]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/ahead +day +median +95% lower +upper\n +1 +10 /);
  expect(readFileSync(join(out, "result.json"), "utf8")).toBe(before);
  expect(readdirSync(out)).toEqual(expect.arrayContaining(["forecast.csv", "forecast.html", "forecast.svg"]));
  const stored = JSON.parse(readFileSync(join(out, "forecast.json"), "utf8"));
  expect(stored.rows.map(({ time }) => time)).toEqual([10, 11, 12, 13, 14]);
  expect(betafitJson([...flags, "--threads", "2"])).toEqual(stored);
});
