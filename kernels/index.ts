// The particle engine's kernels, in AssemblyScript. scripts/build-kernels.mjs compiles them.
export { BLOCK } from "./block";
export { Operation, sumProducts } from "./operations";
export { seedStream, spareUniform, WORDS } from "./stream";
export { TABLE_BYTES } from "./tables";
export { invertBinomials, invertPoissons, perform, runTape } from "./tape";
export { chooseAncestors, effectiveSize, inherit, normalise } from "./weights";

/** Memory from here on is the caller's. */
export function firstFreeAddress(): usize {
  return __heap_base;
}
