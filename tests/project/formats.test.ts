// What users stored with any release must open in every later one. The fixtures are never edited.
import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { defineModel, fit, forecast, readResult, readSeries, renderReport } from "../../src/index.ts";
import { betafit, betafitJson, temporaryFolder } from "../support/command.ts";

describe("format 1", () => {
  const path = (name) => join("tests/fixtures/format-1", name);
  const read = (name) => readFileSync(path(name), "utf8");

  test("a model file gives the fit that was stored", async () => {
    const series = await readSeries(readFileSync("examples/boarding-school-flu.csv"));
    const [stored] = JSON.parse(read("comparison.json")).fits;
    const { parameters } = await fit(series, { model: defineModel(read("model.yaml")) });
    expect(parameters.beta.estimate).toBeCloseTo(stored.parameters.beta.estimate, 1);
  });

  test("a result opens whole, with its report and a forecast", async () => {
    const result = await readResult(read("result.json"));
    expect(result).toMatchObject(JSON.parse(read("result.json")));
    expect(await renderReport(result)).toContain("<svg");
    expect((await forecast(result, { horizon: 2, draws: 100 })).rows).toHaveLength(2);
  });

  test("a comparison opens whole", () => {
    const opened = betafitJson(["report", path("comparison.json"), "--out", temporaryFolder()]);
    expect(opened).toMatchObject(JSON.parse(read("comparison.json")));
  });

  test("a run folder gets its report again, and is not replaced by another run", () => {
    const folder = temporaryFolder();
    cpSync(path("run"), folder, { recursive: true });
    expect(betafitJson(["report", folder])).toMatchObject(JSON.parse(read("run/result.json")));
    expect(existsSync(join(folder, "traces.svg"))).toBe(true);
    const other = betafit([
      "fit",
      "examples/boarding-school-flu.csv",
      "--model",
      path("model.yaml"),
      "--out",
      folder,
    ]);
    expect(other.status).toBe(2);
    expect(readFileSync(join(folder, "result.json"), "utf8")).toBe(read("run/result.json"));
  });
});
