import { BLOCK } from "./block";
import { add, all, div, mul, storeWide, sub, term } from "./single";
import { fillWords, uniformOf, WORDS } from "./stream";

/** To full precision, and slow. */
@external("special", "normalQuantile")
export declare function normalQuantile(probability: f64): f64;

/** The normal quantile of each lane's uniform, as float32. */
export const DEVIATES: usize = memory.data(<i32>BLOCK * 4, 64);
/** Up to this size a deviate is right to 1 part in a million. One in a thousand lies beyond. */
export const CENTRAL: f32 = 3.29;

/**
 * With x = 2u - 1, the quantile over x is a smooth function of r = sqrt(1 - x²). The coefficients are a minimax
 * fit to it, with relative error 5.2e-7; being positive, they lose nothing to cancellation.
 */
export function fillDeviates(lanes: usize): void {
  for (let i: usize = 0; i < lanes << 2; i += 16) {
    const word = v128.load(i, WORDS);
    const isUpper = i32x4.shr_s(word, 31);
    const tails = mul(add(f32x4.convert_i32x4_s(v128.xor(word, isUpper)), all(0.5)), all(1.0 / 2147483648.0));
    const r = f32x4.sqrt(mul(tails, sub(all(2), tails)));
    const above = term(4.68568513, r, term(309.63690922, r, term(2579.07517438, r, term(3194.58042056, r, all(79.14896056)))));
    const below = term(1, r, term(88.6486856, r, term(1043.83522602, r, term(2486.68862676, r, all(1300.48047067)))));
    const x = v128.xor(sub(tails, all(1)), i32x4.shl(isUpper, 31));
    v128.store(i, div(mul(x, above), below), DEVIATES);
  }
}

export function drawNormals(out: usize, lanes: usize): void {
  fillWords(lanes);
  fillDeviates(lanes);
  for (let i: usize = 0; i < lanes << 2; i += 16) {
    const deviate = v128.load(i, DEVIATES);
    storeWide(out + (i << 1), deviate);
    for (let far = i32x4.bitmask(f32x4.gt(f32x4.abs(deviate), all(CENTRAL))); far != 0; far &= far - 1) {
      const offset = i + (<usize>ctz(far) << 2);
      store<f64>(out + (offset << 1), normalQuantile(uniformOf(load<u32>(offset, WORDS))));
    }
  }
}
