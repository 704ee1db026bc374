// Gamma draws by the method of Marsaglia and Tsang 2000: d (1 + t)³, with t a scaled normal.
import { at, BLOCK, lane } from "./block";
import { add, all, div, mul, sub } from "./double";
import { exp, log } from "./elementary";
import { drawNormals, normalQuantile } from "./normal";
import { fillWords, spareUniform, uniformOf, WORDS } from "./stream";

const NORMALS: usize = memory.data(<i32>BLOCK * 8, 64);

/** The uniforms of the two lanes at a byte offset of a float64 column. */
@inline function uniforms(offset: usize): v128 {
  const centred = f64x2.convert_low_i32x4_s(v128.xor(v128.load64_zero(offset >> 1, WORDS), i32x4.splat(1 << 31)));
  return mul(add(centred, all(2147483648.5)), all(1.0 / 4294967296.0));
}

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

/** With unit scale. A shape below 1 is raised by 1, and its draw multiplied by a uniform to the power 1/shape. */
export function drawGammas(out: usize, shapes: usize, lanes: usize): void {
  drawNormals(NORMALS, lanes);
  fillWords(lanes);
  let anySmall = all(0);
  for (let i: usize = 0; i < lanes << 3; i += 16) {
    const shape = f64x2.abs(v128.load(at(shapes, i))), isSmall = f64x2.lt(shape, all(1));
    anySmall = v128.or(anySmall, isSmall);
    const d = add(sub(shape, all(1.0 / 3)), v128.and(isSmall, all(1)));
    const t = div(v128.load(i, NORMALS), f64x2.sqrt(mul(d, all(9))));
    const root = add(all(1), t), square = mul(t, t);
    v128.store(out + i, mul(mul(d, root), mul(root, root)));
    // The log of the chance of acceptance is at least -3 d t⁴ / (4 min(1, 1 + t)): a far tighter squeeze than theirs.
    const room = mul(sub(all(1), uniforms(i)), f64x2.pmin(root, all(1)));
    let doubtful = i64x2.bitmask(f64x2.gt(room, mul(mul(d, all(0.75)), mul(square, square)))) ^ 3;
    for (; doubtful != 0; doubtful &= doubtful - 1) {
      const index = (i >> 3) + <usize>ctz(doubtful), own = abs(lane(shapes, index));
      const u = uniformOf(load<u32>(index << 2, WORDS));
      store<f64>(out + (index << 3), finishLane(own + (own < 1 ? 2.0 / 3 : -1.0 / 3), lane(NORMALS, index), u));
    }
  }
  // Taken in any case, to keep the stream in step.
  fillWords(lanes);
  if (!v128.any_true(anySmall)) return;
  for (let i: usize = 0; i < lanes << 3; i += 16) {
    const shape = f64x2.abs(v128.load(at(shapes, i)));
    const factor = v128.bitselect(exp(div(log(uniforms(i)), shape)), all(1), f64x2.lt(shape, all(1)));
    v128.store(out + i, mul(v128.load(out + i), factor));
  }
}
