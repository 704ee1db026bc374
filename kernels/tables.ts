// Quantiles from a table, for a Poisson mean or a binomial chance that every lane shares: births, and recoveries.
// A table gives the same draws as counts.ts, so whether one is used changes only the speed.
//
// A binomial table has a row for each size. A row cuts the words into equal buckets. A bucket's entry holds the
// quantile at its start in the upper bits, and in the lower bits just so much that adding those of a word carries
// over where the distribution function jumps. An entry with more than one jump is negative.
import { BLOCK, lane } from "./block";
import { listDoubts, noteDoubts } from "./doubts";
import { add, all, loadNarrow, storeCounts } from "./single";
import { WORDS } from "./stream";

/** The fields of a table: the chance or mean, the lanes drawn with it but not yet spent on rows, and the rows. */
const KEY: usize = 0, CREDIT: usize = 8, BUILT: usize = 16, FIRST_ROW: usize = 64;
/** Making a row takes about the time that this many draws from it save. */
const ROW_PRICE: f64 = 256;

/** Bits of a word below those of its bucket. The rest of an entry must hold every quantile. */
const BINOMIAL_SHIFT = 24, POISSON_SHIFT = 22;
const MOST_BINOMIAL_MEAN: f64 = 40, MOST_POISSON_MEAN: f64 = 800;
const MOST_ROWS: usize = 512;
/** 256 entries, then for each of 128 quantiles the number of words that give at most that; and a line to spare. */
const ROW_BYTES: usize = 2048 + 64;
export const TABLE_BYTES: usize = FIRST_ROW + MOST_ROWS * ROW_BYTES;

const PLACES: usize = memory.data(<i32>BLOCK * 4, 64);
const DOUBTFUL: usize = memory.data(<i32>BLOCK * 4, 64);

@inline function entryBytes(shift: i32): usize {
  return <usize>4 << (32 - shift);
}

/** For the counts from `lowest` on, where P(k + 1)/P(k) = (top - odds·k)/(k + 1). */
function buildRow(row: usize, shift: i32, lowest: f64, top: f64, odds: f64): void {
  const ends = row + entryBytes(shift);
  let last = ends, total: f64 = 0;
  for (let k = lowest, weight: f64 = 1; weight > total * 1e-16; last += 8) {
    store<f64>(last, (total += weight));
    weight *= (top - odds * k) / ++k;
  }
  for (let end = ends; end < last; end += 8) store<f64>(end, floor((load<f64>(end) / total) * 4294967296.0 + 0.5));
  const width = <f64>(1 << shift);
  let k: u32 = 0, start: f64 = 0;
  for (let entry = row; entry < ends; entry += 4, start += width) {
    while (load<f64>(ends + (k << 3)) <= start) k++;
    const beyond = start + width - load<f64>(ends + (k << 3));
    if (beyond <= 0) store<u32>(entry, k << shift);
    else if (load<f64>(ends + (k << 3), 8) >= start + width) store<u32>(entry, (k << shift) + <u32>beyond);
    else store<u32>(entry, (k << shift) | (1 << 31));
  }
}

/** Counts the lanes towards the missing rows, and says whether they are paid for. */
function canAfford(table: usize, key: f64, rows: u32, price: f64, lanes: usize): bool {
  if (load<f64>(table, KEY) != key) {
    store<f64>(table, key, KEY);
    store<f64>(table, 0, CREDIT);
    store<u32>(table, 0, BUILT);
  }
  const credit = load<f64>(table, CREDIT) + <f64>lanes;
  const cost = price * max<f64>(0, <f64>rows - <f64>load<u32>(table, BUILT));
  store<f64>(table, cost <= credit ? credit - cost : credit, CREDIT);
  return cost <= credit;
}

