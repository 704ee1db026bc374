import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createSwarm } from "../../src/engines/particles/swarm.ts";
import { constant, evaluate } from "../../src/model/expression/tree.ts";
import { FAMILIES } from "../../src/model/families.ts";
import { DISPERSION_KEY } from "../../src/model/file.ts";
import { gammaln } from "../../src/numerics/special.ts";
import { indexOf, kernelBench, modelOf, unobserved } from "./support.ts";

const isNear = (actual, expected, tolerance, floor = 0) =>
  actual === expected ||
  (Number.isNaN(actual) && Number.isNaN(expected)) ||
  (Number.isFinite(expected) && Math.abs(actual - expected) <= tolerance * (Math.abs(expected) + floor));

describe("functions of a column", () => {
  const { a, b, perform } = kernelBench();
  const size = (min, max) => fc.integer({ min: 1e4 * min, max: 1e4 * max }).map((x) => 10 ** (x / 1e4));
  const signed = (sizes) => fc.tuple(sizes, fc.constantFrom(-1, 1)).map(([x, sign]) => sign * x);
  const special = fc.constantFrom(0, 1, -1, Infinity, -Infinity, Number.NaN);

  test.each([
    ["exp", Math.exp, fc.oneof(signed(size(-20, 2.75)), signed(size(3, 300)), special), 1e-14],
    ["log", Math.log, fc.oneof(size(-320, 308), size(-0.3, 0.3), special), 1e-13],
    ["log1p", Math.log1p, fc.oneof(size(-30, 30), signed(size(-20, 0)), special), 1e-13],
    ["exitChance", (x) => -Math.expm1(-x), fc.oneof(size(-300, 300), size(-2, 1), fc.constant(0)), 1e-11],
  ])("%s", (operation, expected, numbers, tolerance) => {
    const property = fc.property(fc.array(numbers, { minLength: 8, maxLength: 8 }), (xs) => {
      a.set(xs);
      const out = perform(operation);
      return xs.every((x, i) => isNear(out[i], expected(x), tolerance));
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  test("logRising keeps its digits where log gammas would cancel", () => {
    const property = fc.property(size(-10, 20), fc.nat(300), (start, n) => {
      [a[0], b[0]] = [start, n];
      const logs = Array.from({ length: n }, (_, k) => Math.log(start + k));
      return isNear(
        perform("logRising")[0],
        logs.reduce((x, y) => x + y, 0),
        1e-12,
        10,
      );
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
    [a[0], b[0]] = [0.5, 1e9];
    expect(perform("logRising")[0] / (gammaln(1e9 + 0.5) - gammaln(0.5))).toBeCloseTo(1, 13);
  });
});

test("a tape gives each particle the value of any expression", () => {
  const file = {
    initial: { X: 1 },
    flows: { out: { from: "X", rate: "own * shared" } },
    parameters: { own: 1, shared: 0.37 },
  };
  const model = modelOf(file, unobserved(1));
  const own = indexOf(model, "own");
  const leaf = fc.oneof(
    fc.constantFrom(0, 1, 2, 3, -1.5, 0.3).map(constant),
    fc.constantFrom(
      { kind: "state", index: 0 },
      { kind: "parameter", index: 0 },
      { kind: "parameter", index: 1 },
    ),
  );
  const calls = (ops, arity, tie) =>
    fc.record({
      kind: fc.constant("call"),
      op: fc.constantFrom(...ops),
      args: fc.tuple(...Array(arity).fill(tie)),
    });
  const { expr } = fc.letrec((tie) => ({
    expr: fc.oneof(
      { maxDepth: 3 },
      leaf,
      calls(["negate", "exp", "log", "sqrt", "sin", "cos", "abs"], 1, tie("expr")),
      calls(["+", "-", "*", "/", "^", "min", "max"], 2, tie("expr")),
      calls(["<", "<=", ">", ">=", "==", "!="], 2, tie("expr")),
      calls(["if"], 3, tie("expr")),
    ),
  }));
  const swarm = createSwarm(model, { particles: 300, perParticle: [own] });
  swarm.start(1);
  for (let i = 0; i < swarm.size; i++)
    [swarm.state(0)[i], swarm.parameter(own)[i]] = [i % 7, (i % 11) / 3 - 1.2];
  const property = fc.property(expr, (tree) =>
    swarm.evaluate(tree, 0).every((value, i) => {
      const read = ({ kind, index }) =>
        kind === "state" ? swarm.state(0)[i] : index === own ? swarm.parameter(own)[i] : 0.37;
      return i % 13 > 0 || isNear(value, evaluate(tree, read), 1e-9, 1);
    }),
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});

describe.each(["poisson", "negbin", "negbin1", "binomial", "betabinomial", "normal", "lognormal"])(
  "%s",
  (family) => {
    const counts = [0, 1, 2, 7, 40, 1000, 250_000];
    const background = family.endsWith("binomial") ? {} : { background: "extra" };
    const dispersion = DISPERSION_KEY[family] ? { [DISPERSION_KEY[family]]: "spread" } : {};
    const reported = family === "lognormal" ? counts.slice(1) : counts;
    const model = modelOf(
      {
        initial: { X: 1 },
        flows: { out: { from: "X", rate: 1 } },
        parameters: { rho: 0.5, extra: 0, spread: 1 },
        observe: { cases: { prevalence: "X", reporting: "rho", family, ...background, ...dispersion } },
      },
      reported,
    );

    test.each([[[]], [[0, 1, 2]]])(
      "weighs as the family does, with the parameters %j per particle",
      (perParticle) => {
        const swarm = createSwarm(model, { particles: 1, perParticle });
        const property = fc.property(
          fc.nat(reported.length - 1),
          fc.constantFrom(...counts, 3, 300_000),
          fc.constantFrom(0.01, 0.7, 1),
          fc.constantFrom(0, background.background ? 0.5 : 0),
          fc.constantFrom(0.05, 1, 20, 1e7),
          (report, count, rho, extra, spread) => {
            swarm.setValues(model.parameters.map(({ name }) => ({ rho, extra, spread })[name]));
            swarm.start(1);
            swarm.state(0)[0] = count;
            const expected = FAMILIES[family].logDensity(
              reported[report],
              rho * count + extra,
              spread,
              count,
            );
            return isNear(swarm.weigh(report).logLik, expected, 1e-8, 1);
          },
        );
        fc.assert(property, { seed: 1, numRuns: 400 });
      },
    );
  },
);
