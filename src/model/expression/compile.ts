import { type Expr, folder, type Operator, type Variable } from "./tree.ts";

/** Writes the value of each expression to `out`. */
export type Compiled = (
  state: ArrayLike<number>,
  values: ArrayLike<number>,
  inputs: ArrayLike<number>,
  out: Float64Array,
) => void;

const ARRAY_OF: Readonly<Record<Variable["kind"], string>> = {
  state: "state",
  parameter: "values",
  input: "inputs",
};

function operationSource(op: Operator, [a, b, c]: string[]): string {
  switch (op) {
    case "+":
    case "-":
    case "*":
    case "/":
      return `${a} ${op} ${b}`;
    case "^":
      return b === "(2)" ? `${a} * ${a}` : `Math.pow(${a}, ${b})`;
    case "negate":
      return `-${a}`;
    case "<":
    case "<=":
    case ">":
    case ">=":
    case "==":
    case "!=":
      return `${a} ${op} ${b} ? 1 : 0`;
    case "if":
      return `${a} !== 0 ? ${b} : ${c}`;
    case "min":
    case "max":
      return `Math.${op}(${a}, ${b})`;
    default:
      return `Math.${op}(${a})`;
  }
}

/**
 * JavaScript statements that compute the expressions, each repeated part once, and the name that then holds
 * each result. By default variables are read from arrays called `state`, `values` and `inputs`.
 */
export function generateSource(
  exprs: readonly Expr[],
  read: (variable: Variable) => string = ({ kind, index }) => `${ARRAY_OF[kind]}[${index}]`,
): { statements: string; results: string[] } {
  const names = new Map<string, string>();
  const nameOf = folder<string>((node, args) => {
    if (node.kind === "number") return `(${node.value})`;
    const source = node.kind === "call" ? operationSource(node.op, args) : read(node);
    const name = names.get(source) ?? `v${names.size}`;
    names.set(source, name);
    return name;
  });
  const results = exprs.map((expr) => nameOf(expr));
  return { statements: [...names].map(([source, name]) => `const ${name} = ${source};`).join("\n"), results };
}

export function compile(exprs: readonly Expr[]): Compiled {
  const { statements, results } = generateSource(exprs);
  const stores = results.map((result, i) => `out[${i}] = ${result};`).join("\n");
  return new Function("state", "values", "inputs", "out", `${statements}\n${stores}`) as Compiled;
}
