/** The finaliser of MurmurHash3: nearby integers give unrelated ones. */
function scramble(value: number): number {
  let x = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return (x ^ (x >>> 16)) >>> 0;
}

const GOLDEN_RATIO_32 = 0x9e3779b9;
const TWO_TO_32 = 2 ** 32;

/** A seed for one part of a computation, from the whole's seed and the part's name: `deriveSeed(1, "chain", 3)`. */
export function deriveSeed(seed: number, ...labels: readonly (string | number)[]): number {
  let low = scramble(seed >>> 0);
  let high = scramble(Math.floor(seed / TWO_TO_32) + GOLDEN_RATIO_32);
  for (const character of `${labels.join("/")}//`) {
    low = scramble(low + high + character.charCodeAt(0));
    high = scramble(high ^ (low + GOLDEN_RATIO_32));
  }
  return (high >>> 12) * TWO_TO_32 + low;
}

/** A random stream: xoshiro128** (Blackman and Vigna 2021). Streams are passed in, never global. */
export class Random {
  private readonly state = new Int32Array(4);

  constructor(seed: number) {
    for (let i = 0; i < 4; i++) this.state[i] = deriveSeed(seed, i) % TWO_TO_32;
  }

  uint32(): number {
    const s = this.state;
    const product = Math.imul(s[1], 5);
    const result = Math.imul((product << 7) | (product >>> 25), 9);
    const shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = (s[3] << 11) | (s[3] >>> 21);
    return result >>> 0;
  }

  /** Strictly between 0 and 1, with 52 random bits. */
  uniform(): number {
    return ((this.uint32() >>> 12) * TWO_TO_32 + this.uint32() + 0.5) / 2 ** 52;
  }

  /** Standard normal, by Box and Muller's transformation. */
  normal(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }
}
