// The prior over a point: the model file's own, weak defaults for the rest, and the smoothness penalties.
import { InputError } from "../../common/errors.ts";
import { formatNumber } from "../../common/wording.ts";
import { bindModel } from "../../model/bind.ts";
import { entryOf, isEstimated, type ParameterEntry } from "../../model/file.ts";
import { withEntries } from "../../model/fitted.ts";
import { curvesOf } from "../../model/inputs.ts";
import type { Model, Parameter, Prior } from "../../model/model.ts";
import { parsePrior } from "../../model/priors.ts";
import { quadraticForm } from "../../numerics/linear.ts";
import { fromUnconstrained, type Range, toUnconstrained, unconstrainedSlope } from "../../numerics/range.ts";
import { mean } from "../../numerics/summaries.ts";
import { scalarsOf } from "../shared/particle-fit/problem.ts";
import { estimatedIn, offsetOf, penaltyMatrix } from "../shared/posterior.ts";
import { inside } from "../shared/transfer.ts";
import type { PriorRow } from "./details.ts";

/** The prior of the mean of some coordinates: one for a parameter, all the coefficients for a curve's level. */
export interface PriorTerm extends PriorRow {
  coordinates: number[];
  /** On the unconstrained scale, up to a constant. */
  logDensity(x: number): number;
}

/** On the log scale: 95% of a default prior lies within a factor of 360 of its centre. */
const LOG_SD = 3;
/** With no bound, in multiples of the start's order of magnitude. */
const PLAIN_SD = 10;

/** Rounded so that the prior hardly depends on the start, and is easy to state. */
const nearestPowerOfTen = (size: number): number => 10 ** Math.round(Math.log10(size));

function defaultPrior(start: number, range: Range): Pick<PriorTerm, "prior" | "logDensity"> {
  const [lower, upper] = range;
  // From 0 to 1 is a share. From 0 to any other limit is a positive quantity with a cap, such as a rate.
  if (lower === 0 && upper !== 1 && upper < Infinity) {
    const prior = `lognormal(log(${formatNumber(nearestPowerOfTen(fromUnconstrained(start, range)))}), ${LOG_SD})`;
    return { ...statedPrior(parsePrior(prior), range), prior: `${prior} below ${formatNumber(upper)}` };
  }
  if (range.every(Number.isFinite)) {
    const logDensity = (x: number): number => -Math.abs(x) - 2 * Math.log1p(Math.exp(-Math.abs(x)));
    return { prior: `uniform(${formatNumber(lower, 6)}, ${formatNumber(upper, 6)})`, logDensity };
  }
  if (!range.some(Number.isFinite)) {
    const sd = PLAIN_SD * nearestPowerOfTen(Math.max(1, Math.abs(start)));
    return { prior: `normal(0, ${formatNumber(sd)})`, logDensity: (x) => -((x / sd) ** 2) / 2 };
  }
  const [end, sign] = Number.isFinite(lower) ? [lower, 1] : [upper, -1];
  const median = nearestPowerOfTen(sign * (fromUnconstrained(start, range) - end));
  const centre = toUnconstrained(end + sign * median, range);
  const shift = end === 0 && sign > 0 ? "" : `${formatNumber(end, 6)} ${sign > 0 ? "+" : "-"} `;
  return {
    prior: `${shift}lognormal(log(${formatNumber(median)}), ${LOG_SD})`,
    logDensity: (x) => -(((x - centre) / LOG_SD) ** 2) / 2,
  };
}

function statedPrior({ text, logDensity }: Prior, range: Range): Pick<PriorTerm, "prior" | "logDensity"> {
  return {
    prior: text,
    logDensity(x: number): number {
      const value = fromUnconstrained(x, range);
      return logDensity(value) + Math.log(unconstrainedSlope(value, range));
    },
  };
}

/** `start` is the point from which the defaults take their order of magnitude. */
export function priorTerms(model: Model, start: readonly number[]): PriorTerm[] {
  const levels = curvesOf(model).map((curve): PriorTerm => {
    const coordinates = Array.from({ length: curve.size }, (_, i) => offsetOf(model, curve) + i);
    const level = mean(coordinates.map((j) => start[j]));
    return {
      name: `${curve.name} (level)`,
      source: "default",
      coordinates,
      ...defaultPrior(level, curve.range),
    };
  });
  const scalars = scalarsOf(model).map((j): PriorTerm => {
    const { name, prior, range } = model.parameters[estimatedIn(model)[j]];
    const density = prior ? statedPrior(prior, range) : defaultPrior(start[j], range);
    return { name, source: prior ? "model" : "default", coordinates: [j], ...density };
  });
  return [...levels, ...scalars];
}

export const levelOf = ({ coordinates }: PriorTerm, point: ArrayLike<number>): number =>
  mean(coordinates.map((j) => point[j]));

export function logPriorOf(model: Model, terms: readonly PriorTerm[]): (point: ArrayLike<number>) => number {
  const penalty = penaltyMatrix(model, new Map());
  return (point) => {
    const total = terms.reduce(
      (sum, term) => sum + term.logDensity(levelOf(term, point)),
      -quadraticForm(penalty, point) / 2,
    );
    return total < Infinity ? total : -Infinity;
  };
}

/** The part of a parameter's range that its prior allows. */
function supportOf({ name, range }: Parameter, { text, quantile, logDensity }: Prior): Range {
  const [lower, upper] = [-1, 1].map((side) => {
    const end = quantile((1 + side) / 2);
    const isEdge = Number.isFinite(end) && logDensity(end + side * 1e-9 * (1 + Math.abs(end))) === -Infinity;
    // An end found by bisection is only near its round value.
    return isEdge ? (Math.abs(end) < 1e-15 ? 0 : Number(end.toPrecision(14))) : side * Infinity;
  });
  const allowed: Range = [Math.max(lower, range[0]), Math.min(upper, range[1])];
  if (allowed[0] < allowed[1]) return allowed;
  throw new InputError({
    code: "bad-prior",
    problem: `The prior of ${name}, ${text}, allows no value in its range, ${range[0]} to ${range[1]}.`,
    remedy: "Change the prior, or give a range that it covers.",
  });
}

/** The model with each range narrowed to what its prior allows, so that no proposal is wasted outside. */
export function withinPriors(model: Model): Model {
  const entries = model.parameters.flatMap((parameter): [string, ParameterEntry][] => {
    const { name, prior, range, value, estimated } = parameter;
    const entry = entryOf(model.spec.file, name);
    if (!prior || !estimated || !isEstimated(entry)) return [];
    const allowed = supportOf(parameter, prior);
    if (allowed.every((end, side) => end === range[side])) return [];
    const [lower, upper] = allowed.map((end) => (Number.isFinite(end) ? end : null));
    return [[name, { ...entry, start: inside(value, allowed), range: [lower, upper] }]];
  });
  return entries.length > 0
    ? bindModel(withEntries(model.spec, Object.fromEntries(entries)), model.series)
    : model;
}
