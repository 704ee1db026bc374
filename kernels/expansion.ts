// Binomial quantiles from their expansion about the normal (Giles 2016; Giles and Beentjes 2024). With w the
// normal quantile, q = 1 - p and v = npq, the binomial quantile is the whole part of
//   np + sqrt(v) w + (2 + 2p + (q - p) w²)/6 + ((14pq - 2) w - (1 + 2pq) w³)/(72 sqrt(v))
// unless that lies within (1/40 + w²/80 + w⁴/160)/v of an integer.
import { BLOCK } from "./block";
import { noteDoubts } from "./doubts";
import { CENTRAL, DEVIATES, fillDeviates } from "./normal";
import { add, all, div, mul, storeWide, sub, term } from "./single";

/** Below this variance the expansion need not increase with the deviate. */
const LEAST_VARIANCE: f32 = 2;

const SDS: usize = memory.data(<i32>BLOCK * 4, 64);
const PER_SDS: usize = memory.data(<i32>BLOCK * 4, 64);
const POINTS: usize = memory.data(<i32>BLOCK * 4, 64);
const MARGINS: usize = memory.data(<i32>BLOCK * 4, 64);

/**
 * Takes float32 columns, with chances of at most 1/2. `centres` is the mean, or what is left of it when a whole
 * number is set aside. Notes as doubtful each lane that lies within the error bound of an integer, to which
 * `rounding` is added.
 */
export function expand(
  out: usize, means: usize, chances: usize, centres: usize, lowest: f32, rounding: f32, lanes: usize,
): void {
  fillDeviates(lanes);
  let i: usize = 0;
  do {
    const sd = f32x4.sqrt(mul(v128.load(means + i), sub(all(1), v128.load(chances + i))));
    v128.store(i, sd, SDS);
    v128.store(i, div(all(1), sd), PER_SDS);
  } while ((i += 16) < lanes << 2);
  i = 0;
  do {
    const p = v128.load(chances + i), w = v128.load(i, DEVIATES), sd = v128.load(i, SDS), perSd = v128.load(i, PER_SDS);
    const centre = v128.load(centres + i);
    const square = mul(w, w), pq = sub(p, mul(p, p));
    const poissonSkew = term(1.0 / 3, square, all(1.0 / 6));
    const skew = add(poissonSkew, mul(p, sub(all(1), add(poissonSkew, poissonSkew))));
    const cubic = sub(mul(pq, sub(all(14.0 / 72), mul(square, all(2.0 / 72)))), mul(poissonSkew, all(1.0 / 12)));
    v128.store(i, add(add(centre, skew), mul(w, add(sd, mul(cubic, perSd)))), POINTS);
    // Squared and divided by 4, this exceeds the published bound by at least a tenth. Far lanes get NaN.
    v128.store(i, v128.or(mul(poissonSkew, perSd), f32x4.gt(square, all(CENTRAL * CENTRAL))), MARGINS);
  } while ((i += 16) < lanes << 2);
  i = 0;
  do {
    const x = v128.load(i, POINTS), root = v128.load(i, MARGINS), sd = v128.load(i, SDS);
    const margin = term(rounding, mul(root, root), all(0.25));
    const isClear = f32x4.gt(f32x4.abs(sub(x, f32x4.nearest(x))), margin);
    const applies = f32x4.ge(sd, all(sqrt<f32>(LEAST_VARIANCE))), isLive = f32x4.ne(sd, all(0));
    noteDoubts(i, v128.andnot(isLive, v128.and(isClear, applies)));
    storeWide(out + (i << 1), v128.and(f32x4.pmax(f32x4.floor(x), all(lowest)), isLive));
  } while ((i += 16) < lanes << 2);
}
