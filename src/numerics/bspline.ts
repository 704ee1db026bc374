import { type Rows, zeros } from "./linear.ts";
import { clamp } from "./summaries.ts";

/** The functions of a basis that are not zero at a point. */
export interface SparseRow {
  indices: number[];
  weights: number[];
}

function cubicWeights(u: number): number[] {
  const v = 1 - u;
  return [v ** 3 / 6, (4 - 3 * u * u * (1 + v)) / 6, (4 - 3 * v * v * (1 + u)) / 6, u ** 3 / 6];
}

/** `size` (at least 4) cubic B-splines on even knots, at a position from 0 to 1; level beyond the ends. */
export function cubicBasis(position: number, size: number): SparseRow {
  const x = clamp(position, 0, 1) * (size - 3);
  const piece = Math.min(Math.floor(x), size - 4);
  return { indices: [piece, piece + 1, piece + 2, piece + 3], weights: cubicWeights(x - piece) };
}

/** `size` (at least 4) cubic B-splines of period 1; spline j peaks at j / size. */
export function cyclicCubicBasis(position: number, size: number): SparseRow {
  const x = (position - Math.floor(position)) * size;
  const piece = Math.floor(x);
  return { indices: [-1, 0, 1, 2].map((j) => (piece + j + size) % size), weights: cubicWeights(x - piece) };
}

/** Linear interpolation between `size` (at least 2) even points from 0 to 1; level beyond the ends. */
export function linearBasis(position: number, size: number): SparseRow {
  const x = clamp(position, 0, 1) * (size - 1);
  const piece = Math.min(Math.floor(x), size - 2);
  return { indices: [piece, piece + 1], weights: [1 - (x - piece), x - piece] };
}

/** D'D, where D takes first or second differences of neighbouring coefficients (Eilers and Marx 1996). */
export function differencePenalty(size: number, order: 1 | 2, cyclic: boolean): Rows {
  const stencil = order === 1 ? [-1, 1] : [1, -2, 1];
  const matrix = zeros(size);
  for (let row = 0; row < (cyclic ? size : size - order); row++) {
    for (let a = 0; a <= order; a++) {
      for (let b = 0; b <= order; b++) matrix[(row + a) % size][(row + b) % size] += stencil[a] * stencil[b];
    }
  }
  return matrix;
}

/** The rank of `differencePenalty`, and the log of the product of its positive eigenvalues. */
export function differencePenaltySpectrum(
  size: number,
  order: 1 | 2,
  cyclic: boolean,
): { rank: number; logDeterminant: number } {
  if (cyclic) return { rank: size - 1, logDeterminant: 2 * order * Math.log(size) };
  const product = order === 1 ? size : (size * size * (size * size - 1)) / 12;
  return { rank: size - order, logDeterminant: Math.log(product) };
}
