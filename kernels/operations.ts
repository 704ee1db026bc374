// What a tape can do to a block's columns, apart from drawing.
import { at, lane } from "./block";
import { add, all, div, mul, sub } from "./double";

/** In order of how many of the operands a, b and c they take. */
export enum Operation {
  uniform,
  copy, abs, sqrt, exp, log, log1p, sin, cos, round, gamma,
  /** With mean a. If that is a slot, b may be the address of a table. */
  poisson,
  /** 1 - exp(-a) */
  exitChance,
  add, subtract, multiply, divide, power, min, max, less, atMost, equal, unequal,
  /** a/b, or 0 where b is 0. */
  share,
  /** a·b, or 0 where a is 0: for y log m. */
  weight,
  /** log(Gamma(a + b) / Gamma(a)) */
  logRising,
  /** Of a trials with chance b. If that is a slot, c may be the address of a table. */
  binomial,
  /** Halts the tape where a is at least b. */
  checkBelow,
  /** b where a is not 0, else c. */
  choose,
  /** a·b + c */
  multiplyAdd,
  /** a + b - c */
  addSubtract,
  /** a·b, or 0 where that is negative or not finite. The tape halts at such a lane, unless c is 0 there. */
  checkedProduct,
}

@inline function apply(operation: Operation, a: v128, b: v128, c: v128): v128 {
  if (operation == Operation.add) return add(a, b);
  if (operation == Operation.subtract) return sub(a, b);
  if (operation == Operation.multiply) return mul(a, b);
  if (operation == Operation.divide) return div(a, b);
  if (operation == Operation.min) return f64x2.min(a, b);
  if (operation == Operation.max) return f64x2.max(a, b);
  if (operation == Operation.abs) return f64x2.abs(a);
  if (operation == Operation.sqrt) return f64x2.sqrt(a);
  if (operation == Operation.round) return f64x2.floor(add(a, all(0.5)));
  if (operation == Operation.less) return v128.and(f64x2.lt(a, b), all(1));
  if (operation == Operation.atMost) return v128.and(f64x2.le(a, b), all(1));
  if (operation == Operation.equal) return v128.and(f64x2.eq(a, b), all(1));
  if (operation == Operation.unequal) return v128.and(f64x2.ne(a, b), all(1));
  if (operation == Operation.choose) return v128.bitselect(b, c, f64x2.ne(a, all(0)));
  if (operation == Operation.multiplyAdd) return add(mul(a, b), c);
  if (operation == Operation.addSubtract) return sub(add(a, b), c);
  if (operation == Operation.share) return v128.and(div(a, b), f64x2.ne(b, all(0)));
  if (operation == Operation.weight) return v128.and(mul(a, b), f64x2.ne(a, all(0)));
  return a;
}

/** The compiler would keep a load whose result is not used, so those are left out here. */
@inline function applyAt(operation: Operation, a: usize, b: usize, c: usize): v128 {
  const second = operation >= Operation.add ? v128.load(b) : all(0);
  return apply(operation, v128.load(a), second, operation >= Operation.choose ? v128.load(c) : all(0));
}

/** Inlined with a constant operation, this leaves a loop that does that alone, eight lanes at a time. */
@inline export function mapCheap(operation: Operation, out: usize, a: usize, b: usize, c: usize, lanes: usize): void {
  let i: usize = 0;
  do {
    const x = at(a, i), y = at(b, i), z = at(c, i), to = out + i;
    v128.store(to, applyAt(operation, x, y, z));
    v128.store(to, applyAt(operation, x + 16, y + 16, z + 16), 16);
    v128.store(to, applyAt(operation, x + 32, y + 32, z + 32), 32);
    v128.store(to, applyAt(operation, x + 48, y + 48, z + 48), 48);
  } while ((i += 64) < lanes << 3);
}

export function waves(out: usize, a: usize, isSine: bool, lanes: usize): void {
  for (let i: usize = 0; i < lanes; i++) store<f64>(out + (i << 3), isSine ? Math.sin(lane(a, i)) : Math.cos(lane(a, i)));
}

/** False where the tape must halt. */
export function checkedProducts(out: usize, a: usize, b: usize, c: usize, lanes: usize): bool {
  // As unsigned integers, the upper words of negative and non-finite numbers are the largest.
  let highest = all(0);
  for (let i: usize = 0; i < lanes << 3; i += 64) {
    const x = at(a, i), y = at(b, i), to = out + i;
    const first = mul(v128.load(x), v128.load(y)), second = mul(v128.load(x, 16), v128.load(y, 16));
    const third = mul(v128.load(x, 32), v128.load(y, 32)), fourth = mul(v128.load(x, 48), v128.load(y, 48));
    v128.store(to, first); v128.store(to, second, 16); v128.store(to, third, 32); v128.store(to, fourth, 48);
    highest = i32x4.max_u(highest, i32x4.max_u(i32x4.max_u(first, second), i32x4.max_u(third, fourth)));
  }
  if (max(<u32>i32x4.extract_lane(highest, 1), <u32>i32x4.extract_lane(highest, 3)) < 0x7ff00000) return true;
  let isSound = true;
  for (let i: usize = 0; i < lanes; i++) {
    const value = lane(out, i);
    if (value > 0 && value < Infinity) continue;
    store<f64>(out + (i << 3), 0);
    if (value != 0 && lane(c, i) != 0) isSound = false;
  }
  return isSound;
}

export function allBelow(a: usize, b: usize, lanes: usize): bool {
  let reached = all(0);
  for (let i: usize = 0; i < lanes << 3; i += 16) reached = v128.or(reached, f64x2.ge(v128.load(at(a, i)), v128.load(at(b, i))));
  return !v128.any_true(reached);
}

/** The sum of products of a column and an operand, which lie in pairs of words from `pairs` to `end`. */
export function sumProducts(out: usize, pairs: usize, end: usize, lanes: usize): void {
  for (let i: usize = 0; i < lanes << 3; i += 64) {
    let first = all(0), second = all(0), third = all(0), fourth = all(0);
    for (let pair = pairs; pair < end; pair += 8) {
      const x = <usize>load<u32>(pair) + i, y = at(load<u32>(pair, 4), i);
      first = add(first, mul(v128.load(x), v128.load(y)));
      second = add(second, mul(v128.load(x, 16), v128.load(y, 16)));
      third = add(third, mul(v128.load(x, 32), v128.load(y, 32)));
      fourth = add(fourth, mul(v128.load(x, 48), v128.load(y, 48)));
    }
    const to = out + i;
    v128.store(to, first); v128.store(to, second, 16); v128.store(to, third, 32); v128.store(to, fourth, 48);
  }
}
