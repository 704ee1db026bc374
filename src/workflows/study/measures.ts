// A fit's estimates beside the truth.
import { middleOf } from "../../data/series.ts";
import type { GradientRow } from "../../methods/gradient/details.ts";
import type { FitResult, Interval, TimedEstimate } from "../../methods/result.ts";
import { entryOf } from "../../model/file.ts";
import type { Model } from "../../model/model.ts";
import { mean, variance } from "../../numerics/summaries.ts";
import type { Truth } from "./truth.ts";

export interface Point extends TimedEstimate {
  truth: number;
}

export interface Measure {
  quantity: string;
  scale: "log" | "natural";
  /** One for a quantity that is estimated as a single number. */
  points: Point[];
  /** True where the points are picked from a curve, and are no curve themselves. */
  scattered?: boolean;
}

type Measurer = (fit: FitResult, truth: Truth) => Omit<Measure, "quantity">;

/** Susceptibles about their long-run level, which is all that a reconstruction knows, in true standard deviations. */
function deviations(levelOf: (truth: Truth, time: number) => number): Measurer {
  return ({ details: { susceptibles = [] } }, truth) => {
    const [actual, level] = [
      susceptibles.map(({ time }) => truth.at("S", time)),
      susceptibles.map(({ time }) => levelOf(truth, time)),
    ];
    const [centre, share] = [mean(susceptibles.map(({ estimate }) => estimate)), mean(actual) / mean(level)];
    const sd = Math.sqrt(variance(actual));
    const points = susceptibles.map(({ time, estimate }, i) => {
      return {
        time,
        estimate: (estimate - centre) / sd,
        lower: null,
        upper: null,
        truth: (actual[i] - share * level[i]) / sd,
      };
    });
    return { scale: "natural", points };
  };
}

/** The `gradient` method's slopes, against the growth rate of prevalence over each report. */
function gradients(kind: "smoothed" | "gradient"): Measurer {
  return ({ details }, truth) => {
    const { rows } = truth.model.series;
    const half = (rows[0].end - rows[0].start) / 2;
    const logPrevalence = (time: number): number => Math.log(truth.at("I", time));
    const points = ((details.gradients ?? []) as GradientRow[]).map(({ time, [kind]: estimate }) => {
      const actual = (logPrevalence(time + half) - logPrevalence(time - half)) / (2 * half);
      return { time, estimate, lower: null, upper: null, truth: actual };
    });
    return { scale: "natural", points: points.filter((point) => Number.isFinite(point.truth)) };
  };
}

function slopeAtExtremes(sign: 1 | -1): Measurer {
  return (fit, truth) => {
    const points = gradients("smoothed")(fit, truth).points.filter((point, i, all) =>
      [all[i - 1], all[i + 1]].every((neighbour) => neighbour && sign * (point.truth - neighbour.truth) > 0),
    );
    return { scale: "natural", points, scattered: true };
  };
}

/** The quantities that are not the model's own, with what each needs of the truth. */
const SPECIAL = new Map<string, { needs: string[]; measure: Measurer }>([
  ["susceptibleDeviation", { needs: ["S"], measure: deviations(() => 1) }],
  ["deviationFromShare", { needs: ["S", "N"], measure: deviations((truth, time) => truth.at("N", time)) }],
  ["slope", { needs: ["I"], measure: gradients("smoothed") }],
  ["slopeAtMaxima", { needs: ["I"], measure: slopeAtExtremes(1) }],
  ["slopeAtMinima", { needs: ["I"], measure: slopeAtExtremes(-1) }],
  ["matchedGradient", { needs: ["I"], measure: gradients("gradient") }],
]);

/** What can be scored against a truth. */
export function quantitiesOf({ quantities, compartments }: Model): string[] {
  const has = (name: string): boolean => quantities.has(name) || compartments.includes(name);
  const special = [...SPECIAL].filter(([, { needs }]) => needs.every(has)).map(([name]) => name);
  return [...quantities.keys(), ...["S"].filter(has), ...special];
}

const own = <T>(record: Record<string, T>, name: string): T | undefined =>
  Object.hasOwn(record, name) ? record[name] : undefined;

/** Empty where the fit does not estimate the quantity. A single number holds in every report. */
function estimatesOf(fit: FitResult, name: string): TimedEstimate[] {
  const parameter = own(fit.parameters, name);
  if (name === "S") return fit.details.susceptibles ?? [];
  if (name === "beta" && !parameter?.fixed) {
    return fit.transmission.map(({ time, beta, lower, upper }) => ({ time, estimate: beta, lower, upper }));
  }
  if (name === "R0" || name === "Rt") {
    return fit.transmission.flatMap(
      ({
        time,
        [name]: estimate,
        [`${name}Lower` as const]: lower = null,
        [`${name}Upper` as const]: upper = null,
      }) => (estimate === null ? [] : [{ time, estimate, lower, upper }]),
    );
  }
  const varying = own(fit.varying, name);
  const single: Interval | undefined = parameter?.fixed ? undefined : (parameter ?? own(fit.derived, name));
  if (varying || !single) return varying ?? [];
  const { estimate, lower, upper } = single;
  return fit.provenance.data.rows.map((row) => ({ time: middleOf(row), estimate, lower, upper }));
}

/** Phases a whole cycle apart are the same. */
function inNearestCycle({ time, truth, estimate, lower, upper }: Point): Point {
  const cycles = Math.round(estimate - truth);
  const shift = (bound: number | null): number | null => (bound === null ? null : bound - cycles);
  return { time, truth, estimate: estimate - cycles, lower: shift(lower), upper: shift(upper) };
}

function modelMeasure(fit: FitResult, truth: Truth, name: string): Omit<Measure, "quantity"> {
  const points = estimatesOf(fit, name).map((point) => ({ ...point, truth: truth.at(name, point.time) }));
  if (/(^|_)phase$/.test(name)) return { scale: "natural", points: points.map(inNearestCycle) };
  const entry = entryOf(fit.provenance.model.file, name);
  const lowest = typeof entry === "object" ? entry.range?.[0] : undefined;
  const isSigned = lowest === null || Number(lowest) < 0;
  return { scale: !isSigned && points.every((point) => point.truth > 0) ? "log" : "natural", points };
}

/** `quantities` null stands for beta, and every other parameter that the fit estimates and the truth has. */
export function measuresOf(fit: FitResult, truth: Truth, quantities: string[] | null): Measure[] {
  const names =
    quantities ??
    ["beta", ...Object.keys({ ...fit.parameters, ...fit.varying })].filter((name) => truth.has(name));
  return [...new Set(names)]
    .map((quantity) => ({
      quantity,
      ...(SPECIAL.get(quantity)?.measure(fit, truth) ?? modelMeasure(fit, truth, quantity)),
    }))
    .filter(({ points }) => points.length > 0);
}
