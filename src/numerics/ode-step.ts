// What the two steppers of the ODE solver share.

export interface OdeSystem {
  /**
   * The number of leading components that form a closed system. Only they decide the step, so that a path is
   * the same with and without its sensitivities, which follow in blocks of this size.
   */
  size: number;
  /** The number of components, a multiple of `size`. */
  length: number;
  slope(time: number, y: Float64Array, out: Float64Array): void;
}

export interface Stepper {
  /** The error estimate shrinks as this power of the step. */
  order: number;
  /** Writes the solution one step on to `next`, and its estimated error to `error`. `slope` is that at `y`. */
  attempt(time: number, step: number, y: Float64Array, slope: Float64Array): void;
  /** Overwrites `slope` with that at `next`, which is reached at `time`. */
  slopeAtNext(time: number, slope: Float64Array): void;
  next: Float64Array;
  error: Float64Array;
}
