// Gamma draws by the method of Marsaglia and Tsang 2000: d (1 + t)³, with t a scaled normal.
import { at, BLOCK, lane } from "./block";
import * as wide from "./double";
import { listDoubts, noteDoubts } from "./doubts";
import { exps, logs } from "./elementary";
import { CENTRAL, DEVIATES, fillDeviates, normalQuantile } from "./normal";
import { add, all, div, mul, narrow, storeWide } from "./single";
import { fillWords, spareUniform, uniformOf, WORDS } from "./stream";

/** d and t as float64, t as float32, and the words behind the normals. */
const SCALES: usize = memory.data(<i32>BLOCK * 8, 64);
const FACTORS: usize = memory.data(<i32>BLOCK * 8, 64);
const STEPS: usize = memory.data(<i32>BLOCK * 4, 64);
const NORMAL_WORDS: usize = memory.data(<i32>BLOCK * 4, 64);
const DOUBTFUL: usize = memory.data(<i32>BLOCK * 4, 64);

/** The full test, and new proposals until one passes it. */
function finishLane(d: f64, z: f64, u: f64): f64 {
  if (!(d < Infinity)) return d;
  while (true) {
    const t = z / sqrt(9 * d);
    if (t > -1 && Math.log(u) < 3 * d * (Math.log1p(t) - t * (1 - t * (0.5 - t / 3)))) return d * (1 + t) * (1 + t) * (1 + t);
    z = normalQuantile(spareUniform());
    u = spareUniform();
  }
}

/** Fills SCALES and STEPS. Gives whether any shape is below 1. */
function propose(shapes: usize, lanes: usize): bool {
  fillWords(lanes);
  fillDeviates(lanes);
  let anySmall = all(0), i: usize = 0;
  do {
    const low = f64x2.abs(v128.load(at(shapes, i << 1))), high = f64x2.abs(v128.load(at(shapes, i << 1), 16));
    const lowIsSmall = f64x2.lt(low, wide.all(1)), highIsSmall = f64x2.lt(high, wide.all(1));
    anySmall = v128.or(anySmall, v128.or(lowIsSmall, highIsSmall));
    const dLow = wide.add(wide.sub(low, wide.all(1.0 / 3)), v128.and(lowIsSmall, wide.all(1)));
    const dHigh = wide.add(wide.sub(high, wide.all(1.0 / 3)), v128.and(highIsSmall, wide.all(1)));
    v128.store(i << 1, dLow, SCALES);
    v128.store(i << 1, dHigh, SCALES + 16);
    v128.store(i, div(v128.load(i, DEVIATES), f32x4.sqrt(mul(narrow(dLow, dHigh), all(9)))), STEPS);
    v128.store(i, v128.load(i, WORDS), NORMAL_WORDS);
  } while ((i += 16) < lanes << 2);
  return v128.any_true(anySmall);
}

/** The log of the chance of acceptance is at least -3 d t⁴ / (4 min(1, 1 + t)): a far tighter squeeze than theirs. */
function squeeze(lanes: usize): void {
  fillWords(lanes);
  let i: usize = 0;
  do {
    const t = v128.load(i, STEPS), z = v128.load(i, DEVIATES), product = mul(z, t);
    const rest = f32x4.convert_i32x4_s(i32x4.shr_u(v128.not(v128.load(i, WORDS)), 1));
    const room = mul(mul(rest, all(12.0 / 2147483648.0)), f32x4.pmin(add(all(1), t), all(1)));
    const isAccepted = v128.and(f32x4.gt(room, mul(product, product)), f32x4.le(f32x4.abs(z), all(CENTRAL)));
    noteDoubts(i, v128.not(isAccepted));
    storeWide(FACTORS + (i << 1), t);
  } while ((i += 16) < lanes << 2);
}

/** Multiplies the draws of shapes below 1 by a uniform to the power 1/shape. */
function shrink(out: usize, shapes: usize, lanes: usize): void {
  let i: usize = 0;
  do {
    const centred = f64x2.convert_low_i32x4_s(v128.xor(v128.load64_zero(i >> 1, WORDS), i32x4.splat(1 << 31)));
    v128.store(i, wide.mul(wide.add(centred, wide.all(2147483648.5)), wide.all(1.0 / 4294967296.0)), FACTORS);
  } while ((i += 16) < lanes << 3);
  logs(SCALES, FACTORS, lanes);
  i = 0;
  do {
    const shape = f64x2.abs(v128.load(at(shapes, i)));
    v128.store(i, v128.and(wide.div(v128.load(i, SCALES), shape), f64x2.lt(shape, wide.all(1))), SCALES);
  } while ((i += 16) < lanes << 3);
  exps(FACTORS, SCALES, lanes);
  for (i = 0; i < lanes << 3; i += 16) v128.store(out + i, wide.mul(v128.load(out + i), v128.load(i, FACTORS)));
}

/** With unit scale. A shape below 1 is raised by 1, and its draw then shrunk. */
export function drawGammas(out: usize, shapes: usize, lanes: usize): void {
  const anySmall = propose(shapes, lanes);
  squeeze(lanes);
  let i: usize = 0;
  do {
    const root = wide.add(wide.all(1), v128.load(i, FACTORS));
    v128.store(out + i, wide.mul(wide.mul(v128.load(i, SCALES), root), wide.mul(root, root)));
  } while ((i += 16) < lanes << 3);
  for (let j: usize = 0, doubts = listDoubts(DOUBTFUL, lanes); j < doubts; j++) {
    const index = <usize>load<u32>(j << 2, DOUBTFUL), rough = load<f32>(index << 2, DEVIATES);
    const z = abs(rough) <= CENTRAL ? <f64>rough : normalQuantile(uniformOf(load<u32>(index << 2, NORMAL_WORDS)));
    store<f64>(out + (index << 3), finishLane(lane(SCALES, index), z, uniformOf(load<u32>(index << 2, WORDS))));
  }
  // Taken in any case, to keep the stream in step.
  fillWords(lanes);
  if (anySmall) shrink(out, shapes, lanes);
}
