// Binomial quantiles for small means: probabilities are taken from the uniform until it is used up.
// Both passes take float32 columns, with chances of at most 1/2.
import { BLOCK } from "./block";
import { noteDoubts } from "./doubts";
import { add, all, div, mul, storeCounts, sub, term } from "./single";

export const MOST_SUMMED_MEAN: f32 = 32;
/** Over twice the error of the float32 distribution function. A uniform this near a jump is doubtful, which
 * leaves every rare event to be settled in float64. */
const TOLERANCE: f32 = 1e-4;

/** 1/k in four lanes, for k from 1. The sum ends long before these do. */
const TERMS = 128;
const RECIPROCALS: usize = memory.data(TERMS * 16, 64);
for (let k = 0; k < TERMS; k++) v128.store(k << 4, all(1 / <f32>(k + 1)), RECIPROCALS);

/** P(0), and the two parts of P(k)/P(k - 1) = top/k - odds. */
const FIRSTS: usize = memory.data(<i32>BLOCK * 4, 64);
const TOPS: usize = memory.data(<i32>BLOCK * 4, 64);
const ODDS: usize = memory.data(<i32>BLOCK * 4, 64);

@inline function lowered(word: v128): v128 {
  return term(-TOLERANCE, f32x4.convert_i32x4_s(i32x4.shr_u(word, 1)), all(1.0 / 2147483648.0));
}

/** For rare events: decides the lanes that surely have none, as the chance of any is at most the mean. */
export function screen(out: usize, means: usize, words: usize, lanes: usize): void {
  let i: usize = 0;
  do {
    noteDoubts(i, f32x4.gt(add(lowered(v128.load(words + i)), v128.load(means + i)), all(1 - 2 * TOLERANCE)));
    v128.store(out + (i << 1), all(0));
    v128.store(out + (i << 1), all(0), 16);
  } while ((i += 16) < lanes << 2);
}

/** P(0) is (1 - p)^n, with -log(1 - p) from the series of 2 atanh(p/(2 - p)). */
function prepareTerms(means: usize, chances: usize, lanes: usize): void {
  let i: usize = 0;
  do {
    const mean = v128.load(means + i), p = v128.load(chances + i);
    const perQ = div(all(1), sub(all(1), p)), perTwoLessP = div(all(1), sub(all(2), p));
    const z = mul(p, perTwoLessP), s = mul(z, z), t = mul(s, s);
    const series = add(term(1, s, all(1.0 / 3)), mul(t, add(term(1.0 / 5, s, all(1.0 / 7)), mul(t, term(1.0 / 9, s, all(1.0 / 10))))));
    v128.store(i, mul(p, perQ), ODDS);
    v128.store(i, mul(add(mean, p), perQ), TOPS);
    v128.store(i, mul(mul(mul(mean, all(-2 * Mathf.LOG2E)), perTwoLessP), series), FIRSTS);
  } while ((i += 16) < lanes << 2);
  i = 0;
  do {
    const power = v128.load(i, FIRSTS), rounded = add(power, all(12582912));
    const f = sub(power, sub(rounded, all(12582912)));
    const fraction = term(1, f, term(0.69314718, f, term(0.24022651, f, term(0.05550411, f, term(0.00961813, f, all(0.00133336))))));
    v128.store(i, i32x4.add(fraction, i32x4.shl(rounded, 23)), FIRSTS);
  } while ((i += 16) < lanes << 2);
}

/** Means must be at most MOST_SUMMED_MEAN. `typicalMean` only affects the speed. */
export function sum(out: usize, means: usize, chances: usize, words: usize, typicalMean: f32, lanes: usize): void {
  prepareTerms(means, chances, lanes);
  // Taking the terms that most groups need costs less than mispredicting the loop's end.
  const usual = <usize>min<f32>(typicalMean + 2 * sqrt(typicalMean) + 1, 64) << 4;
  let i: usize = 0;
  do {
    let restA = lowered(v128.load(words + i)), restB = lowered(v128.load(words + i, 16));
    let chanceA = v128.load(i, FIRSTS), chanceB = v128.load(i, FIRSTS + 16);
    const topA = v128.load(i, TOPS), topB = v128.load(i, TOPS + 16);
    const oddsA = v128.load(i, ODDS), oddsB = v128.load(i, ODDS + 16);
    restA = sub(restA, chanceA); restB = sub(restB, chanceB);
    // Read as integers, the least of several floats is the negative one nearest to 0.
    let nearestA = i32x4.min_s(restA, all(0)), nearestB = i32x4.min_s(restB, all(0));
    let spentA = i32x4.shr_s(restA, 31), spentB = i32x4.shr_s(restB, 31);
    let k: usize = 0;
    do {
      const perK = v128.load(k, RECIPROCALS);
      chanceA = mul(chanceA, sub(mul(topA, perK), oddsA)); chanceB = mul(chanceB, sub(mul(topB, perK), oddsB));
      restA = sub(restA, chanceA); restB = sub(restB, chanceB);
      nearestA = i32x4.min_s(nearestA, restA); nearestB = i32x4.min_s(nearestB, restB);
      spentA = i32x4.add(spentA, i32x4.shr_s(restA, 31)); spentB = i32x4.add(spentB, i32x4.shr_s(restB, 31));
      k += 16;
    } while (k < usual || (i32x4.bitmask(v128.and(restA, restB)) != 15 && k < <usize>TERMS * 16));
    const terms = i32x4.splat((<i32>k >> 4) + 1);
    storeCounts(out + (i << 1), i32x4.add(terms, spentA));
    storeCounts(out + (i << 1) + 32, i32x4.add(terms, spentB));
    noteDoubts(i, f32x4.gt(nearestA, all(-2 * TOLERANCE)));
    noteDoubts(i + 16, f32x4.gt(nearestB, all(-2 * TOLERANCE)));
  } while ((i += 32) < lanes << 2);
}
