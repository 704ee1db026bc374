// Runs a tape: instructions of five words, which are the operation, where its result goes, and three operands.
import { isSlot, SLOT_TAG } from "./block";
import { invertCounts, POISSON } from "./counts";
import { exitChances, exps, log1ps, logRisings, logs, powers } from "./elementary";
import { drawGammas } from "./gamma";
import { allBelow, checkedProducts, mapCheap, Operation, waves } from "./operations";
import { drawUniforms, fillWords } from "./stream";
import { lookUpBinomials, lookUpPoissons } from "./tables";

export const INSTRUCTION_BYTES: usize = 20;
/** Marks a column of the whole swarm, in which the block has still to be found. */
export const SWARM_TAG: usize = 2;

/** These two give the quantiles of the uniforms in WORDS. `table` is 0 where there is none. */
export function invertBinomials(out: usize, sizes: usize, chances: usize, table: usize, lanes: usize): void {
  if (!table || !lookUpBinomials(out, sizes, chances, table, lanes)) invertCounts(out, sizes, chances, lanes);
}

export function invertPoissons(out: usize, means: usize, table: usize, lanes: usize): void {
  if (!table || !lookUpPoissons(out, means, table, lanes)) invertCounts(out, means, POISSON, lanes);
}

/** False where the tape must halt. */
export function perform(operation: Operation, out: usize, a: usize, b: usize, c: usize, lanes: usize): bool {
  switch (operation) {
    case Operation.copy: mapCheap(Operation.copy, out, a, b, c, lanes); break;
    case Operation.add: mapCheap(Operation.add, out, a, b, c, lanes); break;
    case Operation.subtract: mapCheap(Operation.subtract, out, a, b, c, lanes); break;
    case Operation.multiply: mapCheap(Operation.multiply, out, a, b, c, lanes); break;
    case Operation.divide: mapCheap(Operation.divide, out, a, b, c, lanes); break;
    case Operation.min: mapCheap(Operation.min, out, a, b, c, lanes); break;
    case Operation.max: mapCheap(Operation.max, out, a, b, c, lanes); break;
    case Operation.abs: mapCheap(Operation.abs, out, a, b, c, lanes); break;
    case Operation.sqrt: mapCheap(Operation.sqrt, out, a, b, c, lanes); break;
    case Operation.round: mapCheap(Operation.round, out, a, b, c, lanes); break;
    case Operation.less: mapCheap(Operation.less, out, a, b, c, lanes); break;
    case Operation.atMost: mapCheap(Operation.atMost, out, a, b, c, lanes); break;
    case Operation.equal: mapCheap(Operation.equal, out, a, b, c, lanes); break;
    case Operation.unequal: mapCheap(Operation.unequal, out, a, b, c, lanes); break;
    case Operation.choose: mapCheap(Operation.choose, out, a, b, c, lanes); break;
    case Operation.multiplyAdd: mapCheap(Operation.multiplyAdd, out, a, b, c, lanes); break;
    case Operation.addSubtract: mapCheap(Operation.addSubtract, out, a, b, c, lanes); break;
    case Operation.share: mapCheap(Operation.share, out, a, b, c, lanes); break;
    case Operation.weight: mapCheap(Operation.weight, out, a, b, c, lanes); break;
    case Operation.power: powers(out, a, b, lanes); break;
    case Operation.exp: exps(out, a, lanes); break;
    case Operation.log: logs(out, a, lanes); break;
    case Operation.log1p: log1ps(out, a, lanes); break;
    case Operation.sin: waves(out, a, true, lanes); break;
    case Operation.cos: waves(out, a, false, lanes); break;
    case Operation.logRising: logRisings(out, a, b, lanes); break;
    case Operation.exitChance: exitChances(out, a, lanes); break;
    case Operation.checkedProduct: return checkedProducts(out, a, b, c, lanes);
    case Operation.checkBelow: return allBelow(a, b, lanes);
    case Operation.binomial: fillWords(lanes); invertBinomials(out, a, b, c, lanes); break;
    case Operation.poisson: fillWords(lanes); invertPoissons(out, a, b, lanes); break;
    case Operation.gamma: drawGammas(out, a, lanes); break;
    case Operation.uniform: drawUniforms(out, lanes); break;
  }
  return true;
}

@inline function locate(operand: usize, first: usize): usize {
  return operand & SWARM_TAG ? operand - SWARM_TAG + (first << 3) : operand;
}

/** Runs on the block that begins with particle `first`. Gives the instruction at which it halted, or `end`. */
export function runTape(start: usize, end: usize, first: usize, lanes: usize): usize {
  for (let next = start; next < end; next += INSTRUCTION_BYTES) {
    const target = locate(load<u32>(next, 4), first), out = target & ~SLOT_TAG;
    const a = locate(load<u32>(next, 8), first), b = locate(load<u32>(next, 12), first), c = locate(load<u32>(next, 16), first);
    const goesOn = perform(load<i32>(next), out, a, b, c, isSlot(target) ? 1 : lanes);
    if (isSlot(target)) {
      const value = v128.load64_splat(out);
      v128.store(out, value); v128.store(out, value, 16); v128.store(out, value, 32); v128.store(out, value, 48);
    }
    if (!goesOn) return next;
  }
  return end;
}
