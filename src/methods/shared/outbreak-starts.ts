// Starting values for one outbreak. The shape of the curve suggests recovery rates; for each, transmission is
// tuned to the growth rate, and the seed and the size to the counts, on the model's own equations.
import { MEAN, Predictions } from "../../engines/ode/predictions.ts";
import type { Expr } from "../../model/expression/tree.ts";
import { dispersionFor } from "../../model/families.ts";
import { initialState, startingValues, valueAt } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { bisect } from "../../numerics/bisect.ts";
import { deriveSeed, Random } from "../../numerics/random.ts";
import { fromUnconstrained } from "../../numerics/range.ts";
import { clamp, mean, sum } from "../../numerics/summaries.ts";
import { growthRateOf } from "./growth.ts";
import { attackRate, type OutbreakShape, outbreakShape, recoveryRateOf } from "./outbreak-shape.ts";
import { type Knob, type Roles, rolesOf } from "./parameter-roles.ts";

/** Reproduction numbers to try. One outbreak says little about it, and the best may be close to 1. */
const REPRODUCTION_NUMBERS = [2, 1.25, 6, 1.03];
/** Multiples of the measured growth rate, which the depletion of susceptibles and a noisy start both lower. */
const GROWTH_FACTORS = [1.4, 0.7, 2];
const TUNING_ROUNDS = 2;
const DRAWS = 40;
/** On the unconstrained scale. */
const GRID = [-6, -4, -3, -2, -1, 0, 1, 2, 4];

interface Setting {
  model: Model;
  roles: Roles;
  shape: OutbreakShape;
  /** The observed column that has the shape. */
  column: number;
  growthRate: ((values: Float64Array) => number) | null;
  /** The mean of each report of each column; null where the model cannot be solved. */
  meansAt(values: Float64Array): number[][] | null;
}

const scale = (knob: Knob | null, values: Float64Array, factor: number): void =>
  knob?.set(values, knob.get(values) * factor);

/** Bisection on the log scale: growth rises with transmission and falls with recovery. */
function matchGrowth(
  { growthRate }: Setting,
  knob: Knob,
  values: Float64Array,
  target: number,
  sign: number,
): void {
  if (!growthRate) return;
  const before = knob.get(values);
  const growthAt = (logValue: number): number => {
    knob.set(values, Math.exp(logValue));
    return sign * growthRate(values);
  };
  // A rate that holds only later has no say in the growth at the start.
  if (growthAt(-35) === growthAt(15)) knob.set(values, before);
  else growthAt(bisect(growthAt, sign * target, -35, 15, 20));
}

function tuneGrowth(setting: Setting, values: Float64Array, target: number): void {
  const { transmission, recovery } = setting.roles;
  if (transmission) matchGrowth(setting, transmission, values, target, 1);
  else if (recovery.length > 0) matchGrowth(setting, recovery[recovery.length - 1], values, target, -1);
}

/** The SIR outbreak with this growth and recovery rate that has the curve's height and area. */
function firstGuess(setting: Setting, gamma: number, growth: number): Float64Array {
  const { model, roles, shape, column } = setting;
  const values = startingValues(model);
  for (const knob of roles.recovery) knob.set(values, gamma * roles.recovery.length);
  for (const knob of roles.stays) knob.set(values, 1 / (gamma * roles.stays.length));
  for (const knob of roles.otherRates) knob.set(values, Math.min(gamma, 2 * Math.abs(growth)));
  for (const knob of roles.reporting) knob?.set(values, 0.5);
  for (const knob of roles.background) knob?.set(values, 0.01 * Math.min(shape.peakHeight, 50));
  const [iota, omega, s0, gVar] = ["iota", "omega", "s0", "gVar"].map(roles.named);
  iota?.set(values, 0.01);
  omega?.set(values, 0.3 / shape.duration);
  s0?.set(values, 0.7);
  gVar?.set(values, 0.5 / gamma ** 2);
  const { kind, reporting } = model.observations[column];
  const share = valueAt(model, reporting, values, model.t0, initialState(model, values));
  const perInfective = share * (kind === "prevalence" ? 1 : gamma);
  const attacked = growth > 0 ? attackRate(1 + growth / gamma) : 0.1;
  roles.population?.set(values, (shape.area * gamma) / perInfective / attacked);
  const people = sum(initialState(model, values));
  const seeds = Math.min(shape.firstHeight / perInfective, 0.05 * people);
  for (const knob of roles.seeds)
    knob.set(values, knob.range[1] <= 1 && people > 10 ? seeds / people : seeds);
  tuneGrowth(setting, values, growth);
  return values;
}

