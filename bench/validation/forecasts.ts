// How often forecast intervals hold the reports that follow: tsx bench/validation/forecasts.ts [RUNS] [CASE…]
import { QUIET_CONTEXT } from "../../src/common/task.ts";
import type { Series } from "../../src/data/series.ts";
import type { FitOptions } from "../../src/methods/options.ts";
import { deriveSeed, Random } from "../../src/numerics/random.ts";
import { mean, variance } from "../../src/numerics/summaries.ts";
import { runFit } from "../../src/workflows/fit.ts";
import { forecast } from "../../src/workflows/forecast/forecast.ts";
import { drawSeries, TRUTHS, type Truth } from "./truths.ts";

interface Case {
  truth(random: Random): Truth;
  /** The fit sees a number of reports drawn from this range. */
  known: [least: number, most: number];
  horizon: number;
  options?: FitOptions;
}

/** Daily counts with a weekly rhythm, while log beta takes a random walk from near the epidemic threshold. */
function wandering(random: Random): Truth {
  let level = Math.log(0.22);
  const coefficients = Array.from({ length: 106 }, () => {
    level += 0.03 * random.normal();
    return level;
  });
  const model = {
    initial: { S: "N - 1000", I: 1000 },
    flows: { infection: { from: "S", to: "I", rate: "beta * I / N" }, removal: { from: "I", rate: 0.2 } },
    parameters: { N: 5e6, beta: { varies: "walk", span: [0, 105] as [number, number], coefficients } },
    observe: { cases: { incidence: "infection", reporting: "if(weekday < 5, 0.8, 0.45)", size: 50 } },
  };
  return { model, reports: 105, options: { set: { gamma: 0.2, rho: 0.7 } } };
}

const outbreak: Case = { truth: () => TRUTHS.outbreak, known: [7, 13], horizon: 6 };
const years = (name: string): Case => ({ truth: () => TRUTHS[name], known: [156, 208], horizon: 26 });

const CASES: Record<string, Case> = {
  outbreak,
  seasonal: years("seasonal"),
  "term-times": years("term-times"),
  "drifting-reports": years("drifting-reports"),
  "small-town": years("small-town"),
  "wandering-beta": { truth: wandering, known: [60, 90], horizon: 14 },
  "outbreak-renewal": { ...outbreak, options: { model: "renewal" } },
  "outbreak-trajectory": { ...outbreak, options: { method: "trajectory", beta: "constant" } },
  "outbreak-if2": { ...outbreak, options: { method: "if2", beta: "constant" } },
};

/** For each report ahead, whether the 50% and the 90% interval hold it. */
async function hitsOf(name: string, run: number): Promise<[boolean, boolean][]> {
  const { truth, known: range, horizon, options } = CASES[name];
  const random = new Random(deriveSeed(run, "forecast origin"));
  const known = range[0] + Math.floor(random.uniform() * (range[1] - range[0] + 1));
  const chosen = truth(random);
  const { series } = await drawSeries(chosen, run);
  const timeUnit = name === "wandering-beta" ? "day" : null;
  const past: Series = {
    ...series,
    timeUnit,
    clock: { ...series.clock, unit: timeUnit },
    rows: series.rows.slice(0, known),
    columns: [],
  };
  const result = await runFit(past, { ...chosen.options, ...options }, QUIET_CONTEXT, true);
  const { rows } = await forecast(result, { horizon, seed: run });
  return rows.map(({ quantiles }, ahead) => {
    const count = series.rows[known + ahead].cases ?? Number.NaN;
    const within = (low: number, high: number): boolean =>
      quantiles[low] <= count && count <= quantiles[high];
    return [within(0.25, 0.75), within(0.05, 0.95)];
  });
}

const [runs = "20", ...names] = process.argv.slice(2);
console.log("| case | runs | failures | 50% | 90% | 90%, next report | 90%, last report |");
console.log("|---|---|---|---|---|---|---|");
for (const name of names.length > 0 ? names : Object.keys(CASES)) {
  const all: [boolean, boolean][][] = [];
  for (let run = 1; run <= Number(runs); run++) {
    try {
      all.push(await hitsOf(name, run));
    } catch (error) {
      console.error(`${name}, run ${run}: ${(error as Error).message}`);
    }
  }
  // Reports of one run are correlated, so the run is the unit of the Monte Carlo error.
  const coverage = (interval: 0 | 1, from = 0, to = Infinity): string => {
    const shares = all.map((hits) => mean(hits.slice(from, to).map((hit) => Number(hit[interval]))));
    return `${mean(shares).toFixed(2)} ± ${Math.sqrt(variance(shares) / shares.length).toFixed(2)}`;
  };
  const figures = [coverage(0), coverage(1), coverage(1, 0, 1), coverage(1, -1)];
  console.log(`| ${[name, runs, Number(runs) - all.length, ...figures].join(" | ")} |`);
}
