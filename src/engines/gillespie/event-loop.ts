// The inner loop, as generated JavaScript: Gillespie's direct method on upper bounds of the rates, thinned
// (Lewis and Shedler 1979). A candidate below the lower bound is accepted without looking at the clock.
import { generateSource } from "../../model/expression/compile.ts";
import { type Expr, folder, type Operator, variablesIn } from "../../model/expression/tree.ts";
import type { Flow } from "../../model/model.ts";
import type { Random } from "../../numerics/random.ts";
import { BOUNDS_OF } from "./intervals.ts";

const DRAWS_AT_ONCE = 128;

/** Pairs of a standard exponential and a uniform draw. Made in batches, their logarithms overlap in the processor. */
export class Draws {
  readonly pairs = new Float64Array(2 * DRAWS_AT_ONCE);
  /** The position of the first unused pair. */
  next = this.pairs.length;

  constructor(private readonly random: Random) {}

  refill(): void {
    const { pairs, random } = this;
    // Three words give two uniforms of 48 bits.
    for (let i = 0; i < pairs.length; i += 2) {
      const shared = random.uint32();
      pairs[i] = (random.uint32() * 2 ** 16 + (shared >>> 16) + 0.5) / 2 ** 48;
      pairs[i + 1] = (random.uint32() * 2 ** 16 + (shared & 0xffff) + 0.5) / 2 ** 48;
    }
    for (let i = 0; i < pairs.length; i += 2) pairs[i] = -Math.log(pairs[i]);
  }
}

/** What the loop reads and changes. */
export interface Process {
  time: number;
  state: Float64Array;
  /** The number of events of each flow. */
  totals: Float64Array;
  /** The lower and upper bound of each time term, until the time at which the loop is to stop. */
  termBounds: Float64Array;
  /** The lower and upper bound of each flow's total rate, written by `boundRates`. */
  rateBounds: Float64Array;
  draws: Draws;
  /** The total rate of a flow at a time, in the current state. */
  exactRate(flow: number, time: number): number;
}

export interface EventLoop {
  /** The largest parts of the rates that change with time but not with the state. */
  timeTerms: Expr[];
  boundRates(process: Process): void;
  /**
   * Advances towards `until`. It stops early after many candidates, after many that needed their exact rate,
   * or where a bound is negative or not finite. Waiting times have no memory, so stopping changes nothing.
   */
  advance(process: Process, until: number): void;
}

const MOST_CANDIDATES = 2 ** 20;
export const MOST_EXACT_RATES = 64;

/** The source of a value's two bounds; they are the same text where the value does not depend on time. */
type Pair = readonly [low: string, high: string];

/** The statements that bound an operation on values of which some depend on time. */
function boundSource(op: Operator, args: Pair[], name: string): string {
  const assign = (low: string, high: string): string => `const ${name}l = ${low}, ${name}h = ${high};`;
  const [a, b] = args;
  if (op === "+") return assign(`${a[0]} + ${b[0]}`, `${a[1]} + ${b[1]}`);
  if (op === "-") return assign(`${a[0]} - ${b[1]}`, `${a[1]} - ${b[0]}`);
  if (op === "*" && a[0] === a[1]) return boundSource(op, [b, a], name);
  if ((op === "*" || op === "/") && b[0] === b[1]) {
    const end = (ifPositive: string, ifNegative: string): string =>
      `(${b[0]} >= 0 ? ${ifPositive} : ${ifNegative}) * ${op === "/" ? `(1 / ${b[0]})` : b[0]}`;
    return assign(end(a[0], a[1]), end(a[1], a[0]));
  }
  const general = `boundsOf["${op}"](${args.map((pair) => `[${pair}]`)})`;
  if (op !== "*" && op !== "/") return `const ${name} = ${general}; ${assign(`${name}[0]`, `${name}[1]`)}`;
  const [least, most] = op === "*" ? b : [b[1], b[0]];
  return `let ${name}l = ${a[0]} ${op} ${least}, ${name}h = ${a[1]} ${op} ${most};
    if (!(${a[0]} >= 0 && ${b[0]} > 0)) [${name}l, ${name}h] = ${general};`;
}

