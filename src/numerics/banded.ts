// Symmetric matrices whose entries lie in a band of varying width. Cost is linear in their size.
import type { SparseRows } from "./sparse.ts";

/** A lower triangle: row i holds columns `first[i]` to i, and entry (i, j) is `values[base[i] + j]`. */
export interface Banded {
  /** Never decreases, so that a factor and the inverse's band fit the same shape. */
  first: Int32Array;
  base: Int32Array;
  values: Float64Array;
}

/** A' diag(weights) A, for a matrix each of whose rows touches only nearby columns. */
export function bandedGram(
  { height, width, starts, columns, values: entries }: SparseRows,
  weights: Float64Array,
): Banded {
  const first = new Int32Array(width);
  for (let i = 0; i < width; i++) first[i] = i;
  for (let row = 0; row < height; row++) {
    let low = width;
    let high = -1;
    for (let k = starts[row]; k < starts[row + 1]; k++) {
      low = Math.min(low, columns[k]);
      high = Math.max(high, columns[k]);
    }
    if (high >= 0) first[high] = Math.min(first[high], low);
  }
  for (let i = width - 2; i >= 0; i--) first[i] = Math.min(first[i], first[i + 1]);
  const base = new Int32Array(width);
  let length = 0;
  for (let i = 0; i < width; i++) {
    base[i] = length - first[i];
    length += i + 1 - first[i];
  }
  const values = new Float64Array(length);
  for (let row = 0; row < height; row++) {
    const from = starts[row];
    const to = starts[row + 1];
    for (let a = from; a < to; a++) {
      const weighted = weights[row] * entries[a];
      const i = columns[a];
      const own = base[i];
      for (let b = from; b <= a; b++) {
        const j = columns[b];
        values[i > j ? own + j : base[j] + i] += weighted * entries[b];
      }
    }
  }
  return { first, base, values };
}

/** The factor L of A = L L'; null where A is not positive definite. */
export function bandedCholesky({ first, base, values: matrix }: Banded): Banded | null {
  const values = matrix.slice();
  for (let i = 0; i < first.length; i++) {
    const row = base[i];
    for (let j = first[i]; j <= i; j++) {
      const other = base[j];
      let rest = values[row + j];
      for (let k = first[i]; k < j; k++) rest -= values[row + k] * values[other + k];
      if (j < i) values[row + j] = rest / values[other + j];
      else if (rest > 0 && rest < Infinity) values[row + j] = Math.sqrt(rest);
      else return null;
    }
  }
  return { first, base, values };
}

/** Solves L L' x = b. */
export function solveBanded({ first, base, values }: Banded, b: Float64Array): Float64Array {
  const x = b.slice();
  for (let i = 0; i < x.length; i++) {
    const row = base[i];
    let rest = x[i];
    for (let k = first[i]; k < i; k++) rest -= values[row + k] * x[k];
    x[i] = rest / values[row + i];
  }
  for (let i = x.length - 1; i >= 0; i--) {
    const row = base[i];
    const solved = x[i] / values[row + i];
    x[i] = solved;
    for (let k = first[i]; k < i; k++) x[k] -= values[row + k] * solved;
  }
  return x;
}

/** The entries of (L L')^-1 that lie in the band, by Takahashi's recursion from the last row up. */
export function bandOfInverse({ first, base, values: factor }: Banded): Banded {
  const values = new Float64Array(factor.length);
  let last = first.length - 1;
  for (let j = first.length - 1; j >= 0; j--) {
    while (first[last] > j) last--;
    const pivot = factor[base[j] + j];
    for (let i = last; i >= j; i--) {
      let rest = i === j ? 1 / pivot : 0;
      for (let k = j + 1; k <= last; k++)
        rest -= factor[base[k] + j] * values[i > k ? base[i] + k : base[k] + i];
      values[base[i] + j] = rest / pivot;
    }
  }
  return { first, base, values };
}

/** x' A x for each row x of a matrix whose rows each lie within A's band. */
export function rowQuadraticForms({ base, values }: Banded, rows: SparseRows): Float64Array {
  const { starts, columns, values: entries } = rows;
  const forms = new Float64Array(rows.height);
  for (let row = 0; row < forms.length; row++) {
    for (let a = starts[row]; a < starts[row + 1]; a++) {
      for (let b = starts[row]; b < starts[row + 1]; b++) {
        const i = Math.max(columns[a], columns[b]);
        forms[row] += entries[a] * entries[b] * values[base[i] + Math.min(columns[a], columns[b])];
      }
    }
  }
  return forms;
}
