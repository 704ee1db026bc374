// Exponentials and logarithms on two float64 lanes, right to about 1e-14.
import { add, all, div, mul, sub, term } from "./double";

/** Adding 1.5 · 2^52 rounds to a whole number, which is then in the lowest bits. */
const ROUNDER: f64 = 6755399441055744.0;
const LN2_HIGH: f64 = 0.6931471803691238;
const LN2_LOW: f64 = 1.9082149292705877e-10;

/** exp(r) - 1 for r within log(2)/2 of 0: Taylor's series, in even and odd halves that run side by side. */
@inline function expm1Near(r: v128): v128 {
  const s = mul(r, r);
  const odd = term(1, s, term(1.0 / 6, s, term(1.0 / 120, s, term(1.0 / 5040, s, term(1.0 / 362880, s, all(1.0 / 39916800))))));
  const even = term(0.5, s, term(1.0 / 24, s, term(1.0 / 720, s, term(1.0 / 40320, s, term(1.0 / 3628800, s, all(1.0 / 479001600))))));
  return add(mul(r, odd), mul(s, even));
}

/** exp(x) - less, for x from -708 to 709 and `less` 0 or 1. */
@inline function expLess(x: v128, less: f64): v128 {
  const rounded = term(ROUNDER, x, all(Math.LOG2E)), n = sub(rounded, all(ROUNDER));
  const power = i64x2.add(i64x2.shl(rounded, 52), all(1));
  const r = sub(sub(x, mul(n, all(LN2_HIGH))), mul(n, all(LN2_LOW)));
  return add(sub(power, all(less)), mul(power, expm1Near(r)));
}

/** What would be below 1e-307 is 0, and what would be above 8e307 is infinite. */
@inline export function exp(x: v128): v128 {
  const value = v128.andnot(expLess(x, 0), f64x2.lt(x, all(-708)));
  return v128.bitselect(all(Infinity), value, f64x2.gt(x, all(709)));
}

/** 1 - exp(-hazard) for a hazard of at least 0. */
@inline export function exitChance(hazard: v128): v128 {
  return sub(all(0), expLess(sub(all(0), f64x2.pmin(hazard, all(700))), 1));
}

/** With x = m · 2^e and m near 1, log m is 2 atanh((m - 1)/(m + 1)). */
@inline export function log(x: v128): v128 {
  const isZero = f64x2.eq(x, all(0));
  if (!i64x2.all_true(v128.or(isZero, v128.and(f64x2.gt(x, all(1e-307)), f64x2.lt(x, all(Infinity)))))) {
    return f64x2(Math.log(f64x2.extract_lane(x, 0)), Math.log(f64x2.extract_lane(x, 1)));
  }
  const biased = i64x2.shr_u(i64x2.add(x, i64x2.sub(all(1), all(Math.SQRT1_2))), 52);
  const m = i64x2.add(i64x2.sub(x, i64x2.shl(biased, 52)), all(1));
  const e = sub(v128.or(biased, all(ROUNDER)), all(ROUNDER + 1023));
  const z = div(sub(m, all(1)), add(m, all(1))), s = mul(z, z), t = mul(s, s);
  const even = term(2, t, term(2.0 / 5, t, term(2.0 / 9, t, term(2.0 / 13, t, all(2.0 / 17)))));
  const odd = term(2.0 / 3, t, term(2.0 / 7, t, term(2.0 / 11, t, term(2.0 / 15, t, all(2.0 / 19)))));
  return v128.bitselect(all(-Infinity), add(mul(e, all(Math.LN2)), mul(z, add(even, mul(s, odd)))), isZero);
}

/** Adds back what rounding took from 1 + x. */
@inline export function log1p(x: v128): v128 {
  const sum = add(all(1), x);
  const lost = div(sub(x, sub(sum, all(1))), sum);
  return add(log(sum), v128.and(lost, f64x2.lt(f64x2.abs(lost), all(1))));
}

@inline function stirlingRemainder(x: v128): v128 {
  const r = div(all(1), x), s = mul(r, r);
  return mul(r, term(1.0 / 12, s, term(-1.0 / 360, s, term(1.0 / 1260, s, term(-1.0 / 1680, s, all(1.0 / 1188))))));
}

/** x (x + 1) … (x + 7) */
@inline function risingEight(x: v128): v128 {
  const ends = mul(x, add(x, all(7)));
  return mul(mul(ends, add(ends, all(6))), mul(add(ends, all(10)), add(ends, all(12))));
}

/** log(Gamma(a + n) / Gamma(a)) for a from 0 to 1e30, without the cancellation of two log gammas. */
@inline export function logRising(a: v128, n: v128): v128 {
  const from = add(a, all(8)), to = add(from, n);
  const stirling = add(mul(sub(from, all(0.5)), log1p(div(n, from))), mul(n, sub(log(to), all(1))));
  const shift = log(div(risingEight(a), risingEight(add(a, n))));
  const value = add(add(stirling, shift), sub(stirlingRemainder(to), stirlingRemainder(from)));
  return v128.and(value, f64x2.ne(n, all(0)));
}
