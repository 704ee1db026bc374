// The filter's knowledge is one array: `size` means, then the lower triangle of their covariance, by rows.

export function momentsLength(size: number): number {
  return size + (size * (size + 1)) / 2;
}

export function covarianceIndex(size: number, i: number, j: number): number {
  return i >= j ? size + (i * (i + 1)) / 2 + j : size + (j * (j + 1)) / 2 + i;
}

/** Sets a running total back to a certain zero. */
export function clearTotal(moments: Float64Array, size: number, index: number): void {
  moments[index] = 0;
  for (let j = 0; j < size; j++) moments[covarianceIndex(size, index, j)] = 0;
}

/**
 * `fresh` chooses step sizes and quadrature nodes. The others repeat the last fresh pass with its choices, so
 * that differences between the passes are smooth: `same-curves` where no coefficient has changed since then.
 */
export type Pass = "fresh" | "same-curves" | "other-curves";

/** How the mean and covariance of a model move between reports. */
export interface Dynamics {
  size: number;
  /** For each observation, the position of its true count. */
  targets: number[];
  /** The positions of the running totals of flows, which each report starts from zero. */
  totals: number[];
  /** For each compartment, its position, or -1 where nothing that is fitted or reported depends on it. */
  positions: number[];
  /** Null where the initial state is negative or not a number. */
  start(values: Float64Array): Float64Array | null;
  /** To the end of a report. False where the model cannot be run. */
  advance(moments: Float64Array, report: number, values: Float64Array, pass: Pass): boolean;
  /** The curves' coefficients, as parameters, that the last fresh pass over a report used. */
  visitCoefficients(report: number, visit: (index: number) => void): void;
}
