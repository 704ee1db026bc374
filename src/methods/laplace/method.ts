// The default method: a state-space likelihood with process and reporting noise, integrated by a Gaussian filter,
// with a smoothness penalty on log beta whose weight and form the data choose.
import type { RunContext } from "../../common/task.ts";
import type { FitRequest, Method } from "../method.ts";
import type { MethodResult } from "../result.ts";
import { examineOptimum } from "../shared/profile.ts";
import { describeFit } from "./describe.ts";
import { checkByParticles } from "./particle-check.ts";
import { searchOptimum } from "./search.ts";

/** The fit without profiles or the particle check, for the methods that begin there. */
export async function fitWarmStart(request: FitRequest, context: RunContext): Promise<MethodResult> {
  return describeFit(await searchOptimum(request, context), null, request.level).result;
}

export const method: Method = {
  process: "stochastic",
  options: ["intervals", "starts", "particles", "dt", "stepCorrection", "replicates"],
  async fit(request: FitRequest, context: RunContext): Promise<MethodResult> {
    const {
      level,
      options: { intervals = "wald" },
    } = request;
    const found = await searchOptimum(request, context);
    const examination = await examineOptimum(
      found.optimum,
      { engine: "gaussian", level, intervals },
      context,
    );
    const { result, conditional } = describeFit(found, examination, level);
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
