import { type Rows, zeros } from "./linear.ts";
import type { OdeSystem, Stepper } from "./ode-step.ts";

/** Substeps of each row of the extrapolation table. One substep would leave fast components lagging. */
const SUBSTEPS = [2, 3, 4, 5, 6, 7];
const DIFFERENCE = 1e-7;

/** Factorises in place with row exchanges, which it records in `pivots`. */
function factoriseLu(matrix: Rows, pivots: Int32Array): void {
  const n = matrix.length;
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let i = k + 1; i < n; i++) if (Math.abs(matrix[i][k]) > Math.abs(matrix[best][k])) best = i;
    pivots[k] = best;
    const top = matrix[best];
    matrix[best] = matrix[k];
    matrix[k] = top;
    for (let i = k + 1; i < n; i++) {
      const row = matrix[i];
      if (row[k] === 0) continue;
      row[k] /= top[k];
      for (let j = k + 1; j < n; j++) row[j] -= row[k] * top[j];
    }
  }
}

/** Solves in place for the block of `x` that begins at `offset`. */
function solveLu(factor: Rows, pivots: Int32Array, x: Float64Array, offset: number): void {
  const n = factor.length;
  for (let i = 0; i < n; i++) {
    let rest = x[offset + pivots[i]];
    x[offset + pivots[i]] = x[offset + i];
    for (let k = 0; k < i; k++) rest -= factor[i][k] * x[offset + k];
    x[offset + i] = rest;
  }
  for (let i = n - 1; i >= 0; i--) {
    let rest = x[offset + i];
    for (let k = i + 1; k < n; k++) rest -= factor[i][k] * x[offset + k];
    x[offset + i] = rest / factor[i][i];
  }
}

/**
 * The linearly implicit Euler method, extrapolated to order 6. It damps fast components at any step, and its
 * order needs no exact Jacobian: the leading block's, by differences, serves the sensitivities too.
 */
export class StiffStepper implements Stepper {
  readonly order = SUBSTEPS.length;
  readonly next: Float64Array;
  readonly error: Float64Array;
  private readonly jacobian: Rows;
  private readonly factor: Rows;
  private readonly pivots: Int32Array;
  private readonly table: Rows;
  private readonly change: Float64Array;

  constructor(private readonly system: OdeSystem) {
    this.next = new Float64Array(system.length);
    this.change = new Float64Array(system.length);
    this.error = new Float64Array(system.size);
    this.jacobian = zeros(system.size);
    this.factor = zeros(system.size);
    this.pivots = new Int32Array(system.size);
    this.table = zeros(SUBSTEPS.length, system.length);
  }

  attempt(time: number, step: number, y: Float64Array, slope: Float64Array): void {
    const { table, next, error } = this;
    this.differentiate(time, y, slope);
    for (let row = 0; row < SUBSTEPS.length; row++) {
      this.eulerSteps(time, step / SUBSTEPS[row], SUBSTEPS[row], y, slope, table[row]);
      // Neville's scheme, in place: table[0] ends with the highest order and table[1] with the next.
      for (let k = row - 1; k >= 0; k--) {
        const weight = 1 / (SUBSTEPS[row] / SUBSTEPS[k] - 1);
        const finer = table[k + 1];
        const coarser = table[k];
        for (let i = 0; i < y.length; i++) coarser[i] = finer[i] + weight * (finer[i] - coarser[i]);
      }
    }
    for (let i = 0; i < y.length; i++) next[i] = y[i] + table[0][i];
    for (let i = 0; i < error.length; i++) error[i] = table[0][i] - table[1][i];
  }

  slopeAtNext(time: number, slope: Float64Array): void {
    this.system.slope(time, this.next, slope);
  }

  /** The fastest decay of any one component, at the last attempt. */
  fastestRate(): number {
    return this.jacobian.reduce((fastest, row, i) => Math.max(fastest, -row[i]), 0);
  }

  private differentiate(time: number, y: Float64Array, slope: Float64Array): void {
    const { system, next: moved, change, jacobian } = this;
    moved.set(y);
    for (let j = 0; j < system.size; j++) {
      const shift = DIFFERENCE * (Math.abs(y[j]) + DIFFERENCE);
      moved[j] = y[j] + shift;
      system.slope(time, moved, change);
      moved[j] = y[j];
      for (let i = 0; i < system.size; i++) jacobian[i][j] = (change[i] - slope[i]) / shift;
    }
  }

  /** Sums the changes rather than the states, as extrapolation magnifies rounding error. */
  private eulerSteps(
    time: number,
    h: number,
    count: number,
    y: Float64Array,
    slope: Float64Array,
    total: Float64Array,
  ): void {
    const { system, jacobian, factor, pivots, change, next: state } = this;
    for (let i = 0; i < system.size; i++) {
      for (let j = 0; j < system.size; j++) factor[i][j] = (i === j ? 1 : 0) - h * jacobian[i][j];
    }
    factoriseLu(factor, pivots);
    total.fill(0);
    change.set(slope);
    for (let k = 0; k < count; k++) {
      if (k > 0) system.slope(time + k * h, state, change);
      for (let offset = 0; offset < y.length; offset += system.size) solveLu(factor, pivots, change, offset);
      for (let i = 0; i < y.length; i++) {
        total[i] += h * change[i];
        state[i] = y[i] + total[i];
      }
    }
  }
}
