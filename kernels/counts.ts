// Exact binomial and Poisson draws by inversion. A float32 pass decides nearly every lane and knows which it
// cannot; those go on to a slower and surer one. Each draw is the quantile of its lane's uniform.
import { at, BLOCK, lane } from "./block";
import { listDoubts } from "./doubts";
import { expand } from "./expansion";
import { settle } from "./settle";
import { add, all, largestLane, narrow, sumOfLanes } from "./single";
import { uniformOf, WORDS } from "./stream";
import { MOST_SUMMED_MEAN, sum } from "./summing";

/** Float32 columns. Chances are folded to at most 1/2, by counting failures instead. */
const MEANS: usize = memory.data(<i32>BLOCK * 4, 64);
const CHANCES: usize = memory.data(<i32>BLOCK * 4, 64);
const FRACTIONS: usize = memory.data(<i32>BLOCK * 4, 64);
const DOUBTFUL: usize = memory.data(<i32>BLOCK * 4, 64);
/** The doubtful lanes with small means, side by side. */
const PACKED_LANES: usize = memory.data(<i32>BLOCK * 4, 64);
const PACKED_WORDS: usize = memory.data(<i32>BLOCK * 4, 64);
const PACKED_DRAWS: usize = memory.data(<i32>BLOCK * 8, 64);

/** From this average mean the expansion is the quicker first pass. */
const LEAST_EXPANDED_MEAN: f32 = 4;
/** Above this mean, float32 keeps too little of the fraction. */
const MOST_ROUNDED_MEAN: f32 = 16384;
/** In place of a column of chances: the sizes are Poisson means. */
export const POISSON: usize = 0;

let largestMean: f32 = 0;
let averageMean: f32 = 0;
let anyFolded = false;

@inline function folded(p: v128): v128 {
  return f64x2.pmin(p, f64x2.sub(f64x2.splat(1), p));
}

@inline function survey(sizes: usize, chances: usize, isPoisson: bool, lanes: usize): void {
  let largest = all(0), total = all(0), likeliest = all(0);
  for (let i: usize = 0; i < lanes << 2; i += 16) {
    let low = v128.load(at(sizes, i << 1)), high = v128.load(at(sizes, i << 1), 16);
    if (isPoisson) v128.store(i, all(0), CHANCES);
    else {
      const pLow = v128.load(at(chances, i << 1)), pHigh = v128.load(at(chances, i << 1), 16);
      const foldedLow = folded(pLow), foldedHigh = folded(pHigh);
      likeliest = f64x2.pmax(likeliest, f64x2.pmax(pLow, pHigh));
      v128.store(i, narrow(foldedLow, foldedHigh), CHANCES);
      low = f64x2.mul(low, foldedLow);
      high = f64x2.mul(high, foldedHigh);
    }
    const mean = narrow(low, high);
    v128.store(i, mean, MEANS);
    largest = f32x4.pmax(largest, mean);
    total = add(total, mean);
  }
  largestMean = largestLane(largest);
  averageMean = sumOfLanes(total) / <f32>lanes;
  anyFolded = v128.any_true(f64x2.gt(likeliest, f64x2.splat(0.5)));
}

/** Failures take the opposite uniform, so that a draw moves smoothly as its chance passes 1/2. */
function reflectWords(chances: usize, lanes: usize): void {
  for (let i: usize = 0; i < lanes << 2; i += 16) {
    const low = f64x2.gt(v128.load(at(chances, i << 1)), f64x2.splat(0.5));
    const high = f64x2.gt(v128.load(at(chances, i << 1), 16), f64x2.splat(0.5));
    v128.store(i, v128.xor(v128.load(i, WORDS), v128.shuffle<i32>(low, high, 0, 2, 4, 6)), WORDS);
  }
}

function unfold(out: usize, sizes: usize, chances: usize, lanes: usize): void {
  for (let i: usize = 0; i < lanes << 3; i += 16) {
    const drawn = v128.load(out + i);
    const isFolded = f64x2.gt(v128.load(at(chances, i)), f64x2.splat(0.5));
    v128.store(out + i, v128.bitselect(f64x2.sub(v128.load(at(sizes, i)), drawn), drawn, isFolded));
  }
}

