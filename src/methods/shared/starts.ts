// Starting values for any model and series.
import { cyclesIn, meanReportLength, middleOf } from "../../data/series.ts";
import { add, type Expr, variablesIn } from "../../model/expression/tree.ts";
import { dispersionFor } from "../../model/families.ts";
import { curvesOf, initialState, startingValues, valueAt } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { bisect } from "../../numerics/bisect.ts";
import { clamp, mean, median, sum } from "../../numerics/summaries.ts";
import { growthRateOf } from "./growth.ts";
import { outbreakStarts } from "./outbreak-starts.ts";
import { type Roles, rolesOf } from "./parameter-roles.ts";
import { courseOf, followCourse } from "./transfer.ts";

/** Mean shares susceptible to try: from measles' to those of a disease that barely persists. */
const SUSCEPTIBLE_SHARES = [0.03, 0.07, 0.18, 0.5];
/** Generous, so that the filter follows the counts while the other parameters are still far off. */
const FIRST_NOISE = 0.25;
const FIRST_VARIATION = 0.4;
/** Births and infections balance within this share of the series on each side. */
const BALANCE_WINDOW = 0.1;

interface Setting {
  model: Model;
  roles: Roles;
  /** The first observed column, its gaps filled from the neighbours. */
  counts: number[];
  evaluate(expr: Expr, values: Float64Array, time?: number): number;
}

function filled(counts: readonly (number | null)[]): number[] {
  let last = counts.find((count) => count !== null) ?? 0;
  return counts.map((count) => {
    last = Math.max(0, count ?? last);
    return last;
  });
}

function settingOf(model: Model): Setting {
  const start = startingValues(model);
  const state = initialState(model, start).map((size) => Math.abs(size) + 1);
  const evaluate = (expr: Expr, values: Float64Array, time = model.t0): number =>
    valueAt(model, expr, values, time, state);
  const roles = rolesOf(model, (knob, exprs) => {
    const raised = start.slice();
    knob.set(raised, knob.get(raised) * 1.01);
    return evaluate(add(...exprs), raised) - evaluate(add(...exprs), start);
  });
  return { model, roles, counts: filled(model.observations[0].counts), evaluate };
}

function recoveryRate({ model, evaluate }: Setting, values: Float64Array): number {
  const [gamma, interval] = ["gamma", "gMean"].map((name) => model.quantities.get(name));
  const rate = gamma ? evaluate(gamma, values) : interval ? 1 / evaluate(interval, values) : 0;
  return rate > 0 ? rate : 1 / meanReportLength(model.series);
}

/** Sets transmission so that infections grow at a rate from the initial state. */
function tuneTransmission(
  { model, roles: { transmission } }: Setting,
  values: Float64Array,
  growth: number,
): void {
  const growthAt = transmission && growthRateOf(model);
  if (!transmission || !growthAt) return;
  const trial = (logValue: number): number => {
    transmission.set(values, Math.exp(logValue));
    return growthAt(values);
  };
  trial(bisect(trial, growth, -35, 15, 20));
}

/** Noise, imports and seasonal amplitude, where they have no start. */
function setNuisance(setting: Setting, values: Float64Array): Float64Array {
  const { named } = setting.roles;
  named("sigma")?.set(values, FIRST_NOISE / Math.sqrt(recoveryRate(setting, values)));
  named("iota")?.set(values, clamp(0.01 * median(setting.counts), 0.2, 5));
  named("b1")?.set(values, 0.1);
  for (const name of ["theta", "infectionTheta"])
    if (setting.model.renewal?.theta)
      named(name)?.set(values, 100 * sum(initialState(setting.model, values)));
  return values;
}

