import type { Expr } from "../../model/expression/tree.ts";
import type { Faults } from "./faults.ts";
import type { Layout } from "./layout.ts";
import { type ModelTape, ModelTapeBuilder } from "./model-tape.ts";
import type { Operand } from "./workspace.ts";

/** Sets the states to their rounded starting values, and puts a renewal model's seeds in their cell. */
export function startTape(layout: Layout, faults: Faults, seedCell: Operand | undefined): ModelTape {
  const { compartments, initial, renewal } = layout.model;
  const tape = new ModelTapeBuilder(layout);
  const one = tape.constant(1);
  const begin = (column: Operand, name: string, expr: Expr): void => {
    const subject = `The starting value of ${name}`;
    const onHalt = faults.onBadProduct("bad-initial-state", subject, () => ({ time: null, scale: 1 }));
    const rounded = tape.apply("round", tape.valueOfExpr(expr));
    tape.store(column, "copy", tape.check("checkedProduct", [rounded, one, one], onHalt));
  };
  for (const [i, column] of layout.states.entries()) begin(column, compartments[i], initial[i]);
  if (renewal && seedCell !== undefined) begin(seedCell, "I", renewal.seeds);
  return tape.finish();
}

export function evaluationTape(layout: Layout, expr: Expr, out: Operand): ModelTape {
  const tape = new ModelTapeBuilder(layout);
  tape.store(out, "copy", tape.valueOfExpr(expr));
  return tape.finish();
}
