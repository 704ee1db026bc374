// The tables of a result that follow from a fitted model: parameters, beta over time and over the season, R0, Rt.
import { dateAt } from "../../data/clock.ts";
import { isRecurrent, middleOf } from "../../data/series.ts";
import { compile } from "../../model/expression/compile.ts";
import { derivative } from "../../model/expression/derivative.ts";
import { type Expr, variablesIn } from "../../model/expression/tree.ts";
import { withValues } from "../../model/fitted.ts";
import { curvesOf, curveValue } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { UNBOUNDED } from "../../numerics/range.ts";
import { mean } from "../../numerics/summaries.ts";
import type {
  Details,
  FittedModel,
  Interval,
  MethodResult,
  ParameterEstimate,
  TimedEstimate,
  TransmissionRow,
} from "../result.ts";
import { CYCLE, TREND } from "./drift.ts";
import { growthRateOf } from "./growth.ts";
import { estimatedIn, type Weights } from "./posterior.ts";
import { type Estimated, intervalsOf } from "./uncertainty.ts";

/** The compartments in the middle of each report. */
export interface StateEstimate {
  /** As a function of the parameters, so that bands carry how they move together. It may ignore them. */
  at(values: Float64Array): readonly ArrayLike<number>[];
  /** The variance of each compartment given the parameters, where the states are hidden. */
  variances?: readonly ArrayLike<number>[];
}

export type Tables = Pick<MethodResult, "parameters" | "derived" | "transmission" | "varying"> & {
  details: Pick<Details, "seasonalBeta" | "susceptibles">;
};

const SEASON_POINTS = 104;
const usesKind = (expr: Expr, kind: "state" | "input"): boolean => variablesIn([expr], kind).length > 0;

/** A function from the parameters to the expressions at each time: all times of the first, then of the second, … */
function overTimes(
  model: Model,
  exprs: Expr[],
  times: number[],
  states?: StateEstimate,
): (values: Float64Array) => Float64Array {
  const run = compile(exprs);
  const grid = times.map((time) =>
    model.inputs.map((input) => (input.kind === "forcing" ? input.at(time) : input.basis(time))),
  );
  const needsStates = exprs.some((expr) => usesKind(expr, "state"));
  const inputs = new Float64Array(model.inputs.length);
  const row = new Float64Array(exprs.length);
  return (values) => {
    const path = needsStates ? states?.at(values) : undefined;
    const out = new Float64Array(exprs.length * times.length);
    grid.forEach((known, r) => {
      model.inputs.forEach((input, i) => {
        const cell = known[i];
        inputs[i] =
          typeof cell === "number" ? cell : input.kind === "curve" ? curveValue(input, cell, values) : 0;
      });
      run(path?.[r] ?? [], values, inputs, row);
      for (let e = 0; e < row.length; e++) out[e * times.length + r] = row[e];
    });
    return out;
  };
}

function hiddenVariances(
  { model, values }: Estimated,
  exprs: Expr[],
  times: number[],
  states?: StateEstimate,
): Float64Array {
  const total = new Float64Array(exprs.length * times.length);
  const variances = states?.variances;
  if (!variances) return total;
  for (const index of variablesIn(exprs, "state")) {
    const slopes = overTimes(
      model,
      exprs.map((expr) => derivative(expr, { kind: "state", index })),
      times,
      states,
    )(values);
    for (let i = 0; i < total.length; i++) total[i] += slopes[i] ** 2 * variances[i % times.length][index];
  }
  // A state whose spread rivals its mean is skewed: this makes the band on the log scale a lognormal's.
  const centres = overTimes(model, exprs, times, states)(values);
  return total.map((variance, i) =>
    centres[i] > 0 ? centres[i] ** 2 * Math.log1p(variance / centres[i] ** 2) : variance,
  );
}

function atMost(interval: Interval, most: number): Interval {
  const { estimate, upper } = interval;
  return upper === null || estimate > most ? interval : { ...interval, upper: Math.min(upper, most) };
}