/** Scales the size to the total count, and the seed to the early counts. */
function tuneToCounts(setting: Setting, values: Float64Array, growth: number): void {
  const { model, roles, shape, column } = setting;
  const means = setting.meansAt(values);
  if (!means) return;
  const ratio = (c: number, reports: number[]): number => {
    const { counts } = model.observations[c];
    const seen = reports.filter((report) => counts[report] !== null);
    return clamp(sum(seen.map((i) => counts[i] ?? 0)) / sum(seen.map((i) => means[c][i])), 1e-6, 1e6) || 1;
  };
  const everyReport = [...model.series.rows.keys()];
  const early = ratio(column, shape.early);
  const reporting = roles.reporting[column];
  const before = reporting?.get(values) ?? 1;
  if (roles.population) scale(roles.population, values, ratio(column, everyReport));
  roles.reporting.forEach((knob, c) => {
    if (!roles.population || c !== column) scale(knob, values, ratio(c, everyReport));
  });
  const factor = (early * before) / (reporting?.get(values) ?? 1);
  const tuned = values.slice();
  for (const knob of roles.seeds) scale(knob, tuned, factor);
  // More seeds than a fifth of the population would leave no outbreak, or nobody susceptible.
  const state = initialState(model, values);
  if (initialState(model, tuned).every((size, i) => size >= 0.8 * state[i] || factor < 1)) values.set(tuned);
  tuneGrowth(setting, values, growth);
}

/** Sets the dispersions, and returns the mean squared error of the log counts. */
function judge({ model, roles, meansAt }: Setting, values: Float64Array): number {
  const means = meansAt(values);
  const errors = model.observations.map(({ counts, family }, c) => {
    const typical = mean(counts.filter((count) => count !== null).map(Math.abs));
    const offset = Math.min(1, 0.05 * typical) || 1;
    const squares = counts.flatMap((count, i) =>
      count === null || !means
        ? []
        : [Math.log((Math.max(0, count) + offset) / (Math.abs(means[c][i]) + offset)) ** 2],
    );
    const error = mean(squares) || 0;
    roles.dispersion[c]?.set(
      values,
      dispersionFor(family, means ? clamp(Math.sqrt(error), 0.1, 1) : 0.4, typical),
    );
    return error;
  });
  return means ? sum(errors) : Number.MAX_VALUE;
}

/** Values across a knob's range. One without bounds may be a time, so times across the series are among them. */
function gridFor({ series: { rows } }: Model, { range }: Knob): number[] {
  const times = Array.from({ length: 9 }, (_, i) => rows[Math.floor(((i + 1) * rows.length) / 10)].start);
  const within = times.filter((time) => time > range[0] && time < range[1]);
  return [...GRID.map((x) => fromUnconstrained(x, range)), ...within];
}

/** Parameters of unknown role may matter only together, as a time and the rate after it do. */
function drawOthers(setting: Setting, values: Float64Array, random: Random): void {
  const { others } = setting.roles;
  if (others.length < 2) return;
  const grids = others.map((knob) => gridFor(setting.model, knob));
  let least = judge(setting, values);
  for (let draw = 0; draw < DRAWS; draw++) {
    const trial = values.slice();
    for (const [i, knob] of others.entries())
      knob.set(trial, grids[i][Math.floor(random.uniform() * grids[i].length)]);
    const error = judge(setting, trial);
    if (!(error < least)) continue;
    least = error;
    values.set(trial);
  }
}

