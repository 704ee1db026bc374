import { readSeries } from "../../src/data/read.ts";
import { Random } from "../../src/numerics/random.ts";
import { drawBinomial, drawPoisson } from "../../src/numerics/samplers.ts";

const STEPS_A_DAY = 2;
const GENERATION = 14;
const YEAR = 365.25;

/** Per day: R0 is 18, with a swing of 15%. */
export const measlesBeta = (day) => (18 / GENERATION) * (1 + 0.15 * Math.cos((2 * Math.PI * day) / YEAR));

/** Daily rows of a stochastic SIR from 1 January 1950. `population` and `reporting` take the share of the time gone. */
export function dailyMeasles({
  years = 10,
  population = () => 3e6,
  reporting = () => 0.5,
  beta = measlesBeta,
  R0 = 18,
  iota = 1,
  seed = 1,
} = {}) {
  const random = new Random(seed);
  const days = Math.round(years * YEAR);
  const [dt, mu] = [1 / STEPS_A_DAY, 0.02 / YEAR];
  let [S, I] = [Math.round(population(0) / R0), Math.round(population(0) * 5e-4)];
  const rows = [];
  for (let day = -Math.round(8 * YEAR); day < days; day++) {
    const share = Math.max(0, day / days);
    const pop = Math.round(population(share));
    const births = drawPoisson(
      random,
      mu * pop + (day < 0 ? 0 : population(share + 1 / days) - population(share)),
    );
    let [infections, removals] = [0, 0];
    S += births - drawBinomial(random, S, mu);
    for (let step = 0; step < STEPS_A_DAY; step++) {
      const infected = drawBinomial(random, S, (dt * beta(day + (step + 0.5) * dt) * (I + iota)) / pop);
      const removed = drawBinomial(random, I, dt / GENERATION);
      [S, I, infections, removals] = [
        S - infected,
        I + infected - removed,
        infections + infected,
        removals + removed,
      ];
    }
    if (day < 0) continue;
    const date = new Date(Date.UTC(1950, 0, 1 + day)).toISOString().slice(0, 10);
    rows.push({
      date,
      cases: drawBinomial(random, infections, reporting(share)),
      births,
      pop,
      S,
      I,
      removals,
    });
  }
  return rows;
}

/** Adds daily rows up into reports whose lengths cycle through `lengths`. */
export function intoReports(days, lengths) {
  const reports = [];
  for (let first = 0, i = 0; first + lengths[i % lengths.length] <= days.length; i++) {
    const part = days.slice(first, first + lengths[i % lengths.length]);
    const total = (name) => part.reduce((sum, row) => sum + row[name], 0);
    reports.push({
      date: part[0].date,
      cases: total("cases"),
      births: total("births"),
      pop: part[part.length >> 1].pop,
    });
    first += part.length;
  }
  return reports;
}

export const measlesSeries = (lengths, settings) => readSeries(intoReports(dailyMeasles(settings), lengths));

/** The true incidence of an exact outbreak with beta 2, gamma 1 and 10 of 100,000 infected, in 20 reports. */
export function outbreakIncidence(seed) {
  const random = new Random(seed);
  const cases = new Array(20).fill(0);
  let [S, I, time] = [99_990, 10, 0];
  while (I > 0) {
    const infection = (2 * S * I) / 1e5;
    time -= Math.log(random.uniform()) / (infection + I);
    if (time >= cases.length) break;
    if (random.uniform() * (infection + I) >= infection) I--;
    else [S, I, cases[Math.floor(time)]] = [S - 1, I + 1, cases[Math.floor(time)] + 1];
  }
  return cases.map((count, i) => ({ time: i + 1, cases: count, pop: 1e5 }));
}

/** The error in log beta of a fit, and the share of its intervals that hold the truth. */
export function errorsOf({ transmission }, truth) {
  const errors = transmission.map(({ time, beta }) => Math.log(beta / truth(time)));
  const average = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
  return {
    rmse: Math.sqrt(average(errors.map((error) => error ** 2))),
    bias: average(errors),
    coverage: average(
      transmission.map(({ time, lower, upper }) =>
        Number(lower <= truth(time) && truth(time) <= (upper ?? Infinity)),
      ),
    ),
  };
}
