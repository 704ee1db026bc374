import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { boundsWithin, piecesOf } from "../../src/engines/gillespie/input-bounds.ts";
import { BOUNDS_OF } from "../../src/engines/gillespie/intervals.ts";
import { exactSimulator } from "../../src/engines/gillespie/simulate.ts";
import { bindModel } from "../../src/model/bind.ts";
import { call, constant } from "../../src/model/expression/tree.ts";
import { inputsAt, startingValues } from "../../src/model/inputs.ts";
import { Random } from "../../src/numerics/random.ts";
import { gammainc } from "../../src/numerics/special.ts";
import { mean, variance } from "../../src/numerics/summaries.ts";
import { seriesOf } from "../support/series.ts";

function modelOf(file, reports, { period = null, t0 = null, ...layout } = {}) {
  const observe = { cases: { incidence: Object.keys(file.flows)[0], family: "poisson" } };
  return bindModel({ file: { observe, ...file }, t0, period }, seriesOf(Array(reports).fill(null), layout));
}

async function pathsOf(model, runs) {
  const simulate = exactSimulator(model, startingValues(model));
  const random = new Random(1);
  const paths = [];
  for (let run = 0; run < runs; run++) paths.push(await simulate(random));
  return paths;
}

const arrivals = (rate, parameters = {}) => ({
  initial: { X: 0, Y: 3 },
  flows: { in: { to: "X", rate } },
  parameters,
});

function integral(f, from, to, steps = 200_000) {
  let total = 0;
  for (let i = 0; i < steps; i++) total += f(from + ((i + 0.5) * (to - from)) / steps);
  return (total * (to - from)) / steps;
}

describe("bounds", () => {
  const number = fc.oneof(
    fc.integer({ min: -3, max: 3 }),
    fc.integer({ min: -800, max: 800 }).map((n) => n / 97),
  );
  const argument = fc.oneof(
    number.map((x) => [x, x, x]),
    fc.tuple(number, number, number).map((three) => three.sort((a, b) => a - b)),
  );

  test.each(Object.keys(BOUNDS_OF))("of %s hold every value between its arguments' bounds", (op) => {
    const property = fc.property(argument, argument, argument, (...args) => {
      const { value } = call(op, ...args.map(([, inside]) => constant(inside)));
      const [low, high] = BOUNDS_OF[op](...args.map(([least, , most]) => [least, most]));
      const rounding = 1e-12 * Math.abs(value);
      return !Number.isFinite(value) || (value >= low - rounding && value <= high + rounding);
    });
    fc.assert(property, { seed: 1, numRuns: 400 });
  });

  test.each([
    { varies: "seasonal", knots: 11 },
    { varies: "seasonal", knots: 4 },
    { varies: "steps", knots: 7 },
    { varies: "term" },
    { varies: "smooth", knots: 9, span: [0.3, 4.1] },
    { varies: "walk", knots: 14 },
    { varies: "breaks:1.3,3.9" },
  ])("of every input hold it, and close in on it: $varies", (beta) => {
    const columns = [{ name: "rain", values: [1, 5, 2, 2, 9] }];
    const file = arrivals("beta + season + t + rain + weekday", { beta });
    const model = modelOf(file, 5, { period: 0.9, unit: "week", columns });
    const random = new Random(2);
    const values = startingValues(model).map(() => random.normal());
    let worstMiss = 0;
    let widest = 0;
    for (const piece of model.series.rows.flatMap((row) => piecesOf(model, model.inputs, row))) {
      if (piece.end - piece.start < 1e-6) continue;
      const at = (share) => piece.start + share * (piece.end - piece.start);
      model.inputs.forEach((input, i) => {
        const bounds = boundsWithin(input, values, piece);
        for (const share of [0.001, 0.2, 0.45, 0.7, 0.999]) {
          const value = inputsAt(model, values, at(share))[i];
          const [narrow, whole] = [bounds(at(share - 1e-5), at(share + 1e-5)), bounds(at(0), at(1))];
          for (const [low, high] of [narrow, whole])
            worstMiss = Math.max(worstMiss, low - value, value - high);
          widest = Math.max(widest, narrow[1] - narrow[0]);
        }
      });
    }
    expect(worstMiss).toBeLessThan(1e-9);
    expect(widest).toBeLessThan(1e-3);
  });
});

