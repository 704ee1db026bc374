// Simulated series with a known beta(t), on which the default fit is judged.
import { readSeries } from "../../src/data/read.ts";
import type { Series } from "../../src/data/series.ts";
import type { FitOptions } from "../../src/methods/options.ts";
import { bindModel } from "../../src/model/bind.ts";
import type { ModelFile } from "../../src/model/file.ts";
import { startingValues, valueAt } from "../../src/model/inputs.ts";
import { simulate } from "../../src/workflows/simulate/simulate.ts";

export interface Truth {
  model: ModelFile;
  reports: number;
  /** What the fit is told. */
  options: FitOptions;
  engine?: "steps";
}

const REPORTS = { incidence: "infection", reporting: "rho", family: "betabinomial", theta: 10 } as const;
const WAVE = "500 / 26 * (1 + 0.15 * cos(2 * pi * t / 26))";
const PHASE = "season * 26";
const between = (name: string, from: number, to: number): string =>
  `(${name} >= ${from}) * (${name} < ${to})`;

/** Nine years of measles, a report a generation. */
function measles(beta: string, { N = 5e6, rho = "0.7", iota = 0 } = {}): Truth {
  const model: ModelFile = {
    initial: { S: "0.05 * N", I: "1e-4 * N" },
    flows: {
      birth: { to: "S", rate: "mu * N" },
      infection: { from: "S", to: "I", rate: `beta * (I + ${iota}) / N` },
      death: { from: "S", rate: "mu" },
      removal: { from: "I", rate: "1 + mu" },
    },
    parameters: { N, mu: "1 / 1300" },
    derived: { beta, rho },
    observe: { cases: REPORTS },
  };
  return { model, reports: 234, options: { set: { gamma: 1, mu: "1/1300" }, period: 26 } };
}

function closed(
  beta: string,
  gamma: number,
  reports: number,
  N: number,
  I0: number,
  given: object = { rho: 0.7 },
): Truth {
  const model: ModelFile = {
    initial: { S: N - I0, I: I0 },
    flows: { infection: { from: "S", to: "I", rate: "beta * I / N" }, removal: { from: "I", rate: gamma } },
    parameters: { N, rho: 0.7 },
    derived: { beta },
    observe: { cases: REPORTS },
  };
  return { model, reports, options: { set: { gamma, ...given } } };
}

/** The same generation time as SIR's, most of it latent. */
function withLatency({ model, ...rest }: Truth): Truth {
  const flows = {
    ...model.flows,
    infection: { from: "S", to: "E", rate: "beta / 0.4 * I / N" },
    onset: { from: "E", to: "I", rate: "1 / 0.6" },
    removal: { from: "I", rate: "1 / 0.4" },
  };
  return { ...rest, model: { ...model, flows, initial: { S: "0.05 * N", E: "6e-5 * N", I: "4e-5 * N" } } };
}

function withNoise({ model, ...rest }: Truth, noise: number): Truth {
  const infection = { ...model.flows?.infection, rate: model.flows?.infection.rate ?? 0, noise };
  return { ...rest, engine: "steps", model: { ...model, flows: { ...model.flows, infection } } };
}

const holidays = [between(PHASE, 2.3, 3.4), between(PHASE, 9.2, 10.4), between(PHASE, 17.2, 21.6)].join(
  " + ",
);

/** England's holidays in days of the year, 47 days late. */
const shiftedHolidays = [
  [37, 53],
  [146, 162],
  [246, 298],
  [346, 354],
]
  .map(([from, to]) => between("season * 365", from, to))
  .join(" + ");

export const TRUTHS: Record<string, Truth> = {
  seasonal: measles(WAVE),
  "term-times": measles(`500 / 26 * (1.1 - 0.4 * (${holidays}))`),
  "shifted-english-terms": measles(`500 / 26 * (1.1 - 0.4 * (${shiftedHolidays}))`),
  "two-peaks": measles("500 / 26 * (1 + 0.1 * cos(2 * pi * t / 26) + 0.15 * cos(4 * pi * t / 26 + 1))"),
  constant: measles("500 / 26"),
  "drifting-reports": measles(WAVE, { rho: "0.4 + 0.4 * t / 234" }),
  "falling-beta": measles(`${WAVE} * if(t < 120, 1, 0.75)`, { iota: 1 }),
  "noisy-beta": withNoise(measles(WAVE, { iota: 1 }), 0.1),
  "small-town": measles(WAVE, { N: 6e4, iota: 0.3 }),
  "seir-as-sir": withLatency(measles(WAVE)),
  outbreak: closed("2", 1, 20, 1e5, 10, {}),
  lockdown: closed("if(t < 30, 0.42, if(t < 80, 0.14, 0.26))", 0.2, 130, 5e6, 20),
  "slow-lockdown": closed(
    "0.4 - 0.26 / (1 + exp((30 - t) / 4)) + 0.13 / (1 + exp((85 - t) / 7))",
    0.2,
    130,
    5e6,
    20,
  ),
  "weekly-lockdown": closed("if(t < 8, 2, if(t < 20, 0.8, 1.4))", 1, 40, 5e6, 10),
  "mid-report-lockdown": closed("if(t < 7.4, 1.9, if(t < 18.7, 0.75, 1.3))", 1, 36, 5e6, 20),
};

/** One run of a truth, and its beta as a function of time. */
export async function drawSeries(
  { model, reports, options, engine }: Truth,
  seed: number,
): Promise<{ series: Series; beta(time: number): number }> {
  const stepping = engine ? { engine, dt: 0.02 } : { engine: "gillespie" as const };
  const { rows } = await simulate({
    model,
    until: reports,
    every: 1,
    period: options.period,
    seed,
    ...stepping,
  });
  const pop = Number(model.parameters?.N);
  const series = await readSeries(
    ["time,cases,births,pop", ...rows.map(({ time, cases, birth = 0 }) => [time, cases, birth, pop])].join(
      "\n",
    ),
  );
  const bound = bindModel({ file: model, t0: null, period: Number(options.period) || null }, series);
  const expr = bound.quantities.get("beta") ?? { kind: "number", value: Number.NaN };
  return { series, beta: (time) => valueAt(bound, expr, startingValues(bound), time) };
}
