// Short names for arithmetic on four float32 lanes.

@inline export function all(x: f32): v128 { return f32x4.splat(x); }
@inline export function add(a: v128, b: v128): v128 { return f32x4.add(a, b); }
@inline export function sub(a: v128, b: v128): v128 { return f32x4.sub(a, b); }
@inline export function mul(a: v128, b: v128): v128 { return f32x4.mul(a, b); }
@inline export function div(a: v128, b: v128): v128 { return f32x4.div(a, b); }

/** c + x·y: a step of Horner's rule. */
@inline export function term(c: f32, x: v128, y: v128): v128 { return add(all(c), mul(x, y)); }

@inline export function narrow(low: v128, high: v128): v128 {
  return v128.shuffle<f64>(f32x4.demote_f64x2_zero(low), f32x4.demote_f64x2_zero(high), 0, 2);
}

/** Four lanes of a float64 column. */
@inline export function loadNarrow(from: usize): v128 {
  return narrow(v128.load(from), v128.load(from, 16));
}

/** Stores the four lanes as float64. */
@inline export function storeWide(to: usize, x: v128): void {
  v128.store(to, f64x2.promote_low_f32x4(x));
  v128.store(to, f64x2.promote_low_f32x4(v128.shuffle<f64>(x, x, 1, 1)), 16);
}

/** Stores four int32 lanes as float64. */
@inline export function storeCounts(to: usize, counts: v128): void {
  v128.store(to, f64x2.convert_low_i32x4_s(counts));
  v128.store(to, f64x2.convert_low_i32x4_s(v128.shuffle<f64>(counts, counts, 1, 1)), 16);
}

@inline export function largestLane(x: v128): f32 {
  const pairs = f32x4.pmax(x, v128.shuffle<f32>(x, x, 2, 3, 0, 1));
  return f32x4.extract_lane(f32x4.pmax(pairs, v128.shuffle<f32>(pairs, pairs, 1, 0, 3, 2)), 0);
}

@inline export function sumOfLanes(x: v128): f32 {
  const pairs = add(x, v128.shuffle<f32>(x, x, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}
