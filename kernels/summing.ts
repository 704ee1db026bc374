// Binomial quantiles for small means: probabilities are taken from the uniform until it is used up.
import { noteDoubts } from "./doubts";
import { add, all, div, mul, sub, term } from "./single";

export const MOST_SUMMED_MEAN: f32 = 32;
/** Over twice the error of the float32 distribution function. A uniform this near a jump is doubtful, which
 * leaves every rare event to be settled in float64. */
const TOLERANCE: f32 = 1e-4;

/** 1/k in four lanes, for k from 1. The sum ends long before these do. */
const TERMS = 128;
const RECIPROCALS: usize = memory.data(TERMS * 16, 64);
for (let k = 0; k < TERMS; k++) v128.store(k << 4, all(1 / <f32>(k + 1)), RECIPROCALS);

/** (1 - p)^n, with -log(1 - p) from the series of 2 atanh(p/(2 - p)). */
@inline function chanceOfNone(mean: v128, p: v128, perTwoLessP: v128): v128 {
  const z = mul(p, perTwoLessP), s = mul(z, z);
  const series = term(1, s, term(1.0 / 3, s, term(1.0 / 5, s, term(1.0 / 7, s, term(1.0 / 9, s, all(1.0 / 10))))));
  const power = mul(mul(mul(mean, all(-2 * Mathf.LOG2E)), perTwoLessP), series);
  const rounded = add(power, all(12582912));
  const f = sub(power, sub(rounded, all(12582912)));
  const fraction = term(1, f, term(0.69314718, f, term(0.24022651, f, term(0.05550411, f, term(0.00961813, f, all(0.00133336))))));
  return i32x4.add(fraction, i32x4.shl(rounded, 23));
}

@inline function lowered(word: v128): v128 {
  return term(-TOLERANCE, f32x4.convert_i32x4_s(i32x4.shr_u(word, 1)), all(1.0 / 2147483648.0));
}

@inline function storeCounts(to: usize, counts: v128): void {
  v128.store(to, f64x2.convert_low_i32x4_s(counts));
  v128.store(to, f64x2.convert_low_i32x4_s(v128.shuffle<f64>(counts, counts, 1, 1)), 16);
}

/** Takes float32 columns, with chances of at most 1/2 and means of at most MOST_SUMMED_MEAN. */
export function sum(out: usize, means: usize, chances: usize, words: usize, lanes: usize): void {
  for (let i: usize = 0; i < lanes << 2; i += 32) {
    const meanA = v128.load(means + i), meanB = v128.load(means + i, 16);
    let restA = lowered(v128.load(words + i)), restB = lowered(v128.load(words + i, 16));
    // The chance of any event is at most the mean.
    if (i32x4.all_true(f32x4.lt(f32x4.pmax(add(restA, meanA), add(restB, meanB)), all(1 - 2 * TOLERANCE)))) {
      const to = out + (i << 1);
      v128.store(to, all(0)); v128.store(to, all(0), 16); v128.store(to, all(0), 32); v128.store(to, all(0), 48);
      noteDoubts(i, all(0)); noteDoubts(i + 16, all(0));
      continue;
    }
    const pA = v128.load(chances + i), pB = v128.load(chances + i, 16);
    let chanceA = chanceOfNone(meanA, pA, div(all(1), sub(all(2), pA)));
    let chanceB = chanceOfNone(meanB, pB, div(all(1), sub(all(2), pB)));
    // P(k)/P(k - 1) = (n + 1)·odds/k - odds.
    const perQA = div(all(1), sub(all(1), pA)), perQB = div(all(1), sub(all(1), pB));
    const oddsA = mul(pA, perQA), oddsB = mul(pB, perQB);
    const topA = mul(add(meanA, pA), perQA), topB = mul(add(meanB, pB), perQB);
    // Read as integers, the least of several floats is the negative one nearest to 0.
    let nearestA = all(0), nearestB = all(0), spentA = all(0), spentB = all(0);
    let k: usize = 0;
    do {
      for (let twice = 0; twice < 2; twice++, k += 16) {
        restA = sub(restA, chanceA); restB = sub(restB, chanceB);
        nearestA = i32x4.min_s(nearestA, restA); nearestB = i32x4.min_s(nearestB, restB);
        spentA = i32x4.add(spentA, i32x4.shr_s(restA, 31)); spentB = i32x4.add(spentB, i32x4.shr_s(restB, 31));
        const perK = v128.load(k, RECIPROCALS);
        chanceA = mul(chanceA, sub(mul(topA, perK), oddsA)); chanceB = mul(chanceB, sub(mul(topB, perK), oddsB));
      }
    } while (i32x4.bitmask(v128.and(restA, restB)) != 15 && k < <usize>TERMS * 16);
    const terms = i32x4.splat(<i32>k >> 4);
    storeCounts(out + (i << 1), i32x4.add(terms, spentA));
    storeCounts(out + (i << 1) + 32, i32x4.add(terms, spentB));
    noteDoubts(i, f32x4.gt(nearestA, all(-2 * TOLERANCE)));
    noteDoubts(i + 16, f32x4.gt(nearestB, all(-2 * TOLERANCE)));
  }
}
