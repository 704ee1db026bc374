import { FitError } from "../../common/errors.ts";
import { normalQuantile } from "../../numerics/special.ts";
import { WASM_BASE64 } from "./wasm.generated.ts";

/** As kernels/operations.ts defines them. */
export type Operation =
  | ("uniform" | "poisson" | "gamma" | "binomial")
  | ("copy" | "abs" | "sqrt" | "exp" | "log" | "log1p" | "sin" | "cos" | "round" | "exitChance")
  | ("add" | "subtract" | "multiply" | "divide" | "power" | "min" | "max" | "share" | "weight" | "logRising")
  | ("less" | "atMost" | "equal" | "unequal" | "choose" | "multiplyAdd" | "addSubtract")
  | ("checkBelow" | "checkedProduct");

/** The exports of kernels/index.ts. Columns are passed by address. */
export interface Kernels extends Record<`Operation.${Operation}`, WebAssembly.Global> {
  memory: WebAssembly.Memory;
  BLOCK: WebAssembly.Global;
  TABLE_BYTES: WebAssembly.Global;
  WORDS: WebAssembly.Global;
  effectiveSize: WebAssembly.Global;
  firstFreeAddress(): number;
  seedStream(seed: number, move: number, block: number): void;
  spareUniform(): number;
  invertBinomials(out: number, sizes: number, chances: number, table: number, lanes: number): void;
  invertPoissons(out: number, means: number, table: number, lanes: number): void;
  perform(operation: number, out: number, a: number, b: number, c: number, lanes: number): number;
  sumProducts(out: number, pairs: number, end: number, lanes: number): void;
  runTape(start: number, end: number, first: number, lanes: number): number;
  normalise(weights: number, logWeights: number, size: number): number;
  chooseAncestors(ancestors: number, weights: number, size: number, lanes: number, u: number): void;
  inherit(column: number, ancestors: number, spare: number, lanes: number): void;
}

let compiled: WebAssembly.Module | undefined;

function compile(): WebAssembly.Module {
  const text = atob(WASM_BASE64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  try {
    return new WebAssembly.Module(bytes);
  } catch (error) {
    throw new FitError({
      code: "no-simd",
      problem: `The particle engine needs WebAssembly with SIMD, which is not available here (${String(error)}).`,
      remedy: "Use Node 20 or a current browser.",
    });
  }
}

/** The kernels with a memory of their own, which is freed with them. */
export function instantiateKernels(): Kernels {
  compiled ??= compile();
  return new WebAssembly.Instance(compiled, { special: { normalQuantile } }).exports as unknown as Kernels;
}