/** PLACES holds the address of each lane's entry. */
@inline function lookUp(out: usize, shift: i32, lowest: i32, lanes: usize): void {
  let i: usize = 0;
  do {
    let entries = v128.load32_zero(load<u32>(i, PLACES));
    entries = v128.load32_lane(load<u32>(i, PLACES + 4), entries, 1);
    entries = v128.load32_lane(load<u32>(i, PLACES + 8), entries, 2);
    entries = v128.load32_lane(load<u32>(i, PLACES + 12), entries, 3);
    const within = v128.and(v128.load(i, WORDS), i32x4.splat((1 << shift) - 1));
    noteDoubts(i, entries);
    storeCounts(out + (i << 1), i32x4.add(i32x4.shr_u(i32x4.add(entries, within), shift), i32x4.splat(lowest)));
  } while ((i += 16) < lanes << 2);
  for (let j: usize = 0, doubts = listDoubts(DOUBTFUL, lanes); j < doubts; j++) {
    const index = <usize>load<u32>(j << 2, DOUBTFUL);
    const place = <usize>load<u32>(index << 2, PLACES), word = load<u32>(index << 2, WORDS);
    const ends = place - ((word >> shift) << 2) + entryBytes(shift);
    let k = (load<u32>(place) & 0x7fffffff) >> shift;
    while (load<f64>(ends + (k << 3)) <= <f64>word) k++;
    store<f64>(out + (index << 3), <f64>(lowest + k));
  }
}

@inline function bucketOffsets(offset: usize, shift: i32): v128 {
  return i32x4.shl(i32x4.shr_u(v128.load(offset, WORDS), shift), 2);
}

/** The quantiles of the uniforms in WORDS, for the slot `mean`; or false, where a table does not pay. */
export function lookUpPoissons(out: usize, mean: usize, table: usize, lanes: usize): bool {
  const m = lane(mean, 0);
  if (!(m <= MOST_POISSON_MEAN) || !canAfford(table, m, 1, 4 * ROW_PRICE, lanes)) return false;
  const lowest = max(0, floor(m - 8.5 * sqrt(m)));
  if (load<u32>(table, BUILT) == 0) buildRow(table + FIRST_ROW, POISSON_SHIFT, lowest, m, 0);
  store<u32>(table, 1, BUILT);
  let i: usize = 0;
  do v128.store(i, i32x4.add(i32x4.splat(<i32>(table + FIRST_ROW)), bucketOffsets(i, POISSON_SHIFT)), PLACES);
  while ((i += 16) < lanes << 2);
  lookUp(out, POISSON_SHIFT, <i32>lowest, lanes);
  return true;
}

/** The same, for a column of sizes and the slot `chance`. */
export function lookUpBinomials(out: usize, sizes: usize, chance: usize, table: usize, lanes: usize): bool {
  const p = lane(chance, 0), mostSize = min<f64>(MOST_ROWS - 1, MOST_BINOMIAL_MEAN / p);
  if (!(p <= 0.5 && load<f64>(sizes) <= mostSize)) return false;
  let largest = all(0), i: usize = 0;
  do {
    // Adding 2^23 leaves a small whole number in the lowest bits, and makes any other number large.
    const size = i32x4.sub(add(loadNarrow(sizes + (i << 1)), all(8388608)), all(8388608));
    largest = i32x4.max_u(largest, size);
    const row = i32x4.add(i32x4.splat(<i32>(table + FIRST_ROW)), i32x4.mul(size, i32x4.splat(<i32>ROW_BYTES)));
    v128.store(i, i32x4.add(row, bucketOffsets(i, BINOMIAL_SHIFT)), PLACES);
  } while ((i += 16) < lanes << 2);
  largest = i32x4.max_u(largest, v128.shuffle<i32>(largest, largest, 2, 3, 0, 1));
  const most = max(<u32>i32x4.extract_lane(largest, 0), <u32>i32x4.extract_lane(largest, 1));
  if (<f64>most > mostSize || !canAfford(table, p, most + 1, ROW_PRICE, lanes)) return false;
  const odds = p / (1 - p);
  for (let n = load<u32>(table, BUILT); n <= most; store<u32>(table, ++n, BUILT)) {
    buildRow(table + FIRST_ROW + <usize>n * ROW_BYTES, BINOMIAL_SHIFT, 0, odds * <f64>n, odds);
  }
  lookUp(out, BINOMIAL_SHIFT, 0, lanes);
  return true;
}
