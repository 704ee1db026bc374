// Interval arithmetic (Moore 1966): bounds on an operation's result from bounds on its arguments.
import type { Operator } from "../../model/expression/tree.ts";

/** The result lies between these wherever it is a number. An end may be infinite. */
export type Bounds = readonly [low: number, high: number];

const ANYTHING: Bounds = [-Infinity, Infinity];
const TRUE: Bounds = [1, 1];
const FALSE: Bounds = [0, 0];
const EITHER: Bounds = [0, 1];

export function hull(...values: number[]): Bounds {
  return values.some(Number.isNaN) ? ANYTHING : [Math.min(...values), Math.max(...values)];
}

/** An infinite end stands for large finite values, which zero still cancels. */
const product = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : a * b);

function multiply([a, b]: Bounds, [c, d]: Bounds): Bounds {
  return hull(product(a, c), product(a, d), product(b, c), product(b, d));
}

function reciprocal([low, high]: Bounds): Bounds {
  if (low > 0 || high < 0) return [1 / high, 1 / low];
  if (low === 0 && high > 0) return [1 / high, Infinity];
  return high === 0 && low < 0 ? [-Infinity, 1 / low] : ANYTHING;
}

function absolute([low, high]: Bounds): Bounds {
  return [Math.max(0, low, -high), Math.max(-low, high)];
}

function power(base: Bounds, [least, most]: Bounds): Bounds {
  if (least === most && Number.isInteger(least)) {
    if (least < 0) return reciprocal(power(base, [-least, -least]));
    const [low, high] = least % 2 === 0 ? absolute(base) : base;
    return [low ** least, high ** least];
  }
  // A negative base has a power only at whole exponents.
  if (base[0] < 0 && Math.floor(most) >= least) return ANYTHING;
  const low = Math.max(0, base[0]);
  return hull(low ** least, low ** most, base[1] ** least, base[1] ** most);
}

/** Of a sine wave that has its peaks at `peak` + 2·pi·k. */
function wave(f: (x: number) => number, peak: number, [low, high]: Bounds): Bounds {
  const reaches = (x: number): boolean =>
    Math.floor((high - x) / (2 * Math.PI)) >= Math.ceil((low - x) / (2 * Math.PI));
  return [
    reaches(peak + Math.PI) ? -1 : Math.min(f(low), f(high)),
    reaches(peak) ? 1 : Math.max(f(low), f(high)),
  ];
}

const truth = (always: boolean, never: boolean): Bounds => (always ? TRUE : never ? FALSE : EITHER);
const less = (a: Bounds, b: Bounds): Bounds => truth(a[1] < b[0], a[0] >= b[1]);
const equal = (a: Bounds, b: Bounds): Bounds =>
  truth(a[0] === b[1] && a[1] === b[0], a[1] < b[0] || b[1] < a[0]);
const not = ([low, high]: Bounds): Bounds => [1 - high, 1 - low];

function choose(condition: Bounds, a: Bounds, b: Bounds): Bounds {
  if (condition[0] > 0 || condition[1] < 0) return a;
  return condition[0] === 0 && condition[1] === 0 ? b : hull(...a, ...b);
}

export const BOUNDS_OF: Readonly<Record<Operator, (a: Bounds, b: Bounds, c: Bounds) => Bounds>> = {
  "+": (a, b) => hull(a[0] + b[0], a[1] + b[1]),
  "-": (a, b) => hull(a[0] - b[1], a[1] - b[0]),
  "*": multiply,
  "/": (a, b) => multiply(a, reciprocal(b)),
  "^": power,
  negate: (a) => [-a[1], -a[0]],
  "<": less,
  "<=": (a, b) => not(less(b, a)),
  ">": (a, b) => less(b, a),
  ">=": (a, b) => not(less(a, b)),
  "==": equal,
  "!=": (a, b) => not(equal(a, b)),
  exp: (a) => [Math.exp(a[0]), Math.exp(a[1])],
  log: (a) => hull(Math.log(Math.max(0, a[0])), Math.log(a[1])),
  sqrt: (a) => hull(Math.sqrt(Math.max(0, a[0])), Math.sqrt(a[1])),
  sin: (a) => wave(Math.sin, Math.PI / 2, a),
  cos: (a) => wave(Math.cos, 0, a),
  abs: absolute,
  min: (a, b) => [Math.min(a[0], b[0]), Math.min(a[1], b[1])],
  max: (a, b) => [Math.max(a[0], b[0]), Math.max(a[1], b[1])],
  if: choose,
};
