import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { betafit, temporaryFolder } from "../support/command.ts";
import { syntheticResult } from "./synthetic-result.ts";

const TEXT = JSON.stringify(syntheticResult({ reports: 12 }));

function folderWith(files) {
  const folder = temporaryFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

it("rebuilds the report in a result's folder and leaves the result alone", () => {
  const folder = folderWith({ "result.json": TEXT, "report.html": "stale" });
  const { status, stdout, stderr } = betafit(["report", folder]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^The transmission rate/);
  expect(stderr).toContain("no upper limit for k");
  expect(readFileSync(join(folder, "report.html"), "utf8")).toContain("Harbour town");
  expect(readFileSync(join(folder, "result.json"), "utf8")).toBe(TEXT);
  expect(readdirSync(folder)).toEqual(expect.arrayContaining(["beta.svg", "transmission.csv"]));
});

it("writes a result from standard input to --out", () => {
  const out = join(temporaryFolder(), "new");
  expect(betafit(["report", "-"], { input: TEXT }).stderr).toContain("Give --out");
  const { stdout } = betafit(["report", "-", "--out", out, "--json"], { input: TEXT });
  expect(JSON.parse(stdout)).toEqual(JSON.parse(TEXT));
  expect(["result.json", "report.html"].map((name) => existsSync(join(out, name)))).toEqual([true, true]);
});

it("does not replace the report of another result in the same folder", () => {
  const folder = folderWith({ "other.json": TEXT, "report.html": "another run's" });
  const { status, stderr } = betafit(["report", join(folder, "other.json")]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("--force")]);
  expect(readFileSync(join(folder, "report.html"), "utf8")).toBe("another run's");
});

it("refuses a result that is cut short, and writes nothing", () => {
  const folder = folderWith({ "result.json": TEXT.slice(0, 500) });
  const { status, stdout, stderr } = betafit(["report", folder]);
  expect([status, stdout, stderr]).toEqual([2, "", expect.stringContaining("not valid JSON")]);
  expect(readdirSync(folder)).toEqual(["result.json"]);
});