/** Statements that set `low0`, `high0`, `low1`, … to bounds on the flows' total rates. */
function rateSource(flows: readonly Flow[], rates: readonly Expr[]): { source: string; timeTerms: Expr[] } {
  const uses = folder<{ time: boolean; state: boolean }>((node, args) => ({
    time: node.kind === "input" || args.some(({ time }) => time),
    state: node.kind === "state" || args.some(({ state }) => state),
  }));
  const timeless: Expr[] = [];
  const timeTerms: Expr[] = [];
  const statements: string[] = [];
  const pairs = new Map<Expr, Pair>();
  const newPair = (node: Expr): Pair => {
    if (!uses(node).time) {
      const name = `p${timeless.push(node) - 1}`;
      return [name, name];
    }
    if (node.kind !== "call" || !uses(node).state) {
      const term = timeTerms.push(node) - 1;
      return [`t${term}l`, `t${term}h`];
    }
    const args = node.args.map(pairOf);
    const name = `b${statements.length}`;
    statements.push(boundSource(node.op, args, name));
    return [`${name}l`, `${name}h`];
  };
  const pairOf = (node: Expr): Pair => {
    if (!pairs.has(node)) pairs.set(node, newPair(node));
    return pairs.get(node) as Pair;
  };
  // A rate per head may be 0/0 once its compartment is empty.
  const totals = flows.map(({ from }, k) => {
    const [low, high] = pairOf(rates[k]).map((rate) =>
      from === null ? rate : `s${from} > 0 ? s${from} * ${rate} : 0`,
    );
    return `const low${k} = ${low}, high${k} = ${high};`;
  });
  const { statements: plain, results } = generateSource(timeless, ({ index }) => `s${index}`);
  const names = results.map((result, i) => `const p${i} = ${result};`);
  return { source: [plain, ...names, ...statements, ...totals].join("\n"), timeTerms };
}

/** `rates` are the flows' rates with every parameter replaced by its value. */
export function compileEventLoop(
  flows: readonly Flow[],
  rates: readonly Expr[],
  compartments: number,
): EventLoop {
  const each = (count: number, line: (i: number) => string, separator = "\n"): string =>
    Array.from({ length: count }, (_, i) => line(i)).join(separator);
  const { source, timeTerms } = rateSource(flows, rates);
  const load = `const { state, totals, termBounds, rateBounds, draws } = process;
    ${each(compartments, (i) => `let s${i} = state[${i}];`)}
    ${each(timeTerms.length, (i) => `const t${i}l = termBounds[${2 * i}], t${i}h = termBounds[${2 * i + 1}];`)}`;
  const store = each(compartments, (i) => `state[${i}] = s${i};`);
  // An event is chosen by arithmetic, as the processor could not predict a branch: fires0, fires1, … are 0 or 1.
  const choose = (k: number): string =>
    `const past${k + 1} = +(pick >= sum${k + 1}), fires${k} = past${k} - past${k + 1};`;
  const thin = (k: number): string =>
    variablesIn([rates[k]], "input").length === 0
      ? ""
      : `if (fires${k} & +!(pick - sum${k} < low${k})) {
          ${store}
          exact++;
          if (pick - sum${k} >= process.exactRate(${k}, time)) continue;
        }`;
  const change = (i: number): string =>
    flows
      .map(({ from, to }, k) => `${to === i ? ` + fires${k}` : ""}${from === i ? ` - fires${k}` : ""}`)
      .join("");
  // A unary plus keeps `time` a raw number, which would otherwise be boxed at every event.
  const body = `return {
    boundRates(process) {
      ${load}
      ${source}
      ${each(flows.length, (k) => `rateBounds[${2 * k}] = low${k}; rateBounds[${2 * k + 1}] = high${k};`)}
    },
    advance(process, until) {
      ${load}
      const { pairs } = draws;
      let time = +process.time, exact = 0, next = draws.next;
      for (let candidate = 0; candidate < ${MOST_CANDIDATES} && exact < ${MOST_EXACT_RATES}; candidate++) {
        ${source}
        const sum0 = 0;
        ${each(flows.length, (k) => `const sum${k + 1} = sum${k} + high${k};`)}
        const total = sum${flows.length};
        if (!(total < Infinity ${each(flows.length, (k) => `&& high${k} >= 0`, " ")})) break;
        if (next === pairs.length) { draws.refill(); next = 0; }
        time += pairs[next++] / total;
        const pick = pairs[next++] * total;
        if (!(total > 0 && time < until)) { time = +until; break; }
        const past0 = 1;
        ${each(flows.length, choose)}
        ${each(flows.length, thin)}
        totals[${each(flows.length, (k) => `past${k + 1}`, " + ")}]++;
        ${each(compartments, (i) => `s${i} += 0${change(i)};`)}
      }
      ${store}
      process.time = time;
      draws.next = next;
    },
  };`;
  return { timeTerms, ...new Function("boundsOf", body)(BOUNDS_OF) };
}
