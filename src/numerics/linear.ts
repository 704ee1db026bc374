// Dense algebra on plain arrays, for the inner loops of optimisers. Decompositions that run once use ml-matrix.

/** A matrix as its rows. */
export type Rows = Float64Array[];

export function zeros(rows: number, columns: number = rows): Rows {
  return Array.from({ length: rows }, () => new Float64Array(columns));
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

export function multiply(matrix: readonly ArrayLike<number>[], vector: ArrayLike<number>): Float64Array {
  const product = new Float64Array(matrix.length);
  for (let i = 0; i < matrix.length; i++) product[i] = dot(matrix[i], vector);
  return product;
}

/** x' A x */
export function quadraticForm(matrix: readonly ArrayLike<number>[], vector: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < vector.length; i++) if (vector[i] !== 0) total += vector[i] * dot(matrix[i], vector);
  return total;
}

/** The lower factor L of A = L L', from A's lower triangle; null where A is not positive definite. */
export function cholesky(matrix: readonly ArrayLike<number>[]): Rows | null {
  const factor = zeros(matrix.length);
  for (let i = 0; i < matrix.length; i++) {
    const row = factor[i];
    for (let j = 0; j <= i; j++) {
      const other = factor[j];
      let rest = matrix[i][j];
      for (let k = 0; k < j; k++) rest -= row[k] * other[k];
      if (j < i) row[j] = rest / other[j];
      else if (rest > 0 && rest < Infinity) row[j] = Math.sqrt(rest);
      else return null;
    }
  }
  return factor;
}

/** Solves L L' x = b. */
export function solveCholesky(factor: Rows, b: ArrayLike<number>): Float64Array {
  const x = Float64Array.from(b);
  for (let i = 0; i < x.length; i++) {
    const row = factor[i];
    let rest = x[i];
    for (let k = 0; k < i; k++) rest -= row[k] * x[k];
    x[i] = rest / row[i];
  }
  for (let i = x.length - 1; i >= 0; i--) {
    const row = factor[i];
    x[i] /= row[i];
    for (let k = 0; k < i; k++) x[k] -= row[k] * x[i];
  }
  return x;
}

export function invertCholesky(factor: Rows): Rows {
  return zeros(factor.length).map((unit, i) => {
    unit[i] = 1;
    return solveCholesky(factor, unit);
  });
}

/** log det(L L') */
export function logDeterminant(factor: Rows): number {
  return factor.reduce((total, row, i) => total + 2 * Math.log(row[i]), 0);
}