/** Everything but transmission and the susceptibles. `infections` is their total over the series, if known. */
function firstGuess(setting: Setting, infections: number | null): Float64Array {
  const { model, roles, counts, evaluate } = setting;
  const values = startingValues(model);
  const { rows } = model.series;
  const length = meanReportLength(model.series);
  for (const knob of roles.recovery) knob.set(values, roles.recovery.length / length);
  for (const knob of roles.stays) knob.set(values, length / roles.stays.length);
  for (const knob of roles.otherRates) knob.set(values, 1 / length);
  for (const knob of roles.background) knob?.set(values, 0.1);
  roles.named("mu")?.set(values, 0.2 / (length * rows.length));
  roles.named("omega")?.set(values, 1 / (model.seasons?.period ?? (length * rows.length) / 4));
  roles.named("gVar")?.set(values, 0.5 / recoveryRate(setting, values) ** 2);
  roles.population?.set(values, 10 * sum(counts));
  const [{ kind, reporting }] = model.observations;
  const perInfective = kind === "prevalence" ? 1 : recoveryRate(setting, values) * length;
  const seen = (sum(counts) * recoveryRate(setting, values) * length) / perInfective;
  model.observations.forEach(({ family, counts: own }, c) => {
    roles.reporting[c]?.set(
      values,
      infections ? (seen / infections) * (sum(filled(own)) / sum(counts)) : 0.5,
    );
    roles.dispersion[c]?.set(values, dispersionFor(family, FIRST_VARIATION, mean(filled(own))));
  });
  const seeds = (counts[0] + 0.5) / perInfective / evaluate(reporting, values);
  const N = model.quantities.get("N");
  for (const knob of roles.seeds)
    knob.set(values, N && knob.range[1] <= 1 ? seeds / evaluate(N, values) : seeds);
  return values;
}

/** The true number infected in each report, as the counts and the starting reporting rate imply. */
function impliedInfections(setting: Setting, values: Float64Array): number[] {
  const { model, counts, evaluate } = setting;
  const [{ kind, reporting }] = model.observations;
  const scale = kind === "prevalence" ? recoveryRate(setting, values) * meanReportLength(model.series) : 1;
  return counts.map(
    (count, r) => (count * scale) / evaluate(reporting, values, middleOf(model.series.rows[r])),
  );
}

/** Sets a reporting rate that changes over time so that infections keep up with births, as they do in TSIR. */
function followBirths(setting: Setting, births: readonly number[], values: Float64Array): void {
  const { model } = setting;
  const level = courseOf({ model, values }, "rho");
  if (!level || !curvesOf(model).some(({ name }) => name === "rho")) return;
  const infections = impliedInfections(setting, values);
  const reach = Math.ceil(births.length * BALANCE_WINDOW);
  const near = (list: readonly number[], r: number): number =>
    sum(list.slice(Math.max(0, r - reach), r + reach));
  followCourse(
    model,
    "rho",
    level.map((rho, r) => rho * clamp(near(infections, r) / near(births, r) || 1, 0.2, 5)),
    values,
  );
}

/** Where nearly everyone is infected in time, cases balance births, and transmission just holds its own at mean S. */
function recurrentStarts(setting: Setting, births: number[] | null): Float64Array[] {
  const { model, roles, evaluate } = setting;
  const guess = firstGuess(setting, births && sum(births));
  if (births) followBirths(setting, births, guess);
  const infections = impliedInfections(setting, guess);
  const balance = births ? sum(births) / sum(infections) : 0;
  let surplus = 0;
  const deviations = infections.map((infected, r) => {
    surplus += births ? births[r] - balance * infected : 0;
    return surplus;
  });
  const N = model.quantities.get("N");
  const people = N ? evaluate(N, guess) : Infinity;
  const deepest = mean(deviations) - deviations.reduce((a, b) => Math.min(a, b), 0);
  const s0 = roles.named("s0");
  if (!s0) {
    return [0, 0.3, 1].map((growth) => {
      const values = guess.slice();
      tuneTransmission(setting, values, growth * recoveryRate(setting, values));
      return values;
    });
  }
  return SUSCEPTIBLE_SHARES.map((least) => {
    const values = guess.slice();
    const share = Math.min(0.9, least + deepest / people / 2);
    s0.set(values, share);
    tuneTransmission(setting, values, 0);
    // The knob keeps well clear of its bounds, which small shares need not.
    const index = model.parameters.findIndex(({ name }) => name === "s0");
    const first = share - mean(deviations) / people;
    if (first > s0.range[0] && first < s0.range[1]) values[index] = first;
    return values;
  });
}

