// The lanes that a quick pass could not decide. Passes note them without branching; they are listed afterwards.
import { BLOCK } from "./block";

/** A byte for every four lanes. */
const FLAGS: usize = memory.data(<i32>BLOCK / 4 + 8, 64);

/** Notes the doubtful ones among the four lanes at a byte offset of a float32 column. */
@inline export function noteDoubts(offset: usize, doubtful: v128): void {
  store<u8>(offset >> 4, i32x4.bitmask(doubtful), FLAGS);
}

/** Writes the doubtful lanes' numbers to `list`, and gives how many there are. */
export function listDoubts(list: usize, lanes: usize): usize {
  store<u64>(lanes >> 2, 0, FLAGS);
  let count: usize = 0;
  for (let first: usize = 0; first < lanes; first += 32) {
    for (let flags = load<u64>(first >> 2, FLAGS); flags != 0; flags &= flags - 1) {
      const bit = <usize>ctz(flags);
      store<u32>(list + (count++ << 2), first + ((bit >> 3) << 2) + (bit & 3));
    }
  }
  return count;
}
