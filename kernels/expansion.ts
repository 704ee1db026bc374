// Binomial quantiles from their expansion about the normal (Giles 2016; Giles and Beentjes 2024).
import { noteDoubts } from "./doubts";
import { CENTRAL, DEVIATES, fillDeviates } from "./normal";
import { add, all, div, mul, storeWide, sub, term } from "./single";

/** Below this variance the expansion need not increase with the deviate. */
const LEAST_VARIANCE: f32 = 2;

/**
 * Takes float32 columns, with chances of at most 1/2. `centres` is the mean, or what is left of it when a whole
 * number is set aside. Notes as doubtful each lane that lies within the error bound of an integer.
 */
export function expand(out: usize, means: usize, chances: usize, centres: usize, lowest: f32, lanes: usize): void {
  fillDeviates(lanes);
  for (let i: usize = 0; i < lanes << 2; i += 16) {
    const mean = v128.load(means + i), p = v128.load(chances + i), centre = v128.load(centres + i);
    const w = v128.load(i, DEVIATES);
    const q = sub(all(1), p), pq = mul(p, q), variance = mul(mean, q);
    const sd = f32x4.sqrt(variance), perSd = div(all(1), sd);
    const square = mul(w, w);
    const cubic = sub(term(-2.0 / 72, pq, all(14.0 / 72)), mul(square, term(1.0 / 72, pq, all(2.0 / 72))));
    const skew = mul(add(add(all(2), add(p, p)), mul(sub(q, p), square)), all(1.0 / 6));
    const x = add(centre, add(skew, mul(w, add(sd, mul(cubic, perSd)))));
    // The published bound with a tenth to spare, then the error of the deviate and of rounding.
    const bound = mul(term(1.1 / 40, square, term(1.1 / 80, square, all(1.1 / 160))), mul(perSd, perSd));
    const margin = add(bound, add(mul(sd, all(5e-6)), mul(centre, all(1.5e-7))));
    const isClear = f32x4.gt(f32x4.abs(sub(x, f32x4.nearest(x))), margin);
    const applies = v128.and(f32x4.lt(square, all(CENTRAL * CENTRAL)), f32x4.ge(variance, all(LEAST_VARIANCE)));
    const isLive = f32x4.ne(mean, all(0));
    noteDoubts(i, v128.andnot(isLive, v128.and(isClear, applies)));
    storeWide(out + (i << 1), v128.and(f32x4.pmax(f32x4.floor(x), all(lowest)), isLive));
  }
}
