// Exact binomial and Poisson draws by inversion. A float32 pass decides nearly every lane and knows which it
// cannot; those go on to a slower and surer one. Each draw is the quantile of its lane's uniform, whichever
// pass decides it.
import { at, BLOCK, lane } from "./block";
import { listDoubts } from "./doubts";
import { expand } from "./expansion";
import { settle } from "./settle";
import { add, all, largestLane, loadNarrow, narrow, sumOfLanes } from "./single";
import { uniformOf, WORDS } from "./stream";
import { MOST_SUMMED_MEAN, screen, sum } from "./summing";

/** Float32 columns. */
const MEANS: usize = memory.data(<i32>BLOCK * 4, 64);
const CHANCES: usize = memory.data(<i32>BLOCK * 4, 64);
const FRACTIONS: usize = memory.data(<i32>BLOCK * 4, 64);
const DOUBTFUL: usize = memory.data(<i32>BLOCK * 4, 64);
/** The doubtful lanes with small means, side by side. */
const PACKED_LANES: usize = memory.data(<i32>BLOCK * 4, 64);
const PACKED_WORDS: usize = memory.data(<i32>BLOCK * 4, 64);
const PACKED_DRAWS: usize = memory.data(<i32>BLOCK * 8, 64);
/** The lesser of p and 1 - p, as float64. */
const FOLDED: usize = memory.data(<i32>BLOCK * 8, 64);

/** Which first pass is quickest depends on the block's average mean. */
const MOST_SCREENED_MEAN: f32 = 0.3;
const LEAST_EXPANDED_MEAN: f32 = 3;
/** Above this mean, float32 keeps too little of the fraction. */
const MOST_ROUNDED_MEAN: f32 = 16384;
/** The error of the deviate and of float32, for each standard deviation and for each unit of the mean. */
const ERROR_PER_SD: f32 = 5e-6;
const ERROR_PER_UNIT: f32 = 2e-7;
/** In place of a column of chances: the sizes are Poisson means. */
export const POISSON: usize = 0;

let largestMean: f32 = 0;
let averageMean: f32 = 0;
let largestChance: f32 = 0;

@inline function surveyOf(sizes: usize, chances: usize, isPoisson: bool, lanes: usize): void {
  let largest = all(0), total = all(0), likeliest = all(0);
  let i: usize = 0;
  do {
    const n = at(sizes, i << 1), p = at(chances, i << 1);
    let mean: v128, chance = all(0);
    if (isPoisson) mean = loadNarrow(n);
    else {
      const low = v128.load(p), high = v128.load(p, 16);
      mean = narrow(f64x2.mul(v128.load(n), low), f64x2.mul(v128.load(n, 16), high));
      chance = narrow(low, high);
    }
    v128.store(i, mean, MEANS);
    v128.store(i, chance, CHANCES);
    likeliest = f32x4.pmax(likeliest, chance);
    largest = f32x4.pmax(largest, mean);
    total = add(total, mean);
  } while ((i += 16) < lanes << 2);
  largestMean = largestLane(largest);
  averageMean = sumOfLanes(total) / <f32>lanes;
  largestChance = largestLane(likeliest);
}

function survey(sizes: usize, chances: usize, lanes: usize): void {
  if (chances == POISSON) surveyOf(sizes, chances, true, lanes);
  else surveyOf(sizes, chances, false, lanes);
}

/** Above a chance of 1/2, failures are counted. They take the opposite uniform, so that draws move smoothly. */
function fold(chances: usize, lanes: usize): void {
  const half = f64x2.splat(0.5), one = f64x2.splat(1);
  let i: usize = 0;
  do {
    const low = v128.load(at(chances, i << 1)), high = v128.load(at(chances, i << 1), 16);
    v128.store(i << 1, f64x2.pmin(low, f64x2.sub(one, low)), FOLDED);
    v128.store(i << 1, f64x2.pmin(high, f64x2.sub(one, high)), FOLDED + 16);
    const isFolded = v128.shuffle<i32>(f64x2.gt(low, half), f64x2.gt(high, half), 0, 2, 4, 6);
    v128.store(i, v128.xor(v128.load(i, WORDS), isFolded), WORDS);
  } while ((i += 16) < lanes << 2);
}

function unfold(out: usize, sizes: usize, chances: usize, lanes: usize): void {
  let i: usize = 0;
  do {
    const isFolded = f64x2.gt(v128.load(at(chances, i)), f64x2.splat(0.5));
    v128.store(out + i, f64x2.abs(f64x2.sub(v128.and(v128.load(at(sizes, i)), isFolded), v128.load(out + i))));
  } while ((i += 16) < lanes << 3);
}

