// Simulation-based calibration (Talts, Betancourt, Simpson, Vehtari and Gelman 2018): where the truth is drawn from
// the prior and the data from the truth, the truth's rank among right posterior draws is uniform.
import { readSeries } from "../../src/data/read.ts";
import type { Series } from "../../src/data/series.ts";
import type { ModelFile } from "../../src/model/file.ts";
import { parsePrior } from "../../src/model/priors.ts";
import { Random } from "../../src/numerics/random.ts";
import { gammainc } from "../../src/numerics/special.ts";
import { simulate } from "../../src/workflows/simulate/simulate.ts";

const PRIORS = { beta: "lognormal(log(1.8), 0.5)", rho: "beta(3, 2)" };
export const STEPS = { dt: 0.5, stepCorrection: false };

/** An outbreak among 40 people, far from anything Gaussian. */
export const TINY_MODEL: ModelFile = {
  initial: { S: 36, I: 4 },
  flows: { infection: { from: "S", to: "I", rate: "beta * I / 40" }, removal: { from: "I", rate: 1 } },
  parameters: {
    beta: { start: 1.8, prior: PRIORS.beta },
    rho: { start: 0.6, range: [0, 1], prior: PRIORS.rho },
  },
  observe: { cases: { incidence: "infection", reporting: "rho", family: "poisson", background: 0.2 } },
};

/** Series of zeros alone are refused by every fit. Leaving them out depends on the data only, so ranks stay uniform. */
export async function drawFromPrior(seed: number): Promise<{ truth: number[]; series: Series }> {
  const random = new Random(seed);
  for (;;) {
    const [beta, rho] = Object.values(PRIORS).map((prior) => parsePrior(prior).quantile(random.uniform()));
    const { rows } = await simulate({
      model: TINY_MODEL,
      set: { beta, rho },
      until: 6,
      seed: random.uint32(),
      threads: 1,
      ...STEPS,
    });
    if (rows.every(({ cases }) => cases === 0)) continue;
    const series = await readSeries(
      ["time,cases", ...rows.map(({ time, cases }) => `${time},${cases}`)].join("\n"),
    );
    return { truth: [beta, rho], series };
  }
}

/** Nine draws give ten ranks, which go two to a bin. */
export const DRAWS = 9;
const BINS = 5;

/** Among `DRAWS` evenly spaced values of a chain. */
export function rankOf(truth: number, chain: readonly number[]): number {
  const spaced = Array.from(
    { length: DRAWS },
    (_, i) => chain[Math.floor(((i + 1) * chain.length) / DRAWS) - 1],
  );
  return spaced.filter((value) => value < truth).length;
}

/** The counts in each bin, and Pearson's test that they are even. */
export function uniformity(ranks: readonly number[]): { counts: number[]; pValue: number } {
  const counts = Array.from({ length: BINS }, (_, bin) => ranks.filter((rank) => rank >> 1 === bin).length);
  const expected = ranks.length / BINS;
  const statistic = counts.reduce((total, count) => total + (count - expected) ** 2 / expected, 0);
  return { counts, pValue: gammainc(statistic / 2, (BINS - 1) / 2, true) };
}
