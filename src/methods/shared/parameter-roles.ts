// What each parameter that lacks a start does in a model: by the built-ins' names, or else by where it appears.
import { type Expr, variablesIn, ZERO } from "../../model/expression/tree.ts";
import { curvesOf } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { fromUnconstrained, type Range, toUnconstrained } from "../../numerics/range.ts";
import { clamp } from "../../numerics/summaries.ts";
import { chainOfInfection } from "./growth.ts";

/** A parameter, or the level of a whole curve. */
export interface Knob {
  name: string;
  range: Range;
  get(values: Float64Array): number;
  /** Keeps the value well inside its range. */
  set(values: Float64Array, value: number): void;
}

export interface Roles {
  transmission: Knob | null;
  /** Rates of leaving the infected compartments, and mean stays in them. */
  recovery: Knob[];
  stays: Knob[];
  /** Rates of other flows. */
  otherRates: Knob[];
  population: Knob | null;
  /** The first of them is the number infected at the start. */
  seeds: Knob[];
  /** One entry for each observed column. */
  reporting: (Knob | null)[];
  background: (Knob | null)[];
  dispersion: (Knob | null)[];
  /** Those with no role that could be told. */
  others: Knob[];
  /** One of the built-ins' parameters that have starts of their own, or the renewal model's `theta`. */
  named(name: string): Knob | null;
}

function inside(value: number, [lower, upper]: Range): number {
  const margin = upper - lower < Infinity ? (upper - lower) * 0.02 : 0;
  const least = lower === 0 ? 1e-15 : lower + Math.max(margin, 1e-6 * Math.abs(lower) || 0);
  const most = upper - Math.max(margin, 1e-6 * Math.abs(upper) + 1e-15);
  return clamp(value, lower === -Infinity ? -1e15 : least, upper === Infinity ? 1e15 : most);
}

type Use = (exprs: readonly Expr[]) => boolean;
type Placed = Knob & { isIn: Use };

function knobsOf(model: Model): Placed[] {
  const scalars = model.parameters.flatMap(({ name, range, needsStart, curve }, i) => {
    if (!needsStart || curve !== null) return [];
    const get = (values: Float64Array): number => values[i];
    const set = (values: Float64Array, value: number): void => {
      if (!Number.isNaN(value)) values[i] = inside(value, range);
    };
    const isIn: Use = (exprs) => variablesIn(exprs, "parameter").includes(i);
    return [{ name, range, get, set, isIn }];
  });
  const curves = curvesOf(model).flatMap((curve) => {
    const { name, range, first, size } = curve;
    if (!model.parameters[first].needsStart) return [];
    const get = (values: Float64Array): number => fromUnconstrained(values[first], range);
    const set = (values: Float64Array, value: number): void => {
      if (!Number.isNaN(value))
        values.fill(toUnconstrained(inside(value, range), range), first, first + size);
    };
    const isIn: Use = (exprs) => variablesIn(exprs, "input").includes(model.inputs.indexOf(curve));
    return [{ name, range, get, set, isIn }];
  });
  return [...scalars, ...curves];
}

/** `responseTo` is the change in some expressions' total when a knob is raised a little. */
export function rolesOf(model: Model, responseTo: (knob: Knob, exprs: Expr[]) => number): Roles {
  const free = new Set(knobsOf(model));
  const take = (wanted: (knob: Placed) => boolean, most = Infinity): Knob[] => {
    const found = [...free].filter(wanted).slice(0, most);
    for (const knob of found) free.delete(knob);
    return found;
  };
  const takeNamed = (...names: string[]): Knob | null =>
    take(({ name }) => names.includes(name), 1)[0] ?? null;
  const takeRaising = (exprs: Expr[], most?: number, sign = 1): Knob[] =>
    take((knob) => knob.range[0] >= 0 && knob.isIn(exprs) && sign * responseTo(knob, exprs) > 0, most);

  const { renewal, flows, observations } = model;
  const chain = renewal ? { flows: [], compartments: [] } : chainOfInfection(model);
  const infection = renewal ? [renewal.R] : chain.flows.map((i) => flows[i].rate);
  const exits = flows.filter(
    ({ from }, i) => from !== null && chain.compartments.includes(from) && !chain.flows.includes(i),
  );
  const interval = renewal?.interval.kind === "gamma" ? renewal.interval.mean : ZERO;
  // These have starts of their own. In a user's model the same name may mean something else, as sigma often does.
  const ofUninfected = flows.filter((flow) => !exits.includes(flow) && !infection.includes(flow.rate));
  const isDemographic = (knob: Placed): boolean => knob.isIn(ofUninfected.map(({ rate }) => rate));
  const meansTheSame = new Map<string, (knob: Placed) => boolean>([
    ...["iota", "phase", "gVar", "s0"].map((name): [string, () => boolean] => [name, () => true]),
    ["sigma", (knob) => knob.isIn(flows.map(({ noise }) => noise ?? ZERO))],
    ["mu", isDemographic],
    ["omega", isDemographic],
    ["b1", ({ range }) => range[0] < 0 || range[1] <= 1],
  ]);
  const named = take((knob) => meansTheSame.get(knob.name)?.(knob) ?? knob.isIn([renewal?.theta ?? ZERO]));
  const spared = model.initial.filter((_, i) => !chain.compartments.includes(i));
  const isSize = (knob: Placed): boolean =>
    knob.range[1] > 1 && knob.isIn(spared) && responseTo(knob, spared) > 0;
  const population = takeNamed("N") ?? take(isSize, 1)[0] ?? null;
  const recovery = takeRaising(exits.map(({ rate }) => rate));
  const stays = [
    ...takeRaising(
      exits.map(({ rate }) => rate),
      Infinity,
      -1,
    ),
    ...takeRaising([interval]),
  ];
  const unbounded = (knob: Placed): boolean =>
    knob.range[1] === Infinity && knob.isIn(infection) && responseTo(knob, infection) > 0;
  const transmission =
    takeNamed("beta", "b0", "R", "R0") ?? take(unbounded, 1)[0] ?? takeRaising(infection, 1)[0] ?? null;
  const infected = renewal ? [renewal.seeds] : chain.compartments.map((i) => model.initial[i]);
  const seeds = [...take(({ name }) => name === "I0"), ...takeRaising(infected)];
  const one = (expr: Expr): Knob | null => takeRaising([expr], 1)[0] ?? null;
  return {
    transmission,
    recovery,
    stays,
    seeds,
    population,
    otherRates: takeRaising(
      flows.flatMap(({ from, rate }) => (from === null || infection.includes(rate) ? [] : [rate])),
    ),
    reporting: observations.map(({ reporting }) => one(reporting)),
    background: observations.map(({ background }) => one(background)),
    dispersion: observations.map(({ dispersion }) => take((knob) => knob.isIn([dispersion]), 1)[0] ?? null),
    others: [...free],
    named: (name) => named.find((knob) => knob.name === name) ?? null,
  };
}
