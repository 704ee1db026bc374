import type { Method } from "./method.ts";
import type { MethodName } from "./options.ts";

// Loaded on demand, so that a command pays only for the method that it runs.
const LOADERS: Readonly<Record<MethodName, () => Promise<{ method: Method }>>> = {
  laplace: () => import("./laplace/method.ts"),
  trajectory: () => import("./trajectory/method.ts"),
  tsir: () => import("./tsir/method.ts"),
  gradient: () => import("./gradient/method.ts"),
  profiling: () => import("./profiling/method.ts"),
  spectral: () => import("./spectral/method.ts"),
  if2: () => import("./if2/method.ts"),
  pmcmc: () => import("./pmcmc/method.ts"),
};

export async function loadMethod(name: MethodName): Promise<Method> {
  return (await LOADERS[name]()).method;
}
