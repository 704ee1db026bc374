import type { OdeSystem, Stepper } from "./ode-step.ts";

/** The Runge-Kutta pair of orders 5 and 4 of Dormand and Prince. */
export class ExplicitStepper implements Stepper {
  readonly order = 5;
  readonly next: Float64Array;
  readonly error: Float64Array;
  private readonly stages: Float64Array[];

  constructor(private readonly system: OdeSystem) {
    this.next = new Float64Array(system.length);
    this.error = new Float64Array(system.size);
    this.stages = Array.from({ length: 6 }, () => new Float64Array(system.length));
  }

  attempt(t: number, h: number, y: Float64Array, k1: Float64Array): void {
    const { system, next, error, stages } = this;
    const n = system.length;
    const k2 = stages[0];
    const k3 = stages[1];
    const k4 = stages[2];
    const k5 = stages[3];
    const k6 = stages[4];
    const k7 = stages[5];
    for (let i = 0; i < n; i++) next[i] = y[i] + h * 0.2 * k1[i];
    system.slope(t + 0.2 * h, next, k2);
    for (let i = 0; i < n; i++) next[i] = y[i] + h * (0.075 * k1[i] + 0.225 * k2[i]);
    system.slope(t + 0.3 * h, next, k3);
    for (let i = 0; i < n; i++) next[i] = y[i] + (h / 45) * (44 * k1[i] - 168 * k2[i] + 160 * k3[i]);
    system.slope(t + 0.8 * h, next, k4);
    for (let i = 0; i < n; i++) {
      next[i] = y[i] + (h / 6561) * (19372 * k1[i] - 76080 * k2[i] + 64448 * k3[i] - 1908 * k4[i]);
    }
    system.slope(t + (8 / 9) * h, next, k5);
    for (let i = 0; i < n; i++) {
      const total = 477901 * k1[i] - 1806240 * k2[i] + 1495424 * k3[i] + 46746 * k4[i] - 45927 * k5[i];
      next[i] = y[i] + (h / 167904) * total;
    }
    system.slope(t + h, next, k6);
    for (let i = 0; i < n; i++) {
      const total = 12985 * k1[i] + 64000 * k3[i] + 92750 * k4[i] - 45927 * k5[i] + 18656 * k6[i];
      next[i] = y[i] + (h / 142464) * total;
    }
    system.slope(t + h, next, k7);
    for (let i = 0; i < system.size; i++) {
      const early = 26341 * k1[i] - 90880 * k3[i] + 790230 * k4[i];
      error[i] = (h / 21369600) * (early - 1086939 * k5[i] + 895488 * k6[i] - 534240 * k7[i]);
    }
  }

  slopeAtNext(_time: number, slope: Float64Array): void {
    slope.set(this.stages[5]);
  }
}
