import { beforeAll, expect, test } from "vitest";
import {
  drawFromPrior,
  rankOf,
  STEPS,
  TINY_MODEL,
  uniformity,
} from "../../bench/validation/calibration-model.ts";
import { QUIET_CONTEXT } from "../../src/common/task.ts";
import { runChain } from "../../src/methods/pmcmc/chain.ts";
import { mapOnto } from "../../src/methods/pmcmc/normal-map.ts";
import { withEvenOdds } from "../../src/methods/pmcmc/proposal.ts";
import { particleTarget } from "../../src/methods/pmcmc/tasks.ts";

const RUNS = 200;
const LENGTH = 63;
/** In log beta and logit rho. */
const ORIGIN = [0.6, 0.4];
const proposal = withEvenOdds(mapOnto({ order: [0, 1], origin: ORIGIN, axes: [[[0.4, 0]], [[0, 0.8]]] }, 2));
const logistic = (x) => 1 / (1 + Math.exp(-x));

const SAMPLERS = {
  right: (target) => target,
  "with no Jacobian in its prior": ({ logPrior, logLik }) => ({
    logLik,
    logPrior: (point) => logPrior(point) - point[0] - Math.log(logistic(point[1]) * logistic(-point[1])),
  }),
  "that counts the data four times": ({ logPrior, logLik }) => ({
    logPrior,
    logLik: async (...args) => 4 * (await logLik(...args)),
  }),
};
const ranks = Object.fromEntries(Object.keys(SAMPLERS).map((name) => [name, [[], []]]));

beforeAll(async () => {
  for (let seed = 1; seed <= RUNS; seed++) {
    const { truth, series } = await drawFromPrior(seed);
    const problem = { spec: { file: TINY_MODEL, t0: null, period: null }, series, ...STEPS };
    const target = particleTarget({ problem, priorStart: ORIGIN, particles: 16 }, LENGTH, QUIET_CONTEXT);
    const stretch = { from: { point: ORIGIN, logLik: null, seed }, proposal, steps: LENGTH, thin: 1, seed };
    for (const [name, spoil] of Object.entries(SAMPLERS)) {
      const { kept } = await runChain(spoil(target), stretch);
      for (const [j, natural] of [Math.exp, logistic].entries())
        ranks[name][j].push(
          rankOf(
            truth[j],
            kept.map(({ point }) => natural(point[j])),
          ),
        );
    }
  }
}, 120_000);

const leastPValue = (name) => Math.min(...ranks[name].map((own) => uniformity(own).pValue));

test("the truth's rank among the draws is uniform", () => {
  expect(leastPValue("right")).toBeGreaterThan(0.005);
});

test.each(Object.keys(SAMPLERS).slice(1))("the same check rejects a sampler %s", (name) => {
  expect(leastPValue(name)).toBeLessThan(0.005);
});