/** The slope of the log counts at each report, by a local line over about `width` reports. */
function localGrowth(counts: readonly number[], times: readonly number[], width: number): number[] {
  return times.map((time, r) => {
    let [weight, meanTime, meanLog, square, product] = [0, 0, 0, 0, 0];
    for (let i = Math.max(0, r - 3 * width); i <= Math.min(counts.length - 1, r + 3 * width); i++) {
      const [w, x, y] = [Math.exp(-(((i - r) / width) ** 2) / 2), times[i] - time, Math.log(counts[i] + 1)];
      [weight, meanTime, meanLog] = [weight + w, meanTime + w * x, meanLog + w * y];
      [square, product] = [square + w * x * x, product + w * x * y];
    }
    return (weight * product - meanTime * meanLog) / (weight * square - meanTime ** 2) || 0;
  });
}

/** In one population with a changing beta, the counts' own growth gives its course. */
function trackingStart(setting: Setting): Float64Array {
  const { model, roles, counts } = setting;
  const values = firstGuess(setting, null);
  roles.named("s0")?.set(values, 0.7);
  tuneTransmission(setting, values, 0);
  const { transmission } = roles;
  if (!transmission) return values;
  const gamma = recoveryRate(setting, values);
  const width = clamp(Math.round(0.7 / (gamma * meanReportLength(model.series))), 1, 10);
  const susceptible = initialState(model, values)[Math.max(0, model.compartments.indexOf("S"))];
  const infections = impliedInfections(setting, values);
  let infected = 0;
  const course = localGrowth(counts, model.series.rows.map(middleOf), width).map((growth, r) => {
    infected += infections[r];
    const left = Math.max(0.05, 1 - (infected - infections[r] / 2) / susceptible);
    return (transmission.get(values) * Math.max(0.2, 1 + growth / gamma)) / left;
  });
  followCourse(model, transmission.name === "b0" ? "beta" : transmission.name, course, values);
  return values;
}

function selfStarts(model: Model): Float64Array[] {
  const setting = settingOf(model);
  const { flows, series, quantities, compartments } = model;
  const inflow = add(...flows.filter(({ from }) => from === null).map(({ rate }) => rate));
  const guess = firstGuess(setting, null);
  const births = series.rows.map(
    (row) => setting.evaluate(inflow, guess, middleOf(row)) * (row.end - row.start),
  );
  // Births matter where they replace a fair part of those infected.
  const isReplenished = sum(births) > 0.5 * sum(setting.counts);
  const wanes = flows.some(({ from, to }) => from !== null && compartments[to ?? -1] === "S");
  const beta = quantities.get("beta");
  const changes = beta !== undefined && variablesIn([beta], "input").length > 0;
  const isShort = cyclesIn(series, model.spec.period) < 2;
  return [
    ...(isReplenished || wanes ? recurrentStarts(setting, isReplenished ? births : null) : []),
    ...(changes && (!isReplenished || isShort) ? [trackingStart(setting)] : []),
    ...(!isReplenished || isShort ? outbreakStarts(model).slice(0, changes ? 2 : 5) : []),
  ].map((values) => setNuisance(setting, values));
}

/**
 * Values of every parameter from which to fit. The first keep the starts that the user gave; the others ignore
 * them, since a crude start may lie near a wrong optimum.
 */
export function startingPoints(model: Model): Float64Array[] {
  const free = model.parameters.filter(({ estimated }) => estimated);
  const own = free.some(({ needsStart }) => needsStart) ? selfStarts(model) : [startingValues(model)];
  const fresh = {
    ...model,
    parameters: model.parameters.map((each) => ({ ...each, needsStart: each.estimated })),
  };
  const hasGivenStart = free.some(({ needsStart, name }) => !needsStart && !name.endsWith("day"));
  const all = [...own, ...(hasGivenStart ? selfStarts(fresh) : [])].filter((values) =>
    values.every(Number.isFinite),
  );
  return [...new Map(all.map((values) => [values.join(), values])).values()];
}
