import type { MethodName } from "../methods/options.ts";
import type { FitResult } from "../methods/result.ts";
import type { MethodReport, MethodReporter } from "./method-report.ts";

// Loaded on demand, so that a summary pays only for its own method.
const LOADERS: Readonly<Record<MethodName, () => Promise<MethodReporter>>> = {
  laplace: async () => (await import("./sections/laplace.ts")).laplaceReport,
  trajectory: async () => (await import("./sections/trajectory.ts")).trajectoryReport,
  tsir: async () => (await import("./sections/tsir.ts")).tsirReport,
  gradient: async () => (await import("./sections/gradient.ts")).gradientReport,
  profiling: async () => (await import("./sections/profiling.ts")).profilingReport,
  spectral: async () => (await import("./sections/spectral.ts")).spectralReport,
  if2: async () => (await import("./sections/if2.ts")).if2Report,
  pmcmc: async () => (await import("./sections/pmcmc.ts")).pmcmcReport,
};

export async function methodReportOf(result: FitResult): Promise<MethodReport> {
  return (await LOADERS[result.method]())(result);
}
