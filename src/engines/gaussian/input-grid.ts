import { curveValue } from "../../model/inputs.ts";
import type { BasisRow, Curve, Model } from "../../model/model.ts";

/** A model's inputs at fixed times, with what does not depend on the parameters computed once. */
export class InputGrid {
  /** All the inputs at the first time, then at the second, and so on. */
  readonly inputs: Float64Array;
  /** The coefficients, as parameters, on which they depend. */
  readonly coefficients: number[];
  private readonly cells: { at: number; curve: Curve; row: BasisRow }[] = [];

  constructor(model: Model, times: readonly number[]) {
    const width = model.inputs.length;
    this.inputs = new Float64Array(width * times.length);
    const used = new Set<number>();
    times.forEach((time, t) => {
      model.inputs.forEach((input, i) => {
        if (input.kind === "forcing") this.inputs[t * width + i] = input.at(time);
        else {
          const row = input.basis(time);
          this.cells.push({ at: t * width + i, curve: input, row });
          for (const index of row.indices) used.add(input.first + index);
        }
      });
    });
    this.coefficients = [...used];
  }

  refresh(values: Float64Array): void {
    const { cells, inputs } = this;
    for (let i = 0; i < cells.length; i++)
      inputs[cells[i].at] = curveValue(cells[i].curve, cells[i].row, values);
  }
}
