// How well IF2 or particle MCMC recovers a known truth:
// tsx bench/validation/particle-fits.ts if2|pmcmc outbreak|seasonal|small-town|renewal [RUNS] [FIRST_SEED]
import { formatNumber } from "../../src/common/wording.ts";
import { readSeries } from "../../src/data/read.ts";
import type { Series } from "../../src/data/series.ts";
import type { If2Details } from "../../src/methods/if2/details.ts";
import type { FitOptions } from "../../src/methods/options.ts";
import type { FitResult, Interval } from "../../src/methods/result.ts";
import { Random } from "../../src/numerics/random.ts";
import { drawGamma, drawPoisson } from "../../src/numerics/samplers.ts";
import { mean } from "../../src/numerics/summaries.ts";
import { fit } from "../../src/workflows/fit.ts";
import { drawSeries, TRUTHS } from "./truths.ts";

interface Case {
  draw(seed: number): Promise<{ series: Series; beta(time: number): number }>;
  options: FitOptions;
  parameters: Record<string, number>;
}

const RENEWAL = { R: 2, gMean: 6, gVar: 4, N: 1e5, I0: 100, rho: 0.7, days: 90 };
const TICKS_PER_DAY = 100;

/** Person by person, with none of the product's engines: each case makes Poisson contacts at gamma intervals. */
async function drawRenewal(seed: number): ReturnType<Case["draw"]> {
  const { R, gMean, gVar, N, I0, rho, days } = RENEWAL;
  const random = new Random(seed);
  const contacts = new Int32Array(days * TICKS_PER_DAY);
  const infect = (tick: number): void => {
    for (let left = drawPoisson(random, R); left > 0; left--) {
      const wait = (drawGamma(random, gMean ** 2 / gVar) * gVar) / gMean;
      contacts[tick + Math.max(1, Math.round(wait * TICKS_PER_DAY))]++;
    }
  };
  for (let i = 0; i < I0; i++) infect(0);
  const infections = new Array<number>(days).fill(0);
  let susceptible = N - I0;
  for (let tick = 0; tick < contacts.length; tick++) {
    for (let i = 0; i < contacts[tick]; i++) {
      if (random.uniform() * N > susceptible) continue;
      susceptible--;
      infections[Math.floor(tick / TICKS_PER_DAY)]++;
      infect(tick);
    }
  }
  const lines = infections.map((count, day) => `${day + 1},${drawPoisson(random, rho * count)}`);
  return {
    series: await readSeries(["day,cases", ...lines].join("\n"), { population: N }),
    beta: () => R / gMean,
  };
}

function simulated(name: string, beta: string, parameters: Record<string, number>): Case {
  return {
    draw: (seed) => drawSeries(TRUTHS[name], seed),
    options: { ...TRUTHS[name].options, beta },
    parameters,
  };
}

const CASES: Record<string, Case> = {
  outbreak: simulated("outbreak", "constant", { rho: 0.7, I0: 10 }),
  seasonal: simulated("seasonal", "seasonal", { rho: 0.7, s0: 0.05 }),
  "small-town": simulated("small-town", "sinusoid", {
    b0: 500 / 26,
    b1: 0.15,
    rho: 0.7,
    s0: 0.05,
    iota: 0.3,
  }),
  renewal: {
    draw: drawRenewal,
    options: { model: "renewal", family: "poisson", beta: "constant", estimate: ["gMean", "gVar"] },
    parameters: { gMean: RENEWAL.gMean, gVar: RENEWAL.gVar, rho: RENEWAL.rho },
  },
};

const covers = ({ lower, upper }: Omit<Interval, "estimate">, truth: number): boolean =>
  (lower ?? -Infinity) <= truth && truth <= (upper ?? Infinity);

function parameterCell({ parameters }: FitResult, name: string, truth: number): string {
  const { estimate, lower, upper } = parameters[name];
  const bounds = [lower, upper].map((bound) => (bound === null ? "open" : formatNumber(bound)));
  return `${formatNumber(estimate)} (${bounds.join(", ")})${covers(parameters[name], truth) ? "" : " missed"}`;
}

const [method, name, runs = "5", firstSeed = "1"] = process.argv.slice(2) as ["if2" | "pmcmc", ...string[]];
const { draw, options, parameters } = CASES[name];
const truths = Object.entries(parameters);
const header = [
  "seed",
  "RMSE of log beta",
  "coverage",
  ...truths.map(([key, value]) => `${key} = ${formatNumber(value)}`),
  "gain",
  "CPU s",
  "warnings",
];
console.log(`| ${header.join(" | ")} |\n|${"---|".repeat(header.length)}`);
const [squares, coverages]: number[][] = [[], []];
for (let seed = Number(firstSeed); seed < Number(firstSeed) + Number(runs); seed++) {
  const { series, beta } = await draw(seed);
  const began = process.cpuUsage();
  const result = await fit(series, { ...options, method, threads: 1 });
  const { user, system } = process.cpuUsage(began);
  const square = mean(result.transmission.map((row) => Math.log(row.beta / beta(row.time)) ** 2));
  const coverage = mean(result.transmission.map((row) => Number(covers(row, beta(row.time)))));
  squares.push(square);
  coverages.push(coverage);
  const { warmStartLogLik } = result.details as If2Details;
  const cells = [
    seed,
    Math.sqrt(square).toFixed(3),
    coverage.toFixed(2),
    ...truths.map(([key, value]) => parameterCell(result, key, value)),
    warmStartLogLik ? ((result.logLik ?? 0) - warmStartLogLik.estimate).toFixed(1) : "-",
    ((user + system) / 1e6).toFixed(1),
    result.warnings.map(({ code }) => code).join(", "),
  ];
  console.log(`| ${cells.join(" | ")} |`);
}
console.log(`RMSE ${Math.sqrt(mean(squares)).toFixed(4)}, coverage ${mean(coverages).toFixed(2)}`);
