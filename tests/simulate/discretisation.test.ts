import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  correctedRate,
  matchGrowth,
  steppedGrowthRate,
  steppedMeanStay,
  steppedReproductionNumber,
  steppedStayCv2,
} from "../../src/model/discretisation.ts";

const between = (min, max) => fc.double({ min, max, noNaN: true });
const holds = (...args) => fc.assert(fc.property(...args), { seed: 1, numRuns: 100 });

/** The probability that a stay lasts 1, 2, 3, … steps. */
function stayLengths(rate, dt) {
  const leave = 1 - Math.exp(-rate * dt);
  return Array.from({ length: 5000 }, (_, k) => ({ length: (k + 1) * dt, p: leave * (1 - leave) ** k }));
}
const moment = (stays, f) => stays.reduce((total, { length, p }) => total + p * f(length), 0);

describe("discretisation", () => {
  test("the mean and CV² are those of the geometric stay, summed term by term", () => {
    const stays = stayLengths(0.7, 0.4);
    const mean = moment(stays, (x) => x);
    expect(steppedMeanStay(0.7, 0.4)).toBeCloseTo(mean, 10);
    expect(steppedStayCv2(0.7, 0.4)).toBeCloseTo(
      moment(stays, (x) => (x / mean - 1) ** 2),
      10,
    );
  });

  test("a corrected rate keeps the mean stay and R whatever the step", () => {
    holds(between(0.01, 10), between(0, 0.99), between(0.2, 20), (gamma, share, R) => {
      const dt = share / gamma;
      const rate = correctedRate(gamma, dt);
      expect(steppedMeanStay(rate, dt) * gamma).toBeCloseTo(1, 9);
      expect(steppedStayCv2(rate, dt)).toBeCloseTo(1 - share, 9);
      expect(steppedReproductionNumber(steppedGrowthRate(R * gamma, rate, dt), rate, dt)).toBeCloseTo(R, 8);
    });
  });

  test("the growth rate is that of the stepped equations in a very large population", () => {
    const [beta, gamma, dt, N] = [2, 1, 0.25, 1e15];
    let infectives = 1;
    for (let step = 0; step < 20; step++) {
      infectives = -N * Math.expm1((-beta * infectives * dt) / N) + infectives * Math.exp(-gamma * dt);
    }
    expect(steppedGrowthRate(beta, gamma, dt)).toBeCloseTo(Math.log(infectives) / 5, 9);
  });

  test("R solves the Euler-Lotka equation of the geometric generation interval", () => {
    const discounted = moment(stayLengths(0.5, 0.3), (x) => Math.exp(-0.8 * x));
    expect(steppedReproductionNumber(0.8, 0.5, 0.3)).toBeCloseTo(1 / discounted, 9);
  });

  test("matched parameters give back the growth rate and R", () => {
    for (const [r, R] of [
      [1, 2],
      [-0.2, 0.7],
    ]) {
      const { beta, generationTime } = matchGrowth(r, R, 0.5);
      expect(beta * generationTime).toBeCloseTo(R, 12);
      expect(steppedGrowthRate(beta, correctedRate(1 / generationTime, 0.5), 0.5)).toBeCloseTo(r, 12);
    }
  });

  test("a step of 0 is continuous time", () => {
    expect(correctedRate(3, 0)).toBe(3);
    expect(steppedGrowthRate(2, 0.5, 0)).toBe(1.5);
    expect(matchGrowth(1, 2, 0)).toEqual({ beta: 2, generationTime: 1 });
  });

  test.each([
    [() => correctedRate(2, 0.5), /shorter than the mean stay/],
    [() => correctedRate(Number.NaN, 0.5), /finite/],
    [() => steppedMeanStay(0, 1), /above 0/],
    [() => steppedReproductionNumber(-2, 1, 0.1), /cannot fall/],
    [() => matchGrowth(0, 1, 0.1), /do not determine/],
    [() => matchGrowth(1, 0.5, 0.1), /do not determine/],
    [() => matchGrowth(1, 2, 1), /shorter step/],
  ])("impossible values are refused (%#)", (attempt, message) => {
    expect(attempt).toThrow(message);
  });
});
