import { describe, expect, test } from "vitest";
import { OdeSolver } from "../../src/numerics/ode.ts";

function solve(slope, start, times, size = start.length) {
  let calls = 0;
  const counted = (time, y, out) => {
    calls++;
    slope(time, y, out);
  };
  const solver = new OdeSolver({ size, length: start.length, slope: counted }, 1e-8);
  const y = Float64Array.from(start);
  const reached = times.slice(1).every((to, i) => solver.advance(times[i], to, y, () => true));
  return { y, reached, calls, time: solver.time };
}

const expectRelative = (value, truth, tolerance) =>
  expect(Math.abs(value / truth - 1)).toBeLessThan(tolerance);

describe("the ODE solver", () => {
  test("follows a state down 26 orders of magnitude and back", () => {
    const slope = (t, y, out) => out.set([-30 * Math.sin(t) * y[0]]);
    expectRelative(solve(slope, [1], [0, Math.PI]).y[0], Math.exp(-60), 1e-6);
    expectRelative(solve(slope, [1], [0, 2 * Math.PI]).y[0], 1, 1e-6);
  });

  test("solves Robertson's stiff kinetics as deSolve's radau does", () => {
    const slope = (_, [a, b, c], out) =>
      out.set([-0.04 * a + 1e4 * b * c, 0.04 * a - 1e4 * b * c - 3e7 * b * b, 3e7 * b * b]);
    const { y, calls } = solve(slope, [1, 0, 0], [0, 40]);
    [0.7158270687, 9.185534765e-6, 0.2841637457].forEach((truth, i) => {
      expectRelative(y[i], truth, 1e-6);
    });
    // Explicit steps alone take over 200,000.
    expect(calls).toBeLessThan(20_000);
  });

  test("carries a sensitivity through a stiff stretch", () => {
    // x' = -x and z' = x - k z, with their derivatives by k.
    const k = 1e6;
    const slope = (_, [x, z, dx, dz], out) => out.set([-x, x - k * z, -dx, dx - k * dz - z]);
    const { y, calls } = solve(slope, [1, 0, 0, 0], [0, 1, 2, 3], 2);
    expectRelative(y[1], Math.exp(-3) / (k - 1), 1e-6);
    expectRelative(y[3], -Math.exp(-3) / (k - 1) ** 2, 1e-5);
    expect(calls).toBeLessThan(20_000);
  });

  test("steps over an undeclared jump that fills an empty state", () => {
    const { y, reached } = solve((t, _, out) => out.set([t > 1000.3 ? 2 : 0]), [0], [1000, 1001]);
    expect(reached).toBe(true);
    expectRelative(y[0], 1.4, 1e-7);
  });

  test("stops where the solution blows up", () => {
    const { reached, time } = solve((_, y, out) => out.set([y[0] ** 2]), [1], [0, 2]);
    expect(reached).toBe(false);
    expect(time).toBeCloseTo(1, 5);
  });
});
