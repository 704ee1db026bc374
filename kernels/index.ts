// The particle engine's kernels, in AssemblyScript. scripts/build-kernels.mjs compiles them.
export { BLOCK } from "./block";
export { invertCounts } from "./counts";
export { Operation } from "./operations";
export { seedStream, spareUniform, WORDS } from "./stream";
export { perform, runTape } from "./tape";
export { chooseAncestors, effectiveSize, inherit, normalise } from "./weights";

/** Memory from here on is the caller's. */
export function firstFreeAddress(): usize {
  return __heap_base;
}