/** Moves each parameter of unknown role in turn to the best value on its grid. */
function scanOthers(setting: Setting, values: Float64Array): void {
  for (const knob of setting.roles.others) {
    let best = { value: knob.get(values), error: judge(setting, values) };
    for (const value of gridFor(setting.model, knob)) {
      knob.set(values, value);
      const error = judge(setting, values);
      if (error < best.error) best = { value, error };
    }
    knob.set(values, best.value);
  }
}

function settingOf(model: Model): Setting | null {
  const totals = model.observations.map(({ counts }) => sum(counts.map((count) => count ?? 0)));
  const column = totals.indexOf(Math.max(...totals));
  const shape = outbreakShape(model, model.observations[column]);
  if (!shape) return null;
  const values = startingValues(model);
  const state = initialState(model, values).map((size) => Math.abs(size) + 1);
  const total = (exprs: Expr[], at: Float64Array): number =>
    sum(exprs.map((expr) => valueAt(model, expr, at, model.t0, state)));
  const roles = rolesOf(model, (knob, exprs) => {
    const raised = values.slice();
    scale(knob, raised, 1.01);
    return total(exprs, raised) - total(exprs, values);
  });
  const predictions = model.renewal ? null : new Predictions(model);
  const meansAt = (at: Float64Array): number[][] | null => {
    const means = model.observations.map((): number[] => []);
    return predictions?.walk(at, (c, _, parts) => means[c].push(parts[MEAN])) ? means : null;
  };
  return { model, roles, shape, column, growthRate: growthRateOf(model), meansAt };
}

/** The recovery rates and growth rates to try. */
function trials({ model, roles, shape, column }: Setting): [gamma: number, growth: number][] {
  const { growth } = shape;
  const { kind, index } = model.observations[column];
  const isInfection = kind === "incidence" && (model.flows[index].from ?? 0) === 0;
  const solved = recoveryRateOf(
    shape,
    kind === "prevalence" ? kind : isInfection ? "incidence" : "mortality",
  );
  const ladder = REPRODUCTION_NUMBERS.map((R0) => (growth > 0 ? growth / (R0 - 1) : -growth * (R0 + 0.2)));
  const given = model.quantities.get("gamma");
  const isOpen = roles.recovery.length + roles.stays.length > 0;
  const known =
    !isOpen && given
      ? valueAt(model, given, startingValues(model), model.t0, initialState(model, startingValues(model)))
      : 0;
  const rates = isOpen ? [...ladder, ...(solved ? [solved] : [])] : [known > 0 ? known : ladder[0]];
  const growths = growth > 0 ? GROWTH_FACTORS.map((factor) => factor * growth) : [-growth, 0.5 * growth];
  return [
    ...rates.map((gamma): [number, number] => [gamma, growth]),
    ...growths.map((other): [number, number] => [isOpen ? ladder[0] : rates[0], other]),
  ];
}

/**
 * Values of every parameter from which to fit one outbreak, the closest to the counts first. Only those with
 * `needsStart` differ from the model's own. There is always at least one.
 */
export function outbreakStarts(model: Model): Float64Array[] {
  const setting = model.parameters.some(({ needsStart }) => needsStart) ? settingOf(model) : null;
  if (!setting) return [startingValues(model)];
  const random = new Random(deriveSeed(1, "outbreak starts"));
  const candidates = trials(setting).map(([gamma, growth]) => {
    const values = firstGuess(setting, gamma, growth);
    drawOthers(setting, values, random);
    for (let round = 0; round < TUNING_ROUNDS; round++) {
      scanOthers(setting, values);
      tuneToCounts(setting, values, growth);
    }
    return { error: judge(setting, values), values };
  });
  const distinct = new Map(candidates.map((candidate) => [candidate.values.join(), candidate]));
  return [...distinct.values()].sort((a, b) => a.error - b.error).map(({ values }) => values);
}
