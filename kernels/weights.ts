// Weights and resampling, over the whole swarm. Its columns are padded to a multiple of 8 lanes.
import { BLOCK } from "./block";
import { add, all, mul, sub } from "./double";
import { exps } from "./elementary";

const RELATIVE: usize = memory.data(<i32>BLOCK * 8, 64);

/** Of the weights that `normalise` last saw. */
export let effectiveSize: f64 = 0;

@inline function sumOfLanes(x: v128): f64 {
  return f64x2.extract_lane(x, 0) + f64x2.extract_lane(x, 1);
}

/** For a block. Weights below exp(-300) count for nothing, as squaring them would give slow subnormal numbers. */
function exponentiate(weights: usize, logWeights: usize, highest: f64, bytes: usize): void {
  let i: usize = 0;
  do {
    const relative = sub(v128.load(logWeights + i), all(highest));
    v128.store(i, add(relative, v128.and(f64x2.lt(relative, all(-300)), all(-Infinity))), RELATIVE);
  } while ((i += 16) < bytes);
  exps(weights, RELATIVE, bytes >> 3);
}

/** Gives the log of the total weight. A log weight that is NaN or +Infinity counts as no weight. */
export function normalise(weights: usize, logWeights: usize, size: usize): f64 {
  const bytes = ((size + 1) & ~1) << 3;
  if (size & 1) store<f64>(logWeights + (size << 3), -Infinity);
  let peak = all(-Infinity), i: usize = 0;
  do {
    const raw = v128.load(logWeights + i);
    const sound = v128.bitselect(raw, all(-Infinity), f64x2.lt(raw, all(Infinity)));
    v128.store(logWeights + i, sound);
    peak = f64x2.pmax(peak, sound);
  } while ((i += 16) < bytes);
  const highest = max(f64x2.extract_lane(peak, 0), f64x2.extract_lane(peak, 1));
  effectiveSize = 0;
  if (highest == -Infinity) return highest;
  let totals = all(0), squares = all(0);
  for (let first: usize = 0; first < bytes; first += BLOCK << 3) {
    const length = min(BLOCK << 3, bytes - first);
    exponentiate(weights + first, logWeights + first, highest, length);
    for (i = first; i < first + length; i += 16) {
      const weight = v128.load(weights + i);
      totals = add(totals, weight);
      squares = add(squares, mul(weight, weight));
    }
  }
  const total = sumOfLanes(totals), scale = all(1 / total);
  for (i = 0; i < bytes; i += 16) v128.store(weights + i, mul(v128.load(weights + i), scale));
  effectiveSize = (total * total) / sumOfLanes(squares);
  return highest + Math.log(total);
}

/**
 * Systematic resampling without branches: each particle marks the place of its first child, overwriting the
 * mark of a childless one before it, and a running maximum fills the gaps. `ancestors` needs `lanes` + 1 words.
 */
export function chooseAncestors(ancestors: usize, weights: usize, size: usize, lanes: usize, u: f64): void {
  memory.fill(ancestors, 0, (lanes + 1) << 2);
  let last = size - 1;
  while (last > 0 && load<f64>(weights + (last << 3)) == 0) last--;
  let position = u;
  for (let i: usize = 0; i <= last; i++) {
    // The whole part lands in the lowest bits.
    const child = <usize>reinterpret<u64>(floor(position) + 4503599627370496.0);
    store<u32>(ancestors + (min(child, size) << 2), i);
    position += load<f64>(weights + (i << 3)) * <f64>size;
  }
  store<u32>(ancestors + (size << 2), 0);
  let ancestor: u32 = 0;
  for (let i: usize = 0; i < lanes << 2; i += 4) {
    ancestor = max(ancestor, load<u32>(ancestors + i));
    store<u32>(ancestors + i, ancestor);
  }
}

/** Replaces each entry of a column by its ancestor's. */
export function inherit(column: usize, ancestors: usize, spare: usize, lanes: usize): void {
  for (let i: usize = 0; i < lanes; i += 4) {
    const from = ancestors + (i << 2), to = spare + (i << 3);
    store<u64>(to, load<u64>(column + (<usize>load<u32>(from) << 3)));
    store<u64>(to, load<u64>(column + (<usize>load<u32>(from, 4) << 3)), 8);
    store<u64>(to, load<u64>(column + (<usize>load<u32>(from, 8) << 3)), 16);
    store<u64>(to, load<u64>(column + (<usize>load<u32>(from, 12) << 3)), 24);
  }
  memory.copy(column, spare, lanes << 3);
}
