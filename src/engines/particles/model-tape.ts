import { type Expr, folder, type Operator, type Variable } from "../../model/expression/tree.ts";
import type { Range } from "../../numerics/range.ts";
import type { Operation } from "./kernels.ts";
import type { Layout } from "./layout.ts";
import { byCost, type Tape, TapeBuilder, type Value } from "./tape.ts";

const OPERATION_OF: Readonly<Record<Exclude<Operator, "negate" | ">" | ">=">, Operation>> = {
  "+": "add",
  "-": "subtract",
  "*": "multiply",
  "/": "divide",
  "^": "power",
  "<": "less",
  "<=": "atMost",
  "==": "equal",
  "!=": "unequal",
  if: "choose",
  exp: "exp",
  log: "log",
  sqrt: "sqrt",
  sin: "sin",
  cos: "cos",
  abs: "abs",
  min: "min",
  max: "max",
};

/** Products are taken apart only this deep, as shared parts could otherwise multiply without end. */
const PRODUCT_DEPTH = 5;

/** A tape with the inputs that must be loaded before its body runs. */
export interface ModelTape extends Tape {
  inputs: number[];
}

/** Builds a tape from a model's expressions. */
export class ModelTapeBuilder extends TapeBuilder {
  private readonly inputs = new Set<number>();

  constructor(readonly layout: Layout) {
    super(layout.workspace);
  }

  readonly valueOfExpr: (expr: Expr) => Value = folder<Value>((node, args) => {
    if (node.kind === "number") return this.constant(node.value);
    if (node.kind !== "call") return this.variable(node);
    const [a, b] = args;
    if (node.op === "negate") return this.apply("multiply", a, -1);
    if (node.op === ">") return this.apply("less", b, a);
    if (node.op === ">=") return this.apply("atMost", b, a);
    if (node.op === "^" && this.isConstant(b, 2)) return this.apply("multiply", a, a);
    return this.apply(OPERATION_OF[node.op], ...args);
  });

  private variable({ kind, index }: Variable): Value {
    const { layout } = this;
    if (kind === "state") return this.given(layout.states[index], true);
    if (kind === "parameter") return this.given(layout.parameters[index], false);
    this.inputs.add(index);
    const input = layout.model.inputs[index];
    const raw = this.given(layout.inputs[index], true);
    return input.kind === "curve" ? this.fromUnconstrained(raw, input.range) : raw;
  }

  fromUnconstrained(x: Value, [lower, upper]: Range): Value {
    if (lower === -Infinity && upper === Infinity) return x;
    if (upper === Infinity) return this.apply("add", lower, this.apply("exp", x));
    const falling = this.apply("exp", this.apply("multiply", x, -1));
    if (lower === -Infinity) return this.apply("subtract", upper, falling);
    return this.apply("add", lower, this.apply("divide", upper - lower, this.apply("add", 1, falling)));
  }

  /**
   * An expression times a scale, as two factors of which the first is the cheaper: `beta * I / N` takes one
   * multiplication a particle. Only the outermost product is regrouped, so rounding cannot change a sign.
   */
  factorise(expr: Expr, scale: Value): [Value, Value] {
    const factors = [scale];
    const collect = (node: Expr, divides: boolean, depth: number): void => {
      if (node.kind === "call" && (node.op === "*" || node.op === "/") && depth < PRODUCT_DEPTH) {
        collect(node.args[0], divides, depth + 1);
        collect(node.args[1], divides !== (node.op === "/"), depth + 1);
      } else factors.push(divides ? this.apply("divide", 1, this.valueOfExpr(node)) : this.valueOfExpr(node));
    };
    collect(expr, false, 0);
    const ordered = byCost(factors);
    return [this.product(ordered.slice(0, -1)), ordered[ordered.length - 1]];
  }

  override finish(): ModelTape {
    return { ...super.finish(), inputs: [...this.inputs] };
  }
}

/** Runs a tape once over every particle, with the inputs at a time. */
export function runOnSwarm(layout: Layout, tape: ModelTape, time: number): void {
  for (const block of layout.workspace.blocks) {
    layout.loadInputs(tape.inputs, time, block);
    tape.prelude(block);
    tape.body(block);
  }
}
