// The words in which the app asks for each option. An option that is not here is shown with its flag's help.

import { flagOf } from "../src/common/options.ts";
import type { MethodName } from "../src/index.ts";
import { METHOD_IN_WORDS } from "../src/report/fit/subject.ts";
import { OPTION_SPECS, type OptionName } from "./state/settings.ts";

export type Choice = readonly [value: string, label: string];

const WORDS: { readonly [Name in OptionName]?: readonly [label: string, hint?: string] } = {
  time: ["Time column"],
  cases: ["Column of counts"],
  births: ["Births", "For a disease that returns over the years. Leave it out for one outbreak."],
  population: ["Population", "The number of people, a column of the file, or a file of populations by year."],
  sheet: ["Sheet"],
  encoding: ["Text encoding", "Only if letters look wrong: windows-1250, shift_jis, …"],
  where: ["Rows to keep"],
  from: ["First time"],
  to: ["Last time"],
  cumulative: ["The counts are running totals"],
  lineList: ["Each row is one case"],
  aggregate: ["Sum into reports of a"],
  weeks: ["Numbering of weeks"],
  dateOrder: ["Order of day and month"],
  absent: ["A report without a row is"],
  timeUnit: ["Unit of time", "Rates are given per this unit."],
  model: ["Model"],
  observe: ["What the counts are"],
  family: ["Scatter of the reports"],
  beta: ["Form of beta"],
  holidays: ["School holidays", "For school terms, such as 07-20..09-05, 12-21..01-06. England's if empty."],
  dayOfWeek: ["Day-of-week effect", "Lets reporting differ between the days of the week."],
  set: ["Fixed values", "For what you know, such as rho = 0.4 where 40% of cases are reported."],
  start: ["Starting values", "These parameters are estimated, and the search begins here."],
  estimate: ["Also estimate", "Names of parameters that are otherwise fixed, such as N, s0."],
  infectiousPeriod: [
    "Infectious period",
    "On average. In an SIR model, include the time before a case is infectious: about 14 days for measles.",
  ],
  latentPeriod: ["Latent period", "From infection to becoming infectious, on average."],
  generationInterval: [
    "Generation interval",
    "Probabilities of 1, 2, 3, … time units, such as 0.2, 0.5, 0.3.",
  ],
  t0: ["Start of the model", "The start of the first report, if empty."],
  period: ["Length of the season", "A year, if empty."],
  method: ["Method"],
  level: ["Level of the intervals", "0.95 if empty."],
  seed: ["Random seed", "The same seed gives the same result. 1 if empty."],
  dt: ["Time step", "Of the particle filter. A tenth of the shortest stay or of a report, if empty."],
};

const capitalised = (text: string): string => text[0].toUpperCase() + text.slice(1);

export function labelOf(name: OptionName): string {
  return WORDS[name]?.[0] ?? capitalised(flagOf(name).slice(2).replaceAll("-", " "));
}

export function hintOf(name: OptionName): string | undefined {
  return WORDS[name] ? WORDS[name][1] : `${capitalised(OPTION_SPECS[name].help.replace(/^[a-z, ]+: /, ""))}.`;
}

export const DATE_ORDER_CHOICES: readonly Choice[] = [
  ["dmy", "Day first: 31/01/2020"],
  ["mdy", "Month first: 01/31/2020"],
];

export const WEEK_CHOICES: readonly Choice[] = [
  ["mmwr", "MMWR: from Sunday"],
  ["iso", "ISO: from Monday"],
];

export const MODEL_CHOICES: readonly Choice[] = [
  ["sir", "SIR: lasting immunity"],
  ["seir", "SEIR: with a latent period"],
  ["sirs", "SIRS: immunity wanes"],
  ["sibr", "SIBR: infectious, then in bed"],
  ["renewal", "Renewal: any generation interval"],
];

export const OBSERVE_CHOICES: readonly Choice[] = [
  ["incidence", "New cases in each report"],
  ["prevalence", "People ill at each report"],
  ["mortality", "Deaths or recoveries in each report"],
];

export const BETA_CHOICES: readonly Choice[] = [
  ["constant", "Constant"],
  ["smooth", "Changes smoothly"],
  ["jumps", "Changes in sudden jumps"],
  ["walk", "Wanders from report to report"],
  ["seasonal", "Seasonal: a smooth curve"],
  ["seasonal-jumps", "Seasonal: sudden jumps"],
  ["sinusoid", "Seasonal: a simple wave"],
  ["steps", "Seasonal: a level for each report"],
  ["term", "Seasonal: school terms"],
];

export const FAMILY_CHOICES: readonly Choice[] = [
  ["negbin", "Negative binomial"],
  ["poisson", "Poisson"],
  ["negbin1", "Negative binomial, linear variance"],
  ["quasipoisson", "Quasi-Poisson"],
  ["binomial", "Binomial"],
  ["betabinomial", "Beta-binomial"],
  ["normal", "Normal"],
  ["lognormal", "Lognormal"],
];

export const METHOD_CHOICES: readonly Choice[] = Object.entries(METHOD_IN_WORDS).map(
  ([name, words]): Choice => [name, `${name}: ${words}`],
);

export const METHOD_HINTS: Readonly<Record<MethodName, string>> = {
  laplace: "Allows for chance in both the epidemic and the reports. The one to start with.",
  trajectory: "Fits the model's exact curve. Quick, but too sure of itself where chance matters.",
  tsir: "The classic regression for measles, with one generation in each report. Quick.",
  gradient: "Regresses the slope of the smoothed counts. Quick, but blurs sudden changes.",
  profiling: "Fits a smooth path that may stray from the model's equations.",
  spectral: "Matches the cycles of a long, recurrent series. Takes minutes.",
  if2: "Maximum likelihood by simulation. Takes minutes, or hours for a long series.",
  pmcmc: "Bayesian inference by simulation. The slowest.",
};
