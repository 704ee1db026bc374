import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { compile } from "../../src/model/expression/compile.ts";
import { derivative } from "../../src/model/expression/derivative.ts";
import { FormulaError, parseFormula } from "../../src/model/expression/parse.ts";
import { evaluate } from "../../src/model/expression/tree.ts";

const NAMES = ["x", "y"];
const parse = (text) => parseFormula(text, (name) => ({ kind: "parameter", index: NAMES.indexOf(name) }));
const at = (expr, values) => evaluate(expr, ({ index }) => values[index]);

/** Formulas that are smooth and finite wherever x and y are positive. */
const { smooth } = fc.letrec((tie) => ({
  smooth: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom("x", "y", "2", "0.5", "pi"),
    fc
      .tuple(
        fc.constantFrom("(A + B)", "(A - B)", "A * B", "A / (1 + (B)^2)", "(1 + (A)^2) ^ sin(B)"),
        tie("smooth"),
        tie("smooth"),
      )
      .map(([shape, a, b]) => shape.replace("A", a).replace("B", b)),
    fc
      .tuple(
        fc.constantFrom("sin(A)", "cos(A)", "exp(sin(A))", "log(2 + cos(A))", "sqrt(1 + (A)^2)", "(-A)"),
        tie("smooth"),
      )
      .map(([shape, a]) => shape.replace("A", a)),
  ),
}));
const point = fc.tuple(
  fc.double({ min: 0.2, max: 2, noNaN: true }),
  fc.double({ min: 0.2, max: 2, noNaN: true }),
);

describe("formulas", () => {
  test.each([
    ["1 + 2 * 3", 7],
    ["2 ^ 3 ^ 2", 512],
    ["-x ^ 2", -9],
    ["2 ^ -1", 0.5],
    ["12 / x / 2", 2],
    ["x - y - 1", -3],
    ["1e-2 * .5", 0.005],
    ["min(x, y, 1) + max(x, y)", 6],
    ["if(x < y, abs(-x), y)", 3],
    ["(x >= 3) + (x == y) + (x != y)", 2],
    ["cos(2 * pi) + log(exp(y)) + sqrt(4)", 8],
  ])("%s is %d", (text, value) => {
    expect(at(parse(text), [3, 5])).toBeCloseTo(value, 12);
  });

  test.each([
    ["x ** 2", 3, /with \^/],
    ["2 x", 2, /operator/],
    ["(x + 1", 6, /bracket/],
    ["exq(x)", 0, /"exp"/],
    ["1 < x < 2", 6, /\(a < b\)/],
    ["if(x, 1)", 0, /condition/],
    ["x; process.exit()", 1, /operator/],
  ])("%s is refused at its place", (text, offset, remedy) => {
    expect(() => parse(text)).toThrow(
      expect.objectContaining({ offset, remedy: expect.stringMatching(remedy) }),
    );
  });

  test("nesting is allowed to 100 deep and no further", () => {
    const nested = (depth) => `${"(".repeat(depth)}x${")".repeat(depth)}`;
    expect(at(parse(nested(100)), [3])).toBe(3);
    expect(() => parse(nested(101))).toThrow(/100 deep/);
    expect(() => parse(nested(1e6))).toThrow(FormulaError);
  });

  test("compiled code gives what the tree does", () => {
    const agree = fc.property(smooth, point, (text, values) => {
      const out = new Float64Array(1);
      compile([parse(text)])([], values, [], out);
      expect(out[0]).toBeCloseTo(at(parse(text), values), 9);
    });
    fc.assert(agree, { seed: 1 });
  });

  test("derivatives agree with central differences", () => {
    const agree = fc.property(smooth, point, (text, [x, y]) => {
      const expr = parse(text);
      const difference = (at(expr, [x + 1e-6, y]) - at(expr, [x - 1e-6, y])) / 2e-6;
      const slope = at(derivative(expr, { kind: "parameter", index: 0 }), [x, y]);
      expect(Math.abs(slope - difference)).toBeLessThan(1e-5 * (1 + Math.abs(slope)));
    });
    fc.assert(agree, { seed: 2, numRuns: 300 });
  });

  test("derivatives follow the branch that is taken", () => {
    const slope = (text, x) => at(derivative(parse(text), { kind: "parameter", index: 0 }), [x, 2]);
    expect([slope("min(x^2, y)", 1), slope("min(x^2, y)", 3)]).toEqual([2, 0]);
    expect([slope("abs(x)", -1), slope("if(x < y, 3 * x, 5 * x)", 4)]).toEqual([-1, 5]);
  });

  test("any text gives an expression or a clear error", () => {
    const pieces = fc.constantFrom(..."xy01.e+-*/^(),<=>! `\n".split(""), "exp", "if", "min", "1e999", "é");
    const text = fc.oneof(
      fc.array(pieces, { maxLength: 14 }).map((parts) => parts.join("")),
      fc.string({ unit: "binary" }),
    );
    const survives = fc.property(text, (source) => {
      try {
        expect(["number", "parameter", "call"]).toContain(parse(source).kind);
      } catch (error) {
        expect(error).toBeInstanceOf(FormulaError);
        expect(error.offset).toBeLessThanOrEqual(source.length);
      }
    });
    fc.assert(survives, { seed: 3, numRuns: 3000 });
  });
});
