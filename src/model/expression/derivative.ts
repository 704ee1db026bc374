import {
  add,
  call,
  constant,
  type Expr,
  folder,
  isConstant,
  ONE,
  times,
  type Variable,
  ZERO,
} from "./tree.ts";

const minus = (a: Expr, b: Expr): Expr => call("-", a, b);
const over = (a: Expr, b: Expr): Expr => call("/", a, b);

/** The symbolic derivative. Comparisons count as flat, and a kink takes the slope of one side. */
export function derivative(expr: Expr, by: Variable): Expr {
  return folder<Expr>((node, slopes) => {
    if (node.kind === "number") return ZERO;
    if (node.kind !== "call") return node.kind === by.kind && node.index === by.index ? ONE : ZERO;
    const [a, b] = node.args;
    const [da, db, dc] = slopes;
    switch (node.op) {
      case "+":
        return add(da, db);
      case "-":
        return minus(da, db);
      case "negate":
        return minus(ZERO, da);
      case "*":
        return add(times(da, b), times(a, db));
      case "/":
        return over(minus(da, times(node, db)), b);
      case "^": {
        const byBase = times(b, call("^", a, minus(b, ONE)), da);
        if (isConstant(db, 0)) return byBase;
        // a^b log a tends to 0 with a, but evaluates to NaN there.
        return add(byBase, call("if", a, times(node, call("log", a), db), ZERO));
      }
      case "exp":
        return times(node, da);
      case "log":
        return over(da, a);
      case "sqrt":
        return over(da, times(constant(2), node));
      case "sin":
        return times(call("cos", a), da);
      case "cos":
        return minus(ZERO, times(call("sin", a), da));
      case "abs":
        return call("if", call("<", a, ZERO), minus(ZERO, da), da);
      case "min":
        return call("if", call("<=", a, b), da, db);
      case "max":
        return call("if", call(">=", a, b), da, db);
      case "if":
        return call("if", a, db, dc);
      default:
        return ZERO;
    }
  })(expr);
}
