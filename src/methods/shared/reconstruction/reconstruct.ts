// Susceptibles and the reporting rate from cumulative births against cumulative cases
// (Finkenstädt and Grenfell 2000; the form with population change is from Dalziel and others 2016).
import { describeReport } from "../../../data/series.ts";
import { lastAtMost, mean } from "../../../numerics/summaries.ts";
import { type SmootherName, smoothTrend } from "../../../numerics/trend-smoothers.ts";
import { OTHER_METHODS, refuse, type Tally } from "./setting.ts";

export interface ReconstructionOptions {
  smoother: SmootherName;
  /** Regress cases on births, not births on cases. */
  reversed?: boolean;
  adjustPopulation?: boolean;
  /** In the time unit. */
  birthDelay?: number;
  /** The rate at which susceptibles die. */
  deathRate?: number;
  /** Where it is known, nothing is regressed. */
  rho?: number | null;
}

/** At the end of each report, for one value of sbar. */
export interface Reconstructed {
  sbar: number;
  susceptibles: Float64Array;
  /** Z: the susceptibles less their mean level. */
  deviations: Float64Array;
  reporting: Float64Array;
}

export interface Reconstruction {
  /** Those who become susceptible during each report. */
  recruits: Float64Array;
  /** Those who die susceptible during each report, for each unit of sbar. */
  deaths: Float64Array;
  /** Between these values of sbar, the susceptibles stay between none and everyone. */
  range: [lowest: number, highest: number];
  at(sbar: number): Reconstructed;
}

interface Balance {
  deviations: Float64Array;
  /** Infections for each reported case. */
  factors: Float64Array;
}

/** Deaths and population change make the regression depend on sbar, linearly but for lowess's reweighting. */
const PROBE_SBAR = 0.1;
/** No sbar is considered at which most of the newborn would never be infected. */
const LEAST_INFECTED_SHARE = 0.2;

export function cumulate(values: ArrayLike<number>): Float64Array {
  const totals = new Float64Array(values);
  for (let i = 1; i < totals.length; i++) totals[i] += totals[i - 1];
  return totals;
}

/** Before the first report, births are taken to have come at its rate. */
function delayedBirths(rows: readonly Tally[], delay: number): Float64Array {
  const births = new Float64Array(rows.map((row) => row.births));
  if (delay === 0) return births;
  const starts = rows.map(({ start }) => start);
  const totals = cumulate(births);
  const bornBy = (time: number): number => {
    const i = Math.max(0, lastAtMost(starts, time));
    return totals[i] - (births[i] * (rows[i].end - time)) / (rows[i].end - rows[i].start);
  };
  return new Float64Array(rows.map(({ start, end }) => bornBy(end - delay) - bornBy(start - delay)));
}

function balance(
  cases: Float64Array,
  births: Float64Array,
  { smoother, reversed, rho }: ReconstructionOptions,
): Balance {
  let factors: Float64Array;
  let deviations: Float64Array;
  if (rho) {
    factors = cases.map(() => 1 / rho);
    deviations = births.map((total, i) => total - cases[i] / rho);
  } else if (reversed) {
    const { fitted, slopes } = smoothTrend(smoother, births, cases);
    factors = slopes.map((slope) => 1 / slope);
    deviations = cases.map((total, i) => (fitted[i] - total) / slopes[i]);
  } else {
    const { fitted, slopes } = smoothTrend(smoother, cases, births);
    factors = slopes;
    deviations = births.map((total, i) => total - fitted[i]);
  }
  const centre = mean(deviations);
  return { factors, deviations: deviations.map((value) => value - centre) };
}

function checkRising(rows: readonly Tally[], { factors }: Balance, smoother: SmootherName): void {
  const i = factors.findIndex((factor) => !(factor > 0 && factor < Infinity));
  if (i < 0) return;
  refuse(
    "no-reconstruction",
    `The ${smoother} curve through cumulative births and cases does not rise at ${describeReport(rows[i])}, so it gives no reporting rate there.`,
    `The series may have too few epidemics: try ${smoother === "lm" ? "--set rho=" : "--reconstruction lm"}, or ${OTHER_METHODS}.`,
  );
}

/** `cases` has a value for every report: see `fillGaps`. */
export function reconstruct(
  rows: readonly Tally[],
  cases: Float64Array,
  options: ReconstructionOptions,
): Reconstruction {
  const { adjustPopulation, birthDelay = 0, deathRate = 0 } = options;
  const population = new Float64Array(rows.map((row) => row.population));
  const meanPopulation = mean(population);
  const levels = adjustPopulation ? population : population.map(() => meanPopulation);
  const recruits = delayedBirths(rows, birthDelay);
  const deaths = levels.map((level, i) => deathRate * level * (rows[i].end - rows[i].start));
  const [caseTotals, birthTotals] = [cumulate(cases), cumulate(recruits)];
  const drain = cumulate(deaths).map((total, i) => total + levels[i] - levels[0]);

  const base = balance(caseTotals, birthTotals, options);
  checkRising(rows, base, options.smoother);
  const drained = drain.some((total) => total !== 0);
  const probe = drained
    ? balance(
        caseTotals,
        birthTotals.map((total, i) => total - PROBE_SBAR * drain[i]),
        options,
      )
    : base;
  checkRising(rows, probe, options.smoother);
  const perSbar = (part: keyof Balance): Float64Array =>
    base[part].map((value, i) => (probe[part][i] - value) / PROBE_SBAR);
  const [deviationSlopes, factorSlopes] = [perSbar("deviations"), perSbar("factors")];

  let [lowest, highest] = [0, 1];
  for (let i = 0; i < rows.length; i++) {
    const slope = levels[i] + deviationSlopes[i];
    lowest = Math.max(lowest, -base.deviations[i] / slope);
    highest = Math.min(highest, (population[i] - base.deviations[i]) / slope);
    if (factorSlopes[i] < 0)
      highest = Math.min(highest, ((LEAST_INFECTED_SHARE - 1) * base.factors[i]) / factorSlopes[i]);
  }
  const steadyReporting = base.factors.map((factor) => 1 / factor);
  return {
    recruits,
    deaths,
    range: [lowest, highest],
    at(sbar) {
      const deviations = drained
        ? base.deviations.map((value, i) => value + sbar * deviationSlopes[i])
        : base.deviations;
      const susceptibles = new Float64Array(rows.length);
      for (let i = 0; i < rows.length; i++) susceptibles[i] = sbar * levels[i] + deviations[i];
      const reporting = drained
        ? base.factors.map((factor, i) => 1 / (factor + sbar * factorSlopes[i]))
        : steadyReporting;
      return { sbar, susceptibles, deviations, reporting };
    },
  };
}
