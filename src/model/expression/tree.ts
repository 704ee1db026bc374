export type Operator =
  | ("+" | "-" | "*" | "/" | "^" | "negate")
  /** Comparisons give 1 or 0. */
  | ("<" | "<=" | ">" | ">=" | "==" | "!=")
  /** `min` and `max` have two arguments; `if(c, a, b)` is `a` where `c` is not 0. */
  | ("exp" | "log" | "sqrt" | "sin" | "cos" | "abs" | "min" | "max" | "if");

/** A compartment, a parameter or a function of time, by its position in the model. */
export interface Variable {
  kind: "state" | "parameter" | "input";
  index: number;
}

/**
 * A checked expression: numbers and indices only, never the user's text. Derived quantities are inlined
 * as shared nodes, so a walk over an expression should remember the nodes that it has seen.
 */
export type Expr =
  { kind: "number"; value: number } | Variable | { kind: "call"; op: Operator; args: Expr[] };

export const constant = (value: number): Expr => ({ kind: "number", value });
export const ZERO: Expr = constant(0);
export const ONE: Expr = constant(1);

export function isConstant(expr: Expr, value: number): boolean {
  return expr.kind === "number" && expr.value === value;
}

const OPERATIONS: Readonly<Record<Operator, (a: number, b: number, c: number) => number>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "^": (a, b) => a ** b,
  negate: (a) => -a,
  "<": (a, b) => Number(a < b),
  "<=": (a, b) => Number(a <= b),
  ">": (a, b) => Number(a > b),
  ">=": (a, b) => Number(a >= b),
  "==": (a, b) => Number(a === b),
  "!=": (a, b) => Number(a !== b),
  exp: Math.exp,
  log: Math.log,
  sqrt: Math.sqrt,
  sin: Math.sin,
  cos: Math.cos,
  abs: Math.abs,
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
  if: (condition, a, b) => (condition !== 0 ? a : b),
};

/** Applies an operator, folding constants and dropping terms that change nothing. */
export function call(op: Operator, ...args: Expr[]): Expr {
  const numbers = args.flatMap((arg) => (arg.kind === "number" ? [arg.value] : []));
  if (numbers.length === args.length) return constant(OPERATIONS[op](numbers[0], numbers[1], numbers[2]));
  const [a, b, c] = args;
  if (op === "+" && isConstant(a, 0)) return b;
  if ((op === "+" || op === "-") && isConstant(b, 0)) return a;
  if (op === "-" && isConstant(a, 0)) return call("negate", b);
  if ((op === "*" || op === "/") && isConstant(a, 0)) return ZERO;
  if (op === "*" && isConstant(b, 0)) return ZERO;
  if (op === "*" && isConstant(a, 1)) return b;
  if ((op === "*" || op === "/" || op === "^") && isConstant(b, 1)) return a;
  if (op === "if" && a.kind === "number") return a.value !== 0 ? b : c;
  if (op === "if" && isConstant(b, 0) && isConstant(c, 0)) return ZERO;
  return { kind: "call", op, args };
}

export const add = (...terms: Expr[]): Expr => terms.reduce((a, b) => call("+", a, b), ZERO);
export const times = (...factors: Expr[]): Expr => factors.reduce((a, b) => call("*", a, b), ONE);

/** A function that folds expressions from the leaves up, visiting each shared node once. */
export function folder<T>(visit: (expr: Expr, args: T[]) => T): (expr: Expr) => T {
  const seen = new Map<Expr, T>();
  const fold = (expr: Expr): T => {
    if (!seen.has(expr)) seen.set(expr, visit(expr, expr.kind === "call" ? expr.args.map(fold) : []));
    return seen.get(expr) as T;
  };
  return fold;
}

/** The indices of the variables of one kind that any of the expressions uses, in order. */
export function variablesIn(exprs: readonly Expr[], kind: Variable["kind"]): number[] {
  const found = new Set<number>();
  exprs.forEach(folder<unknown>((expr) => expr.kind === kind && found.add(expr.index)));
  return [...found].sort((a, b) => a - b);
}

/** Replaces variables and simplifies what results. */
export function substitute(expr: Expr, replace: (variable: Variable) => Expr): Expr {
  return folder<Expr>((node, args) => {
    if (node.kind === "number") return node;
    return node.kind === "call" ? call(node.op, ...args) : replace(node);
  })(expr);
}

/** The value of an expression, without compiling it: for values needed once. */
export function evaluate(expr: Expr, read: (variable: Variable) => number): number {
  return folder<number>((node, [a, b, c]) => {
    if (node.kind === "number") return node.value;
    return node.kind === "call" ? OPERATIONS[node.op](a, b, c) : read(node);
  })(expr);
}
