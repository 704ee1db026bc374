/** A sparse matrix that is written row by row, and can be rewritten without allocating. */
export class SparseRows {
  /** Row i holds the entries from `starts[i]` up to `starts[i + 1]`. */
  readonly starts: Int32Array;
  columns: Int32Array;
  values: Float64Array;
  /** Where each column was last written. */
  private readonly slots: Int32Array;
  private row = 0;
  private length = 0;

  constructor(
    readonly height: number,
    readonly width: number,
  ) {
    this.starts = new Int32Array(height + 1);
    this.columns = new Int32Array(Math.max(64, 2 * height));
    this.values = new Float64Array(this.columns.length);
    this.slots = new Int32Array(width).fill(-1);
  }

  /** Starts again at the first row. */
  clear(): void {
    this.row = 0;
    this.length = 0;
    this.slots.fill(-1);
  }

  /** Adds to an entry of the current row. */
  add(column: number, value: number): void {
    if (value === 0) return;
    const slot = this.slots[column];
    if (slot >= this.starts[this.row]) {
      this.values[slot] += value;
      return;
    }
    if (this.length === this.columns.length) this.grow();
    this.slots[column] = this.length;
    this.columns[this.length] = column;
    this.values[this.length++] = value;
  }

  endRow(): void {
    this.starts[++this.row] = this.length;
  }

  denseColumns(): Float64Array[] {
    const { starts, columns, values, height } = this;
    const all = new Float64Array(this.width * height);
    for (let i = 0; i < height; i++) {
      for (let k = starts[i]; k < starts[i + 1]; k++) all[columns[k] * height + i] = values[k];
    }
    return Array.from({ length: this.width }, (_, j) => all.subarray(j * height, (j + 1) * height));
  }

  /** A x, added to `product` where that is given. */
  times(x: Float64Array, product: Float64Array = new Float64Array(this.height)): Float64Array {
    const { starts, columns, values } = this;
    for (let i = 0; i < product.length; i++) {
      let total = 0;
      for (let k = starts[i], end = starts[i + 1]; k < end; k++) total += values[k] * x[columns[k]];
      product[i] += total;
    }
    return product;
  }

  /** A' y */
  transposeTimes(y: Float64Array): Float64Array {
    const { starts, columns, values } = this;
    const product = new Float64Array(this.width);
    for (let i = 0; i < this.height; i++) {
      const factor = y[i];
      if (factor !== 0)
        for (let k = starts[i], end = starts[i + 1]; k < end; k++) product[columns[k]] += values[k] * factor;
    }
    return product;
  }

  private grow(): void {
    const { columns, values } = this;
    this.columns = new Int32Array(2 * columns.length);
    this.values = new Float64Array(2 * values.length);
    this.columns.set(columns);
    this.values.set(values);
  }
}
