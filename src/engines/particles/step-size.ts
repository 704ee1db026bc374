import { InputError } from "../../common/errors.ts";
import { formatNumber } from "../../common/wording.ts";
import { meanReportLength, middleOf } from "../../data/series.ts";
import { meanInterval } from "../../model/bind.ts";
import { compile } from "../../model/expression/compile.ts";
import { add, type Expr, variablesIn } from "../../model/expression/tree.ts";
import { inputsAt, valueAt } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";

const STEPS_IN_A_STAY = 10;
const MOST_STEPS = 2e7;

export function dependsOnState(expr: Expr): boolean {
  return variablesIn([expr], "state").length > 0;
}

/** The largest sum of a compartment's state-independent exit rates, in the middle of any report. */
export function fastestExit(model: Model, values: ArrayLike<number>): number {
  const steady = model.flows.filter(({ rate }) => !dependsOnState(rate));
  const sums = model.compartments.map((_, compartment) =>
    add(...steady.filter(({ from }) => from === compartment).map(({ rate }) => rate)),
  );
  const evaluate = compile(sums);
  const rates = new Float64Array(sums.length);
  const { rows } = model.series;
  let fastest = 0;
  for (const report of variablesIn(sums, "input").length > 0 ? rows : rows.slice(0, 1)) {
    evaluate([], values, inputsAt(model, values, middleOf(report)), rates);
    // A rate that is not finite is for the step itself to report.
    for (const rate of rates) if (rate > fastest && rate < Infinity) fastest = rate;
  }
  return fastest;
}

/** A tenth of the shortest mean stay or of a report, whichever is less. */
export function defaultStep(model: Model, values: ArrayLike<number>): number {
  const generation = model.renewal ? valueAt(model, meanInterval(model.renewal), values, model.t0) : Infinity;
  const spans = [meanReportLength(model.series), 1 / fastestExit(model, values), generation];
  return Math.min(...spans.filter((span) => span > 0)) / STEPS_IN_A_STAY;
}

/** Refuses at once a run that would take days, as one in the wrong unit of time may. */
export function checkStepCount({ series, t0 }: Model, dt: number): void {
  stepsOver(series.rows[series.rows.length - 1].end - t0, dt);
}

/** The fewest equal steps, none longer than dt, that cover a span. */
export function stepsOver(span: number, dt: number): number {
  const steps = Math.max(1, Math.ceil(span / dt - 1e-6));
  if (steps <= MOST_STEPS) return steps;
  throw new InputError({
    code: "too-many-steps",
    problem: `A time span of ${formatNumber(span)} would take ${formatNumber(steps)} steps of ${formatNumber(dt)}.`,
    remedy: "Give a longer --dt, and check --t0 and the units of the rates.",
  });
}
