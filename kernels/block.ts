// Kernels work on one block of particles at a time, so that its columns stay in the cache.
// A count of lanes is a multiple of 8, or 1 for a slot. An operand is the address of a float64 column or, with its
// lowest bit set, of a slot: 8 copies of a number that every lane shares.
//
// Two habits halve the time of the hot loops. They test at their end, since only then does V8 keep their
// constants in registers. And a long formula is cut into several loops, so that the processor can overlap rounds.

export const BLOCK: usize = 256;
export const SLOT_TAG: usize = 1;

@inline export function isSlot(operand: usize): bool {
  return (operand & SLOT_TAG) != 0;
}

/** Where the operand's lanes lie, from a byte offset that is a multiple of 64 or is followed by one read. */
@inline export function at(operand: usize, offset: usize): usize {
  return (operand & ~SLOT_TAG) + (offset & ((operand & SLOT_TAG) - 1));
}

@inline export function lane(operand: usize, index: usize): f64 {
  return load<f64>(at(operand, index << 3));
}
