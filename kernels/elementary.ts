// Exponentials and logarithms of float64 columns, right to about 1e-14. A result must not overwrite its argument.
import { at, BLOCK, isSlot, lane } from "./block";
import { add, all, div, mul, sub, term } from "./double";

/** Adding 1.5 · 2^52 rounds to a whole number, which is then in the lowest bits. */
const ROUNDER: f64 = 6755399441055744.0;
const LN2_HIGH: f64 = 0.6931471803691238;
const LN2_LOW: f64 = 1.9082149292705877e-10;

/** Powers of 2, or their logs, between the passes of `exps` and `logs`. */
const SCALES: usize = memory.data(<i32>BLOCK * 8, 64);
/** For the functions that are built on those two. */
const ARGUMENTS: usize = memory.data(<i32>BLOCK * 8, 64);
const RATIOS: usize = memory.data(<i32>BLOCK * 8, 64);
const LOGS: usize = memory.data(<i32>BLOCK * 8, 64);

/** exp(r) - 1 by Padé's approximant of degree 5. Its relative error is 3e-15 at log(2)/2, and 3e-12 at 0.7. */
@inline function expm1Near(r: v128): v128 {
  const s = mul(r, r);
  const odd = mul(r, term(15120, s, add(all(420), s))), even = term(30240, s, term(3360, s, all(30)));
  return div(add(odd, odd), sub(even, odd));
}

/** What would be below 1e-307 is 0, and what would be above 8e307 is infinite. */
export function exps(out: usize, a: usize, lanes: usize): void {
  let i: usize = 0;
  do {
    const raw = v128.load(at(a, i)), x = f64x2.pmin(f64x2.pmax(raw, all(-708)), all(710));
    const rounded = term(ROUNDER, x, all(Math.LOG2E)), n = sub(rounded, all(ROUNDER));
    const power = i64x2.add(i64x2.shl(rounded, 52), all(1));
    v128.store(i, v128.andnot(power, f64x2.lt(raw, all(-708))), SCALES);
    v128.store(out + i, sub(sub(x, mul(n, all(LN2_HIGH))), mul(n, all(LN2_LOW))));
  } while ((i += 16) < lanes << 3);
  i = 0;
  do v128.store(out + i, mul(v128.load(i, SCALES), add(all(1), expm1Near(v128.load(out + i)))));
  while ((i += 16) < lanes << 3);
}

/** Hazards in one step are mostly below this. */
const NEAR_HAZARD: f64 = 0.7;

/** 1 - exp(-hazard) for hazards of at least 0. */
export function exitChances(out: usize, hazards: usize, lanes: usize): void {
  let largest = all(0), i: usize = 0;
  do {
    const hazard = v128.load(at(hazards, i));
    largest = f64x2.pmax(largest, hazard);
    v128.store(out + i, sub(all(0), expm1Near(sub(all(0), hazard))));
  } while ((i += 16) < lanes << 3);
  if (i64x2.all_true(f64x2.le(largest, all(NEAR_HAZARD)))) return;
  for (i = 0; i < lanes << 3; i += 16) v128.store(i, f64x2.neg(v128.load(at(hazards, i))), ARGUMENTS);
  exps(RATIOS, ARGUMENTS, lanes);
  for (i = 0; i < lanes << 3; i += 16) {
    const isNear = f64x2.le(v128.load(at(hazards, i)), all(NEAR_HAZARD));
    v128.store(out + i, v128.bitselect(v128.load(out + i), sub(all(1), v128.load(i, RATIOS)), isNear));
  }
}

