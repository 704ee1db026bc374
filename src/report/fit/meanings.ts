import type { TimeUnit } from "../../data/clock.ts";
import type { FitOptions } from "../../methods/options.ts";
import type { FitResult } from "../../methods/result.ts";
import { BUILT_IN_NAMES, type ModelOptions } from "../../model/options.ts";
import { perUnit } from "../toolkit/axes.ts";

const DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

const builtInNamed = ({ model = "sir" }: ModelOptions): string | null =>
  BUILT_IN_NAMES.find((name) => name === model) ?? null;

/** The built-in model's name, or null where the user brought a model. */
export function builtInOf({ provenance }: FitResult): string | null {
  return builtInNamed(provenance.options);
}

export function meaningsOf({ provenance, timeUnit, derived }: FitResult): ReadonlyMap<string, string> {
  const meanings = new Map(meaningsFor(provenance.options, timeUnit));
  const { originYear } = provenance.data.clock;
  if (derived.meanBeta) meanings.set("R0", "mean basic reproduction number");
  if (originYear !== null) meanings.set("peakTime", `peak, in ${timeUnit}s from 1 Jan ${originYear}`);
  return meanings;
}

/** What a name stands for, with its unit. In a user's own model, only that user knows what most names mean. */
export function meaningsFor(options: FitOptions, timeUnit: TimeUnit | null): ReadonlyMap<string, string> {
  const per = perUnit(timeUnit);
  const units = `${timeUnit ?? "time unit"}s`;
  const model = builtInNamed(options);
  const covariate = options.beta?.toString().startsWith("covariate");
  const everywhere = {
    beta: `transmission rate, ${per}`,
    meanBeta: `mean transmission rate, ${per}`,
    R0: "basic reproduction number",
    growthRate: `initial growth rate, ${per}`,
    betaTrend: "slow factor on the seasonal beta",
    peakTime: `time of the peak, ${units}`,
    peakPrevalence: "number infected at the peak",
    finalSize: "number ever infected",
  };
  const builtIn = {
    b0: covariate ? `beta at the covariate's mean, ${per}` : `mean transmission rate, ${per}`,
    b1: covariate ? "change in log beta per SD of the covariate" : "relative size of the seasonal swing",
    amplitude: "relative size of the seasonal swing",
    b1PerUnit: "change in log beta per unit of the covariate",
    phase: "share of the cycle at which beta peaks",
    gamma: `${model === "sibr" ? "rate of going to bed" : "recovery rate"}, ${per}`,
    kappa: `onset rate, ${per}`,
    delta: `rate of leaving bed, ${per}`,
    omega: `rate of losing immunity, ${per}`,
    mu: `death rate, ${per}`,
    iota: "imported infectives",
    sigma: "environmental noise",
    rho: "share of cases reported",
    k: "steadiness of reports (large: Poisson)",
    N: "population",
    s0: "share susceptible at the start",
    I0: "number infected at the start",
    E0: "number exposed at the start",
    R: "basic reproduction number",
    gMean: `mean generation interval, ${units}`,
    gVar: `variance of the generation interval, ${units} squared`,
    infectiousPeriod: `mean infectious period, ${units}`,
    latentPeriod: `mean latent period, ${units}`,
    alpha: "mixing exponent",
    sbar: "mean share susceptible",
    ...(options.method === "tsir" && {
      sd: "spread of log incidence about the regression",
      phi: "variance of a count over its mean",
    }),
    ...Object.fromEntries(DAYS.map((day) => [day.toLowerCase(), `relative reporting on ${day}s`])),
  };
  return new Map(Object.entries(model ? { ...everywhere, ...builtIn } : everywhere));
}