@inline function exactMeans(sizes: usize, chances: usize, offset: usize): v128 {
  const size = v128.load(at(sizes, offset));
  return chances == POISSON ? size : f64x2.mul(size, folded(v128.load(at(chances, offset))));
}

/** Sets the whole part of each mean aside, so that float32 holds only the deviation from it. */
function expandLarge(out: usize, sizes: usize, chances: usize, lanes: usize): void {
  for (let i: usize = 0; i < lanes << 3; i += 16) {
    const mean = exactMeans(sizes, chances, i);
    v128.store64_lane(i >> 1, f32x4.demote_f64x2_zero(f64x2.sub(mean, f64x2.floor(mean))), 0, FRACTIONS);
  }
  expand(out, MEANS, CHANCES, FRACTIONS, -Infinity, lanes);
  for (let i: usize = 0; i < lanes << 3; i += 16) {
    const drawn = f64x2.add(f64x2.floor(exactMeans(sizes, chances, i)), v128.load(out + i));
    v128.store(out + i, f64x2.pmax(drawn, f64x2.splat(0)));
  }
}

function settleLane(out: usize, sizes: usize, chances: usize, index: usize): void {
  const size = lane(sizes, index), u = uniformOf(load<u32>(index << 2, WORDS));
  const p = chances == POISSON ? 0 : min(lane(chances, index), 1 - lane(chances, index));
  store<f64>(out + (index << 3), settle(chances == POISSON ? size : size * p, p, u));
}

/** Sums for the lanes that the expansion left, where their means allow. Packs MEANS and CHANCES in place. */
function finishExpanded(out: usize, sizes: usize, chances: usize, lanes: usize): void {
  const doubts = listDoubts(DOUBTFUL, lanes);
  let packed: usize = 0;
  for (let i: usize = 0; i < doubts; i++) {
    const index = <usize>load<u32>(i << 2, DOUBTFUL);
    const mean = load<f32>(index << 2, MEANS);
    if (doubts > 2 && mean <= MOST_SUMMED_MEAN) {
      store<u32>(packed << 2, index, PACKED_LANES);
      store<f32>(packed << 2, mean, MEANS);
      store<f32>(packed << 2, load<f32>(index << 2, CHANCES), CHANCES);
      store<u32>(packed++ << 2, load<u32>(index << 2, WORDS), PACKED_WORDS);
    } else settleLane(out, sizes, chances, index);
  }
  if (packed == 0) return;
  const padded = (packed + 7) & ~7;
  for (let i = packed; i < padded; i++) store<f32>(i << 2, 0, MEANS);
  sum(PACKED_DRAWS, MEANS, CHANCES, PACKED_WORDS, padded);
  for (let i: usize = 0; i < packed; i++) {
    store<f64>(out + (<usize>load<u32>(i << 2, PACKED_LANES) << 3), load<f64>(i << 3, PACKED_DRAWS));
  }
  for (let i: usize = 0, left = listDoubts(DOUBTFUL, padded); i < left; i++) {
    const position = <usize>load<u32>(i << 2, DOUBTFUL);
    if (position < packed) settleLane(out, sizes, chances, load<u32>(position << 2, PACKED_LANES));
  }
}

/** The quantiles of the uniforms in WORDS. `out` must differ from both operands. */
export function invertCounts(out: usize, sizes: usize, chances: usize, lanes: usize): void {
  if (chances == POISSON) survey(sizes, chances, true, lanes);
  else survey(sizes, chances, false, lanes);
  if (anyFolded) reflectWords(chances, lanes);
  if (largestMean <= MOST_SUMMED_MEAN && averageMean < LEAST_EXPANDED_MEAN) {
    sum(out, MEANS, CHANCES, WORDS, lanes);
    for (let i: usize = 0, doubts = listDoubts(DOUBTFUL, lanes); i < doubts; i++) {
      settleLane(out, sizes, chances, load<u32>(i << 2, DOUBTFUL));
    }
  } else {
    if (largestMean > MOST_ROUNDED_MEAN) expandLarge(out, sizes, chances, lanes);
    else expand(out, MEANS, CHANCES, MEANS, 0, lanes);
    finishExpanded(out, sizes, chances, lanes);
  }
  if (anyFolded) unfold(out, sizes, chances, lanes);
}
