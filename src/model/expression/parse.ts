import { suggestName } from "../../common/wording.ts";
import { call, constant, type Expr, type Operator } from "./tree.ts";

/** A mistake in a formula, at a character. Whoever knows where the formula stands turns it into an InputError. */
export class FormulaError extends Error {
  constructor(
    readonly code: string,
    problem: string,
    readonly remedy: string,
    readonly offset: number,
  ) {
    super(problem);
  }
}

/** Gives the expression that a name stands for. */
export type Resolve = (name: string, offset: number) => Expr;

const MAX_NESTING = 100;
const MAX_TOKENS = 2000;

/** The number of arguments of each function; `min` and `max` take two or more. */
const FUNCTIONS: ReadonlyMap<string, number> = new Map(
  Object.entries({ exp: 1, log: 1, sqrt: 1, sin: 1, cos: 1, abs: 1, min: 2, max: 2, if: 3 }),
);
const PRECEDENCE: ReadonlyMap<string, number> = new Map(
  Object.entries({
    "<": 1,
    "<=": 1,
    ">": 1,
    ">=": 1,
    "==": 1,
    "!=": 1,
    "+": 2,
    "-": 2,
    "*": 3,
    "/": 3,
    "^": 5,
  }),
);
/** Below `^`, so that -a^2 is -(a^2). */
const SIGN_PRECEDENCE = 4;

export const NAME: RegExp = /^[\p{L}_][\p{L}\p{N}_.]*$/u;
const TOKEN =
  /\s*(?:(?<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|(?<name>[\p{L}_][\p{L}\p{N}_.]*|`[^`]+`)|(?<symbol>[<>=!]=|\S))/uy;

interface Token {
  kind: "number" | "name" | "symbol" | "end";
  text: string;
  offset: number;
}

function tokenise(source: string): Token[] {
  const tokens: Token[] = [];
  const text = source.trimEnd();
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(text); match?.groups; match = TOKEN.exec(text)) {
    const { number, name, symbol } = match.groups;
    const token = number ?? name ?? symbol;
    const offset = TOKEN.lastIndex - token.length;
    if (tokens.length === MAX_TOKENS) {
      throw new FormulaError(
        "formula-too-long",
        "The formula is too long.",
        "Name its parts under `derived`.",
        offset,
      );
    }
    tokens.push({ kind: number ? "number" : name ? "name" : "symbol", text: token, offset });
  }
  return [...tokens, { kind: "end", text: "", offset: text.length }];
}

/** Precedence climbing. */
class Parser {
  private position = 0;

  constructor(
    private readonly tokens: Token[],
    private readonly resolve: Resolve,
  ) {}

  whole(): Expr {
    const expr = this.expression(0, 0);
    this.expect("", "an operator, such as * or +");
    return expr;
  }

  private get next(): Token {
    return this.tokens[this.position];
  }

  private accept(text: string): boolean {
    if (this.next.text !== text) return false;
    this.position++;
    return true;
  }

  private expect(text: string, wanted: string): void {
    if (!this.accept(text)) throw this.unexpected(wanted);
  }

  private unexpected(wanted: string): FormulaError {
    const { kind, text, offset } = this.next;
    const problem = kind === "end" ? "The formula ends too soon." : `"${text}" cannot stand here.`;
    const isPower = text === "*" && this.tokens[this.position - 1]?.text === "*";
    return new FormulaError(
      "bad-formula",
      problem,
      isPower ? "Write powers with ^." : `Write ${wanted}.`,
      offset,
    );
  }

  private expression(least: number, depth: number): Expr {
    if (depth > MAX_NESTING) {
      const problem = `The formula is nested more than ${MAX_NESTING} deep.`;
      throw new FormulaError("formula-too-deep", problem, "Simplify it.", this.next.offset);
    }
    let left = this.operand(depth);
    for (let compared = false; ; ) {
      const { text, offset } = this.next;
      const precedence = PRECEDENCE.get(text) ?? -1;
      if (precedence < least) return left;
      if (precedence === 1 && compared) {
        const remedy = "For a < b < c write (a < b) * (b < c).";
        throw new FormulaError("bad-formula", "Comparisons cannot be chained.", remedy, offset);
      }
      compared = precedence === 1;
      this.position++;
      const right =
        text === "^" ? this.expression(precedence, depth + 1) : this.expression(precedence + 1, depth);
      left = call(text as Operator, left, right);
    }
  }

  private operand(depth: number): Expr {
    const token = this.next;
    if (this.accept("-")) return call("negate", this.expression(SIGN_PRECEDENCE, depth + 1));
    if (this.accept("+")) return this.expression(SIGN_PRECEDENCE, depth + 1);
    if (this.accept("(")) {
      const inner = this.expression(0, depth + 1);
      this.expect(")", "an operator or a closing bracket");
      return inner;
    }
    if (token.kind !== "number" && token.kind !== "name")
      throw this.unexpected("a number, a name or a bracket");
    this.position++;
    if (token.kind === "number") return constant(Number(token.text));
    if (this.accept("(")) return this.application(token, depth);
    return token.text === "pi"
      ? constant(Math.PI)
      : this.resolve(token.text.replaceAll("`", ""), token.offset);
  }

  private application({ text, offset }: Token, depth: number): Expr {
    const count = FUNCTIONS.get(text);
    if (count === undefined) {
      const remedy = `${suggestName(text, [...FUNCTIONS.keys()])} To multiply, write *.`;
      throw new FormulaError("unknown-function", `There is no function "${text}".`, remedy, offset);
    }
    const args = [this.expression(0, depth + 1)];
    while (this.accept(",")) args.push(this.expression(0, depth + 1));
    this.expect(")", "an operator, a comma or a closing bracket");
    if (count === 2 && args.length >= 2) return args.reduce((a, b) => call(text as Operator, a, b));
    if (args.length === count) return call(text as Operator, ...args);
    const problem = `${text}() takes ${count} argument${count > 1 ? "s" : ""}, not ${args.length}.`;
    const remedy = text === "if" ? "Write if(condition, then, otherwise)." : "Check its commas and brackets.";
    throw new FormulaError("wrong-arguments", problem, remedy, offset);
  }
}

/** Parses a formula; it is never run as code. Names with spaces are written in backticks. */
export function parseFormula(formula: string | number, resolve: Resolve): Expr {
  return typeof formula === "number" ? constant(formula) : new Parser(tokenise(formula), resolve).whole();
}

/** The names that a formula mentions. */
export function namesIn(formula: string | number): string[] {
  const names = new Set<string>();
  parseFormula(formula, (name) => ({ kind: "parameter", index: names.add(name).size }));
  return [...names];
}