/** Beta, R0, Rt, S and the curves in the middle of each report, and the mean over time of each. */
function courses(
  fit: Estimated,
  states?: StateEstimate,
): Map<string, { course: TimedEstimate[]; average: Interval }> {
  const { model } = fit;
  const times = model.series.rows.map(middleOf);
  const curves = curvesOf(model);
  const susceptible = model.compartments.indexOf("S");
  const named = [...new Set(["beta", "R0", "Rt", "S", ...curves.map(({ name }) => name)])].flatMap(
    (name): [string, Expr][] => {
      const expr: Expr | undefined =
        name === "S" && susceptible >= 0 ? { kind: "state", index: susceptible } : model.quantities.get(name);
      return expr && (states || !usesKind(expr, "state")) ? [[name, expr]] : [];
    },
  );
  const exprs = named.map(([, expr]) => expr);
  const evaluate = overTimes(model, exprs, times, states);
  const cells = exprs.length * times.length;
  const withAverages = (values: Float64Array): Float64Array => {
    const all = new Float64Array(cells + exprs.length);
    all.set(evaluate(values));
    for (let e = 0; e < exprs.length; e++)
      all[cells + e] = mean(all.subarray(e * times.length, (e + 1) * times.length));
    return all;
  };
  const ranges = named.map(([name]) => curves.find((curve) => curve.name === name)?.range);
  const people = model.quantities.get("N");
  const isClosed =
    people?.kind === "parameter" &&
    !model.parameters[people.index].estimated &&
    model.flows.every(({ from }) => from !== null);
  const most = isClosed ? fit.values[people.index] : Infinity;
  const intervals = intervalsOf(fit, withAverages, {
    rangeOf: (i) => ranges[i < cells ? Math.floor(i / times.length) : i - cells],
    ownVariances: hiddenVariances(fit, exprs, times, states),
  });
  return new Map(
    named.map(([name], e) => [
      name,
      {
        course: times.map((time, r) => ({
          time,
          ...atMost(intervals[e * times.length + r], name === "S" ? most : Infinity),
        })),
        average: intervals[cells + e],
      },
    ]),
  );
}

/** Under a trend, at the trend's mean. */
function seasonalBeta(fit: Estimated): Details["seasonalBeta"] {
  const { model } = fit;
  const { seasons, inputs } = model;
  const [cycle, trend] = [CYCLE, TREND].map((name) => model.quantities.get(name));
  const beta = cycle && trend ? cycle : model.quantities.get("beta");
  if (!beta || !seasons || usesKind(beta, "state") || !usesKind(beta, "input")) return undefined;
  const repeats = variablesIn([beta], "input")
    .map((i) => inputs[i])
    .every((input) => (input.kind === "curve" ? input.periodic : input.name === "season"));
  if (!repeats) return undefined;
  const points = Array.from({ length: SEASON_POINTS }, (_, i) => (i + 0.5) / SEASON_POINTS);
  const shapeAt = overTimes(model, [beta], points.map(seasons.timeAt));
  const trendAt = cycle && trend ? overTimes(model, [trend], model.series.rows.map(middleOf)) : () => [1];
  const intervals = intervalsOf(fit, (values) => {
    const level = mean(trendAt(values));
    return shapeAt(values).map((value) => value * level);
  });
  return points.map((season, i) => ({ season, ...intervals[i] }));
}