describe("the Gillespie engine", () => {
  test.each([
    ["3 * (1 + sin(9 * t))", (t) => 3 * (1 + Math.sin(9 * t))],
    ["5000 * exp(-((t - 0.3137) * 2000)^2)", (t) => 5000 * Math.exp(-(((t - 0.3137) * 2000) ** 2))],
    ["if(sin(40 * t) > 0.9, 30, 0)", (t) => (Math.sin(40 * t) > 0.9 ? 30 : 0)],
    ["Y / (0.2 + Y * t) + Y ^ t - Y * t / 3", (t) => 3 / (0.2 + 3 * t) + 3 ** t - t],
    ["(Y * t - 2) * (t * Y - 2.0) + max(Y * t, 1)", (t) => (3 * t - 2) ** 2 + Math.max(3 * t, 1)],
  ])("arrivals at rate %s are Poisson with the rate's integral", async (formula, rate) => {
    const runs = 3000;
    const counts = (await pathsOf(modelOf(arrivals(formula), 1), runs)).map(([{ flows }]) => flows[0]);
    const expected = integral(rate, 0, 1);
    expect(Math.abs(mean(counts) - expected)).toBeLessThan(4 * Math.sqrt(expected / runs));
    expect(Math.abs(variance(counts) / expected - 1)).toBeLessThan(4 * Math.sqrt((2 + 1 / expected) / runs));
  });

  test("a million arrivals follow a steep curve to a part in a few hundred", async () => {
    const [path] = await pathsOf(modelOf(arrivals("2e5 * exp(2 * cos(5 * t))"), 3), 1);
    path.forEach(({ flows }, i) => {
      const expected = integral((t) => 2e5 * Math.exp(2 * Math.cos(5 * t)), i, i + 1);
      expect(Math.abs(flows[0] - expected)).toBeLessThan(4 * Math.sqrt(expected));
    });
  });

  test("a small forced outbreak has the master equation's distribution, and not that of frozen rates", async () => {
    const N = 8;
    const masterEquation = (beta) => {
      let p = new Float64Array((N + 1) ** 2);
      p[(N - 2) * (N + 1) + 2] = 1;
      const dt = 1e-4;
      for (let step = 0; step < 2 / dt; step++) {
        const next = p.slice();
        const contact = beta((step + 0.5) * dt);
        for (let s = 0; s <= N; s++) {
          for (let i = 1; s + i <= N; i++) {
            const here = s * (N + 1) + i;
            const [infected, removed] = [(p[here] * dt * contact * s * i) / N, p[here] * dt * i];
            next[here] -= infected + removed;
            next[here - 1] += removed;
            if (s > 0) next[here - N] += infected;
          }
        }
        p = next;
      }
      return p;
    };
    const flows = {
      infection: { from: "S", to: "I", rate: "2 * (1 + 0.9 * cos(4 * t)) * I / 8" },
      removal: { from: "I", rate: 1 },
    };
    const runs = 20_000;
    const seen = new Float64Array((N + 1) ** 2);
    for (const [, { state }] of await pathsOf(modelOf({ initial: { S: N - 2, I: 2 }, flows }, 2), runs)) {
      seen[state[0] * (N + 1) + state[1]]++;
    }
    const pValue = (p) => {
      const cells = [...p.keys()].filter((cell) => runs * p[cell] >= 5);
      const statistic = cells.reduce(
        (total, cell) => total + (seen[cell] - runs * p[cell]) ** 2 / (runs * p[cell]),
        0,
      );
      return gammainc(statistic / 2, (cells.length - 1) / 2, true);
    };
    const beta = (t) => 2 * (1 + 0.9 * Math.cos(4 * t));
    expect(pValue(masterEquation(beta))).toBeGreaterThan(0.001);
    expect(pValue(masterEquation((t) => beta(Math.floor(4 * t) / 4)))).toBeLessThan(1e-6);
  });

  test("totals account for every change of state, and leave out what precedes the first report", async () => {
    const flows = {
      birth: { to: "S", rate: 200 },
      infection: { from: "S", to: "I", rate: "3 * I / (S + I)" },
      removal: { from: "I", rate: 1 },
    };
    const [path] = await pathsOf(modelOf({ initial: { S: 500.4, I: 9.7 }, flows }, 4, { t0: -30 }), 1);
    expect(path[0].flows[0]).toBeLessThan(300);
    for (let i = 1; i < 4; i++) {
      const [born, infected, removed] = path[i].flows;
      expect([...path[i].state]).toEqual([
        path[i - 1].state[0] + born - infected,
        path[i - 1].state[1] + infected - removed,
      ]);
      expect(path[i].state.every((count) => Number.isInteger(count) && count >= 0)).toBe(true);
    }
  });

  test("a rate of 0/0 in an empty population is no error", async () => {
    const flows = {
      infection: { from: "S", to: "I", rate: "(5 + t) * I / (S + I)" },
      removal: { from: "I", rate: 2 },
    };
    const paths = await pathsOf(modelOf({ initial: { S: 2, I: 2 }, flows }, 30), 10);
    expect(paths.some((path) => path[29].state.every((count) => count === 0))).toBe(true);
  });

  test.each([
    [
      arrivals("0.01 * (1 + b1 * cos(t))", { b1: 1.2 }),
      /flow "in" is -.* at time [23]\.\d+, with X = \d+, Y = 3, b1 = 1.2/,
    ],
    [arrivals("20 - 7 * X"), /flow "in" is -/],
    [arrivals("1 / abs(t - 1.37)"), /no finite bound at time 1.37/],
    [arrivals("1 + X^2"), /too many to simulate/],
    [
      { initial: { X: 0 }, flows: { in: { to: "X", rate: 1, noise: 0.1 } } },
      /"in" has noise.*--engine steps/,
    ],
  ])("what cannot be simulated is refused (%#)", async (file, message) => {
    await expect(pathsOf(modelOf(file, 5), 20)).rejects.toThrow(message);
  });
});
