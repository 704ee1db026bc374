// Random bits. Every draw takes a fixed number of words from eight xoshiro128+ generators (Blackman and
// Vigna 2021), so that paths stay in step when the parameters change. The generator's weak lowest bits do no
// harm, as the words are read as fractions. Rejected gamma proposals draw again from a spare stream.
import { BLOCK } from "./block";

/** A word for each lane; the uniform is (word + 1/2) / 2^32. */
export const WORDS: usize = memory.data(<i32>BLOCK * 4, 64);
const STATE: usize = memory.data(128, 64);
let spare: u64 = 0;

/** SplitMix64 (Steele and others 2014). */
function nextSpare(): u64 {
  spare += 0x9e3779b97f4a7c15;
  let z = (spare ^ (spare >> 30)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
  return z ^ (z >> 31);
}

/** Strictly between 0 and 1. */
export function spareUniform(): f64 {
  return (<f64>(nextSpare() >> 12) + 0.5) / 4503599627370496.0;
}

/** Starts the stream of one block for one of the swarm's moves. */
export function seedStream(seed: f64, move: u32, block: u32): void {
  spare = reinterpret<u64>(seed);
  spare = nextSpare() ^ ((<u64>move << 32) | block);
  spare = nextSpare();
  for (let i: usize = 0; i < 128; i += 8) store<u64>(STATE + i, nextSpare());
}

@inline export function uniformOf(word: u32): f64 {
  return (<f64>word + 0.5) / 4294967296.0;
}

@inline function rotate(x: v128): v128 {
  return v128.or(i32x4.shl(x, 11), i32x4.shr_u(x, 21));
}

export function fillWords(lanes: usize): void {
  let a0 = v128.load(STATE), a1 = v128.load(STATE, 16), a2 = v128.load(STATE, 32), a3 = v128.load(STATE, 48);
  let b0 = v128.load(STATE, 64), b1 = v128.load(STATE, 80), b2 = v128.load(STATE, 96), b3 = v128.load(STATE, 112);
  let i: usize = 0;
  do {
    v128.store(i, i32x4.add(a0, a3), WORDS);
    v128.store(i, i32x4.add(b0, b3), WORDS + 16);
    const aShifted = i32x4.shl(a1, 9), bShifted = i32x4.shl(b1, 9);
    a2 = v128.xor(a2, a0); b2 = v128.xor(b2, b0);
    a3 = v128.xor(a3, a1); b3 = v128.xor(b3, b1);
    a1 = v128.xor(a1, a2); b1 = v128.xor(b1, b2);
    a0 = v128.xor(a0, a3); b0 = v128.xor(b0, b3);
    a2 = v128.xor(a2, aShifted); b2 = v128.xor(b2, bShifted);
    a3 = rotate(a3); b3 = rotate(b3);
  } while ((i += 32) < lanes << 2);
  v128.store(STATE, a0); v128.store(STATE, a1, 16); v128.store(STATE, a2, 32); v128.store(STATE, a3, 48);
  v128.store(STATE, b0, 64); v128.store(STATE, b1, 80); v128.store(STATE, b2, 96); v128.store(STATE, b3, 112);
}

export function drawUniforms(out: usize, lanes: usize): void {
  fillWords(lanes);
  for (let i: usize = 0; i < lanes; i++) store<f64>(out + (i << 3), uniformOf(load<u32>(i << 2, WORDS)));
}