/** The parameters, and the derived quantities that are single numbers. */
function singleNumbers(fit: Estimated): {
  parameters: [string, ParameterEstimate][];
  derived: [string, Interval][];
} {
  const { model } = fit;
  const numbers = [...model.quantities].filter(
    ([, expr]) => !usesKind(expr, "state") && !usesKind(expr, "input"),
  );
  const parameterOf = (name: string): Model["parameters"][number] | undefined =>
    model.parameters.find((each) => each.name === name);
  const intervals = intervalsOf(
    fit,
    overTimes(
      model,
      numbers.map(([, expr]) => expr),
      [model.t0],
    ),
    {
      rangeOf: (i) => parameterOf(numbers[i][0])?.range,
    },
  );
  const parameters: [string, ParameterEstimate][] = [];
  const derived: [string, Interval][] = [];
  numbers.forEach(([name], i) => {
    const parameter = parameterOf(name);
    const { estimate } = intervals[i];
    if (parameter?.estimated) parameters.push([name, { ...intervals[i], fixed: false }]);
    else if (parameter) parameters.push([name, { estimate, lower: null, upper: null, fixed: true }]);
    else if (Number.isFinite(estimate) && name !== "births") derived.push([name, intervals[i]]);
  });
  return { parameters, derived };
}

/** A curve other than beta stands in `parameters` by its mean over time; beta's and R0's means are derived. */
export function tablesOf(fit: Estimated, states?: StateEstimate): Tables {
  const { model } = fit;
  const { parameters, derived } = singleNumbers(fit);
  const found = courses(fit, states);
  const [beta, R0, Rt] = ["beta", "R0", "Rt"].map((name) => found.get(name));
  const isSingle = (name: string): boolean => [...parameters, ...derived].some(([other]) => other === name);
  if (beta && !isSingle("beta")) derived.push(["meanBeta", beta.average]);
  if (R0 && !isSingle("R0")) derived.push(["R0", R0.average]);
  const varying: [string, TimedEstimate[]][] = [];
  for (const { name } of curvesOf(model)) {
    const curve = found.get(name);
    if (!curve || name === "beta" || name === CYCLE) continue;
    varying.push([name, curve.course]);
    if (name !== TREND) parameters.push([name, { ...curve.average, fixed: false }]);
  }
  const finite = (value: number | null | undefined): number | null =>
    Number.isFinite(value) ? (value as number) : null;
  const transmission = (beta?.course ?? []).map(
    ({ time, estimate, lower, upper }, r): TransmissionRow => ({
      time,
      date: dateAt(model.series.clock, time),
      beta: estimate,
      lower,
      upper,
      R0: finite(R0?.course[r].estimate),
      Rt: finite(Rt?.course[r].estimate),
      R0Lower: finite(R0?.course[r].lower),
      R0Upper: finite(R0?.course[r].upper),
      RtLower: finite(Rt?.course[r].lower),
      RtUpper: finite(Rt?.course[r].upper),
    }),
  );
  return {
    parameters: Object.fromEntries(parameters),
    derived: Object.fromEntries(derived),
    transmission,
    varying: Object.fromEntries(varying),
    details: { seasonalBeta: seasonalBeta(fit), susceptibles: found.get("S")?.course },
  };
}

/** Adds the initial growth rate of an outbreak to the derived quantities. */
export function withGrowthRate(tables: Tables, fit: Estimated): Tables {
  const growth = isRecurrent(fit.model.series) ? null : growthRateOf(fit.model);
  if (!growth || !Number.isFinite(growth(fit.values))) return tables;
  const [growthRate] = intervalsOf(fit, (values) => Float64Array.of(growth(values)), {
    rangeOf: () => UNBOUNDED,
  });
  return { ...tables, derived: { growthRate, ...tables.derived } };
}

export function fittedModelOf({ model, values, uncertainty }: Estimated, weights?: Weights): FittedModel {
  const rowsOf = (matrix: readonly ArrayLike<number>[]): number[][] => matrix.map((row) => Array.from(row));
  return {
    spec: withValues(model, values, weights),
    names: estimatedIn(model).map((i) => model.parameters[i].name),
    covariance: uncertainty && "covariance" in uncertainty ? rowsOf(uncertainty.covariance) : null,
    ...(uncertainty && "draws" in uncertainty && { draws: rowsOf(uncertainty.draws) }),
  };
}
