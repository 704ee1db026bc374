import { BLOCK } from "./block";
import { add, all, div, mul, sub, term } from "./single";
import { WORDS } from "./stream";

/** To full precision, and slow. */
@external("special", "normalQuantile")
export declare function normalQuantile(probability: f64): f64;

/** The normal quantile of each lane's uniform, as float32. */
export const DEVIATES: usize = memory.data(<i32>BLOCK * 4, 64);
const ROOTS: usize = memory.data(<i32>BLOCK * 4, 64);
/** Up to this size a deviate is right to 1 part in a million. One in a thousand lies beyond. */
export const CENTRAL: f32 = 3.29;

/**
 * With x = 2u - 1, the quantile over x is a smooth function of r = sqrt(1 - x²). The coefficients are a minimax
 * fit to it, with relative error 5.2e-7; being positive, they lose nothing to cancellation.
 */
export function fillDeviates(lanes: usize): void {
  let i: usize = 0;
  do {
    const word = v128.load(i, WORDS);
    const isUpper = i32x4.shr_s(word, 31);
    const tails = mul(add(f32x4.convert_i32x4_s(v128.xor(word, isUpper)), all(0.5)), all(1.0 / 2147483648.0));
    v128.store(i, f32x4.sqrt(mul(tails, sub(all(2), tails))), ROOTS);
    v128.store(i, v128.xor(sub(tails, all(1)), i32x4.shl(isUpper, 31)), DEVIATES);
  } while ((i += 16) < lanes << 2);
  i = 0;
  do {
    const r = v128.load(i, ROOTS), x = v128.load(i, DEVIATES);
    const above = term(4.68568513, r, term(309.63690922, r, term(2579.07517438, r, term(3194.58042056, r, all(79.14896056)))));
    const below = term(1, r, term(88.6486856, r, term(1043.83522602, r, term(2486.68862676, r, all(1300.48047067)))));
    v128.store(i, div(mul(x, above), below), DEVIATES);
  } while ((i += 16) < lanes << 2);
}
