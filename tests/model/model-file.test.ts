import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { InputError } from "../../src/common/errors.ts";
import { bindModel } from "../../src/model/bind.ts";
import { BUILT_INS } from "../../src/model/built-ins.ts";
import { defineModel } from "../../src/model/define.ts";
import { planModel } from "../../src/model/plan.ts";
import { MODEL_SCHEMA } from "../../src/model/schema.ts";
import { seriesOf } from "../support/series.ts";

const TEXT = `initial: { S: N - I0, I: I0 }
flows:
  infection: { from: S, to: I, rate: beta * I / N }
  removal: { from: I, rate: gamma }
parameters:
  beta: { start: 2, prior: "lognormal(0, 1)" }
  gamma: 1
  N: 1e5
  I0: { start: 10 }
  rho: { start: 0.7, range: [0, 1] }
observe:
  cases: { incidence: infection, reporting: rho, family: negbin, size: 20 }
`;
const series = seriesOf([3, 8, 20, 40]);
const load = async (text) =>
  bindModel((await planModel(series, { model: defineModel(text, "m.yaml") }, "stochastic")).spec, series);

describe("model files", () => {
  test("YAML, JSON and an object give the same model", () => {
    const model = defineModel(TEXT);
    expect(defineModel(JSON.stringify(model))).toEqual(model);
    expect(defineModel(structuredClone(model))).toEqual(model);
    expect(model.parameters.N).toBe(1e5);
  });

  test.each(Object.keys(BUILT_INS))("the built-in %s is an ordinary model file", (name) => {
    expect(defineModel(JSON.stringify(BUILT_INS[name]))).toEqual(BUILT_INS[name]);
  });

  test.each([
    ["beta * I / N", "bta * I / N", { line: 3, column: 38 }, /"bta".*"beta"/],
    ["beta * I / N", "beta * I / / N", { line: 3, column: 49 }, /cannot stand here/],
    ["from: I, rate", "from: J, rate", { line: 4 }, /no compartment "J"/],
    ["rate: gamma", "rat: gamma", { line: 4 }, /no key "rat".*"rate"/],
    ["incidence: infection", "incidence: infections", { line: 12 }, /no flow.*"infection"/],
    ["negbin, size: 20", "negbin", { line: 12 }, /needs its size/],
    ["negbin, size", "poisson, size", { line: 12 }, /has no size/],
    ["start: 0.7", "start: 1.7", { line: 10 }, /range/],
    ["gamma: 1", "gamma: 2 * gamma", { line: 7 }, /gamma/],
    ["lognormal(0, 1)", "lognormal(0, -1)", { line: 6 }, /not a distribution/],
    ["  gamma: 1\n", "  gamma: 1\n  gamma: 2\n", { line: 8 }, /./],
    ["initial:", "format: 2\ninitial:", { line: 1 }, /later version/],
  ])("%s changed to %s is refused at its place", async (right, wrong, place, message) => {
    const error = await load(TEXT.replace(right, wrong)).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.place).toMatchObject({ file: "m.yaml", ...place });
    expect(error.message).toMatch(message);
  });

  test.each(["constructor", "toString", "values", "Math"])("a parameter may be called %s", async (name) => {
    const { parameters } = await load(TEXT.replaceAll("gamma", name));
    expect(parameters.find((each) => each.name === name)).toMatchObject({ value: 1, estimated: false });
  });

  test("an inherited property is no parameter", async () => {
    await expect(load(TEXT.replace("rate: gamma", "rate: constructor"))).rejects.toThrow(/"constructor"/);
  });

  test("200 compartments are the limit", () => {
    const withCompartments = (count) => {
      const model = defineModel(TEXT);
      for (let i = 2; i < count; i++) model.initial[`X${i}`] = 0;
      return model;
    };
    expect(Object.keys(defineModel(withCompartments(200)).initial)).toHaveLength(200);
    expect(() => defineModel(withCompartments(201))).toThrow(/limit is 200/);
  });

  test("aliases that multiply are refused", () => {
    const lines = Array.from({ length: 30 }, (_, i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}, *a${i}]`);
    expect(() => defineModel(["a0: &a0 1", ...lines].join("\n"))).toThrow(InputError);
  });

  test("a damaged file gives a model or a clear error", async () => {
    const insert = fc.oneof(
      fc.constantFrom(
        "",
        "{",
        "}",
        "[",
        ":",
        "\n",
        "null",
        "-1",
        "*a",
        "&a ",
        "S",
        "1/0",
        "varies: walk, ",
        "__proto__",
      ),
      fc.string({ maxLength: 3 }),
    );
    const edits = fc.array(fc.tuple(fc.nat(TEXT.length), fc.nat(8), insert), { minLength: 1, maxLength: 3 });
    const survives = fc.asyncProperty(edits, async (changes) => {
      const text = changes.reduce(
        (now, [at, cut, put]) => now.slice(0, at) + put + now.slice(at + cut),
        TEXT,
      );
      const outcome = await load(text).catch((error) => error);
      if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
      else expect(outcome.compartments.length).toBeGreaterThan(0);
    });
    await fc.assert(survives, { seed: 1, numRuns: 600 });
  });

  test("any value in any place gives a model or a clear error", async () => {
    const pathsIn = (node) =>
      typeof node === "object"
        ? Object.entries(node).flatMap(([key, child]) => [
            [key],
            ...pathsIn(child).map((path) => [key, ...path]),
          ])
        : [];
    const survives = fc.asyncProperty(
      fc.constantFrom(...pathsIn(defineModel(TEXT))),
      fc.jsonValue({ maxDepth: 2 }),
      async (path, value) => {
        const model = structuredClone(defineModel(TEXT));
        path.slice(0, -1).reduce((node, key) => node[key], model)[path.at(-1)] = value;
        const outcome = await load(model).catch((error) => error);
        if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
        else expect(outcome.observations).toHaveLength(1);
      },
    );
    await fc.assert(survives, { seed: 2, numRuns: 500 });
  });

  test("the published JSON Schema is the one in force", () => {
    expect(JSON.parse(readFileSync("model.schema.json", "utf8"))).toEqual(z.toJSONSchema(MODEL_SCHEMA));
  });
});
