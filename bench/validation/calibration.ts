// Simulation-based calibration of the whole of particle MCMC, warm-up included: tsx bench/validation/calibration.ts [RUNS]
import { toValues } from "../../src/methods/shared/posterior.ts";
import { bindModel } from "../../src/model/bind.ts";
import { fit } from "../../src/workflows/fit.ts";
import { drawFromPrior, rankOf, STEPS, TINY_MODEL, uniformity } from "./calibration-model.ts";

const ranks: number[][] = [[], []];
for (let seed = 1; seed <= Number(process.argv[2] ?? 300); seed++) {
  const { truth, series } = await drawFromPrior(seed);
  const settings = { chains: 2, iterations: 200, particles: 32, seed, threads: 1 };
  const { fittedModel } = await fit(series, { model: TINY_MODEL, method: "pmcmc", ...settings, ...STEPS });
  if (!fittedModel?.draws) throw new Error("The fit has no draws.");
  const model = bindModel(fittedModel.spec, series);
  const draws = fittedModel.draws.map((point) => toValues(model, point));
  for (const [j, own] of ranks.entries())
    own.push(
      rankOf(
        truth[j],
        draws.map((values) => values[j]),
      ),
    );
}
for (const [j, name] of ["beta", "rho"].entries()) {
  const { counts, pValue } = uniformity(ranks[j]);
  console.log(`${name}: ranks ${counts.join(" ")}, p = ${pValue.toFixed(3)}`);
}
