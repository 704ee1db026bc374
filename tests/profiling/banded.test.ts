import fc from "fast-check";
import { inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import {
  bandedCholesky,
  bandedGram,
  bandOfInverse,
  rowQuadraticForms,
  solveBanded,
} from "../../src/numerics/banded.ts";
import { SparseRows } from "../../src/numerics/sparse.ts";

const WIDTH = 12;
const entry = fc.integer({ min: -20, max: 20 }).map((x) => x / 10);
const shortRows = fc.array(
  fc.record({ first: fc.integer({ min: 0, max: WIDTH - 1 }), entries: fc.array(entry, { maxLength: 5 }) }),
  { maxLength: 20 },
);

/** The rows, and after them the identity, so that the Gram matrix is positive definite. */
function build(rows) {
  const all = [...rows, ...Array.from({ length: WIDTH }, (_, first) => ({ first, entries: [1] }))];
  const sparse = new SparseRows(all.length, WIDTH);
  const dense = Matrix.zeros(all.length, WIDTH);
  all.forEach(({ first, entries }, i) => {
    // In halves and backwards: an entry may be added to, in any order.
    for (const [k, value] of [...entries.entries(), ...entries.entries()].reverse()) {
      if (first + k >= WIDTH) continue;
      sparse.add(first + k, value / 2);
      dense.set(i, first + k, value);
    }
    sparse.endRow();
  });
  return { sparse, dense };
}

const expectClose = (found, wanted) =>
  expect(Array.from(found)).toEqual(wanted.map((x) => expect.closeTo(x, 9)));

test("sparse products are the dense ones", () => {
  fc.assert(
    fc.property(shortRows, (rows) => {
      const { sparse, dense } = build(rows);
      const [x, y] = [WIDTH, dense.rows].map((length) =>
        Float64Array.from({ length }, (_, i) => Math.sin(i + 1)),
      );
      expectClose(sparse.times(x), dense.mmul(Matrix.columnVector([...x])).to1DArray());
      expectClose(
        sparse.transposeTimes(y),
        Matrix.rowVector([...y])
          .mmul(dense)
          .to1DArray(),
      );
      expectClose(sparse.denseColumns()[3], dense.getColumn(3));
    }),
    { seed: 1, numRuns: 40 },
  );
});

test("banded solves and leverages are those of the dense inverse", () => {
  fc.assert(
    fc.property(shortRows, (rows) => {
      const { sparse, dense } = build(rows);
      const weights = Float64Array.from({ length: dense.rows }, (_, i) => 1 + (i % 3));
      const covariance = inverse(
        dense
          .transpose()
          .mmul(Matrix.diag([...weights]))
          .mmul(dense),
      );
      const factor = bandedCholesky(bandedGram(sparse, weights));
      const target = Float64Array.from({ length: WIDTH }, (_, i) => Math.cos(i));
      expectClose(solveBanded(factor, target), covariance.mmul(Matrix.columnVector([...target])).to1DArray());
      expectClose(
        rowQuadraticForms(bandOfInverse(factor), sparse),
        dense.mmul(covariance).mmul(dense.transpose()).diag(),
      );
    }),
    { seed: 2, numRuns: 40 },
  );
});

test("a singular matrix has no factor", () => {
  const rows = new SparseRows(1, 2);
  rows.add(0, 1);
  rows.endRow();
  expect(bandedCholesky(bandedGram(rows, Float64Array.of(1)))).toBeNull();
});