@inline function exactMeans(sizes: usize, chances: usize, offset: usize): v128 {
  const size = v128.load(at(sizes, offset));
  return chances == POISSON ? size : f64x2.mul(size, v128.load(at(chances, offset)));
}

/** Sets the whole part of each mean aside, so that float32 holds only the deviation from it. */
function expandLarge(out: usize, sizes: usize, chances: usize, rounding: f32, lanes: usize): void {
  for (let i: usize = 0; i < lanes << 3; i += 16) {
    const mean = exactMeans(sizes, chances, i);
    v128.store64_lane(i >> 1, f32x4.demote_f64x2_zero(f64x2.sub(mean, f64x2.floor(mean))), 0, FRACTIONS);
  }
  expand(out, MEANS, CHANCES, FRACTIONS, -Infinity, rounding, lanes);
  for (let i: usize = 0; i < lanes << 3; i += 16) {
    const drawn = f64x2.add(f64x2.floor(exactMeans(sizes, chances, i)), v128.load(out + i));
    v128.store(out + i, f64x2.pmax(drawn, f64x2.splat(0)));
  }
}

function settleLane(out: usize, sizes: usize, chances: usize, index: usize): void {
  const size = lane(sizes, index), u = uniformOf(load<u32>(index << 2, WORDS));
  const p = chances == POISSON ? 0 : lane(chances, index);
  store<f64>(out + (index << 3), settle(chances == POISSON ? size : size * p, p, u));
}

/** Sums for the lanes that a first pass left, where their means allow. Packs MEANS and CHANCES in place. */
function finishDoubts(out: usize, sizes: usize, chances: usize, lanes: usize): void {
  const doubts = listDoubts(DOUBTFUL, lanes);
  let packed: usize = 0;
  for (let i: usize = 0; i < doubts; i++) {
    const index = <usize>load<u32>(i << 2, DOUBTFUL);
    const mean = load<f32>(index << 2, MEANS);
    if (doubts > 1 && mean <= MOST_SUMMED_MEAN) {
      store<u32>(packed << 2, index, PACKED_LANES);
      store<f32>(packed << 2, mean, MEANS);
      store<f32>(packed << 2, load<f32>(index << 2, CHANCES), CHANCES);
      store<u32>(packed++ << 2, load<u32>(index << 2, WORDS), PACKED_WORDS);
    } else settleLane(out, sizes, chances, index);
  }
  if (packed == 0) return;
  const padded = (packed + 7) & ~7;
  for (let i = packed; i < padded; i++) store<f32>(i << 2, 0, MEANS);
  sum(PACKED_DRAWS, MEANS, CHANCES, PACKED_WORDS, min<f32>(averageMean, 2), padded);
  for (let i: usize = 0; i < packed; i++) {
    store<f64>(out + (<usize>load<u32>(i << 2, PACKED_LANES) << 3), load<f64>(i << 3, PACKED_DRAWS));
  }
  for (let i: usize = 0, left = listDoubts(DOUBTFUL, padded); i < left; i++) {
    const position = <usize>load<u32>(i << 2, DOUBTFUL);
    if (position < packed) settleLane(out, sizes, chances, load<u32>(position << 2, PACKED_LANES));
  }
}

/** For a surveyed block, with chances of at most 1/2. */
function invertSurveyed(out: usize, sizes: usize, chances: usize, lanes: usize): void {
  const rounding = ERROR_PER_SD * sqrt(largestMean);
  if (averageMean < MOST_SCREENED_MEAN) screen(out, MEANS, WORDS, lanes);
  else if (averageMean < LEAST_EXPANDED_MEAN && largestMean <= MOST_SUMMED_MEAN) {
    sum(out, MEANS, CHANCES, WORDS, averageMean, lanes);
    for (let i: usize = 0, doubts = listDoubts(DOUBTFUL, lanes); i < doubts; i++) {
      settleLane(out, sizes, chances, load<u32>(i << 2, DOUBTFUL));
    }
    return;
  } else if (largestMean > MOST_ROUNDED_MEAN) expandLarge(out, sizes, chances, rounding, lanes);
  else expand(out, MEANS, CHANCES, MEANS, 0, rounding + ERROR_PER_UNIT * largestMean, lanes);
  finishDoubts(out, sizes, chances, lanes);
}

/** The quantiles of the uniforms in WORDS. `out` must differ from both operands. */
export function invertCounts(out: usize, sizes: usize, chances: usize, lanes: usize): void {
  survey(sizes, chances, lanes);
  if (largestChance <= 0.5) {
    invertSurveyed(out, sizes, chances, lanes);
    return;
  }
  fold(chances, lanes);
  survey(sizes, FOLDED, lanes);
  invertSurveyed(out, sizes, FOLDED, lanes);
  unfold(out, sizes, chances, lanes);
}
