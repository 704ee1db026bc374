import type { RunContext, Task } from "../../common/task.ts";
import { runFilterWithProgress } from "../../engines/particles/filter.ts";
import { modelOf, type Problem, partOf, swarmFor } from "../shared/particle-fit/problem.ts";
import { toValues } from "../shared/posterior.ts";
import { runChain, type Stretch, type Target, type Travelled } from "./chain.ts";
import { logPriorOf, priorTerms } from "./priors.ts";

export interface ChainSetting {
  problem: Problem;
  /** The point from which default priors take their order of magnitude. */
  priorStart: number[];
  particles: number;
}

export function particleTarget(
  { problem, priorStart, particles }: ChainSetting,
  steps: number,
  context: RunContext,
): Target {
  const model = modelOf(problem);
  const swarm = swarmFor(model, problem, { particles });
  return {
    logPrior: logPriorOf(model, priorTerms(model, priorStart)),
    async logLik(point: readonly number[], seed: number, step: number): Promise<number> {
      swarm.setValues(toValues(model, point));
      return (await runFilterWithProgress(swarm, seed, partOf(context, step, steps))).logLik;
    },
  };
}

export const CHAIN_TASK: Task<ChainSetting & Stretch, Travelled> = {
  name: "pmcmc/chain",
  run: (input, context) => runChain(particleTarget(input, input.steps, context), input),
};

export const TASKS: Task<never, unknown>[] = [CHAIN_TASK];
