// The default method: a state-space likelihood with process and reporting noise, integrated by a Gaussian filter,
// with a smoothness penalty on log beta whose weight and form the data choose.
import type { RunContext } from "../../common/task.ts";
import type { FitRequest, Method } from "../method.ts";
import type { Interval, MethodResult } from "../result.ts";
import type { Optimum } from "../shared/optimum.ts";
import { type Examination, examineOptimum } from "../shared/profile.ts";
import { describeFit } from "./describe.ts";
import { idleNoiseIntervals } from "./idle-noise.ts";
import { checkByParticles } from "./particle-check.ts";
import { searchOptimum } from "./search.ts";

/** The fit without profiles or the particle check, for the methods that begin there. */
export async function fitWarmStart(request: FitRequest, context: RunContext): Promise<MethodResult> {
  return describeFit(await searchOptimum(request, context), null, request.level).result;
}

async function examine(
  optimum: Optimum,
  { level, options }: FitRequest,
  context: RunContext,
): Promise<Examination> {
  const { intervals = "wald" } = options;
  const idleAt = (at: Optimum): Map<string, Interval> =>
    intervals === "wald" ? idleNoiseIntervals(at, level) : new Map();
  const idle = idleAt(optimum);
  const found = await examineOptimum(
    optimum,
    { engine: "gaussian", level, intervals, leave: [...idle.keys()] },
    context,
  );
  return {
    ...found,
    intervals: new Map([...(found.optimum === optimum ? idle : idleAt(found.optimum)), ...found.intervals]),
  };
}

export const method: Method = {
  process: "stochastic",
  options: ["intervals", "starts", "particles", "dt", "stepCorrection", "replicates"],
  async fit(request: FitRequest, context: RunContext): Promise<MethodResult> {
    const found = await searchOptimum(request, context);
    const examination = await examine(found.optimum, request, context);
    const { result, conditional } = describeFit(found, examination, request.level);
    if (request.estimatesOnly) return result;
    const { particleLogLik, settings, warnings } = await checkByParticles(
      request,
      examination.optimum,
      conditional,
      context,
    );
    return {
      ...result,
      particleLogLik,
      warnings: [...result.warnings, ...warnings],
      details: { ...result.details, particleCheck: settings },
    };
  },
};