/** With x = m · 2^e and m near 1, log m is 2 atanh((m - 1)/(m + 1)). */
export function logs(out: usize, a: usize, lanes: usize): void {
  let allPlain = i64x2.splat(-1), i: usize = 0;
  do {
    const x = v128.load(at(a, i)), isZero = f64x2.eq(x, all(0));
    allPlain = v128.and(allPlain, v128.or(isZero, v128.and(f64x2.gt(x, all(1e-307)), f64x2.lt(x, all(Infinity)))));
    const biased = i64x2.shr_u(i64x2.add(x, i64x2.sub(all(1), all(Math.SQRT1_2))), 52);
    const m = i64x2.add(i64x2.sub(x, i64x2.shl(biased, 52)), all(1));
    const e = sub(v128.or(biased, all(ROUNDER)), all(ROUNDER + 1023));
    v128.store(i, add(mul(e, all(Math.LN2)), v128.and(isZero, all(-Infinity))), SCALES);
    v128.store(out + i, div(sub(m, all(1)), add(m, all(1))));
  } while ((i += 16) < lanes << 3);
  i = 0;
  do {
    const z = v128.load(out + i), s = mul(z, z), t = mul(s, s);
    const even = term(2, t, term(2.0 / 5, t, term(2.0 / 9, t, term(2.0 / 13, t, all(2.0 / 17)))));
    const odd = term(2.0 / 3, t, term(2.0 / 7, t, term(2.0 / 11, t, all(2.0 / 15))));
    v128.store(out + i, add(v128.load(i, SCALES), mul(z, add(even, mul(s, odd)))));
  } while ((i += 16) < lanes << 3);
  if (i64x2.all_true(allPlain)) return;
  for (i = 0; i < lanes; i++) {
    const x = lane(a, i);
    if (!(x > 1e-307 && x < Infinity)) store<f64>(out + (i << 3), Math.log(x));
  }
}

/** Adds back what rounding took from 1 + x. */
export function log1ps(out: usize, a: usize, lanes: usize): void {
  let i: usize = 0;
  do v128.store(i, add(all(1), v128.load(at(a, i))), ARGUMENTS);
  while ((i += 16) < lanes << 3);
  logs(out, ARGUMENTS, lanes);
  i = 0;
  do {
    const sum = v128.load(i, ARGUMENTS), lost = div(sub(v128.load(at(a, i)), sub(sum, all(1))), sum);
    v128.store(out + i, add(v128.load(out + i), v128.and(lost, f64x2.lt(f64x2.abs(lost), all(1)))));
  } while ((i += 16) < lanes << 3);
}

/** exp(b log a) where a is not negative, which is the common case and several times quicker. */
export function powers(out: usize, a: usize, b: usize, lanes: usize): void {
  const isShared = isSlot(a) && isSlot(b);
  if (!isShared) {
    logs(LOGS, a, lanes);
    for (let i: usize = 0; i < lanes << 3; i += 16) v128.store(i, mul(v128.load(i, LOGS), v128.load(at(b, i))), LOGS);
    exps(out, LOGS, lanes);
  }
  for (let i: usize = 0; i < lanes; i++) {
    const base = lane(a, i), exponent = lane(b, i);
    // Whole powers must be exact, as they may be compared or subtracted.
    if (isShared || !(base >= 0) || exponent == floor(exponent)) store<f64>(out + (i << 3), Math.pow(base, exponent));
  }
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

/**
 * log(Gamma(a + n) / Gamma(a)) for a from 0 to 1e30, without the cancellation of two log gammas: Stirling's series
 * from a + 8 to a + n + 8, and the eight factors left out at each end.
 */
export function logRisings(out: usize, starts: usize, counts: usize, lanes: usize): void {
  let i: usize = 0;
  do v128.store(i, div(v128.load(at(counts, i)), add(v128.load(at(starts, i)), all(8))), RATIOS);
  while ((i += 16) < lanes << 3);
  log1ps(LOGS, RATIOS, lanes);
  i = 0;
  do {
    const n = v128.load(at(counts, i)), from = add(v128.load(at(starts, i)), all(8)), to = add(from, n);
    const remainder = sub(stirlingRemainder(to), stirlingRemainder(from));
    v128.store(out + i, add(sub(mul(sub(from, all(0.5)), v128.load(i, LOGS)), n), remainder));
    v128.store(i, to, ARGUMENTS);
  } while ((i += 16) < lanes << 3);
  logs(LOGS, ARGUMENTS, lanes);
  i = 0;
  do {
    const a = v128.load(at(starts, i)), n = v128.load(at(counts, i));
    v128.store(out + i, add(v128.load(out + i), mul(n, v128.load(i, LOGS))));
    v128.store(i, div(risingEight(a), risingEight(add(a, n))), ARGUMENTS);
  } while ((i += 16) < lanes << 3);
  logs(LOGS, ARGUMENTS, lanes);
  i = 0;
  do v128.store(out + i, v128.and(add(v128.load(out + i), v128.load(i, LOGS)), f64x2.ne(v128.load(at(counts, i)), all(0))));
  while ((i += 16) < lanes << 3);
}
