// The renewal equation without chance, by the midpoint rule on a fine grid.
import { FitError } from "../common/errors.ts";
import { formatNumber } from "../common/wording.ts";
import { meanReportLength } from "../data/series.ts";
import { meanInterval } from "../model/bind.ts";
import { compile } from "../model/expression/compile.ts";
import { inputsAt, valueAt } from "../model/inputs.ts";
import type { Model, Renewal } from "../model/model.ts";
import { gammaLags, tableInterval } from "../model/renewal-interval.ts";
import { dot } from "../numerics/linear.ts";
import { gammainc } from "../numerics/special.ts";
import type { PathRow } from "./ode/path.ts";
import { stepsOver } from "./particles/step-size.ts";

const STEPS_PER_GENERATION = 50;
const RATE_NAMES = ["R", "N", "imports", "births", "deaths"];

function refuse(what: string, value: number, time: number): never {
  throw new FitError({
    code: "bad-rate",
    problem: `The renewal model's ${what} is ${formatNumber(value)} at time ${formatNumber(time, 6)}.`,
    remedy: "Keep it finite and positive.",
  });
}

/**
 * Each interval is shared between the two nearest lags, and lag 0 joins lag 1: an error of second order, where
 * matching the moments leaves one of first. The tail is long, as old infections are many while cases fall.
 */
function gammaWeights(mean: number, variance: number, dt: number): Float64Array {
  const [shape, scale] = [mean ** 2 / variance, variance / mean];
  const tail = (order: number, x: number): number => gammainc(x / scale, shape + order, true);
  /** The mean excess of an interval over k steps, in steps. */
  const excess = (k: number): number =>
    variance > 0 ? (mean / dt) * tail(1, k * dt) - k * tail(0, k * dt) : Math.max(0, mean / dt - k);
  return Float64Array.from({ length: 2 * gammaLags(mean, variance, dt) }, (_, i) =>
    Math.max(0, excess(i + 2) - excess(i + 1) + (i === 0 ? 1 : excess(i) - excess(i + 1))),
  );
}

function gridOf(model: Model, renewal: Renewal, values: Float64Array): { dt: number; lags: Float64Array } {
  const { interval } = renewal;
  const mean = valueAt(model, meanInterval(renewal), values, model.t0);
  if (!(mean > 0 && mean < Infinity)) refuse("mean generation interval", mean, model.t0);
  const length = meanReportLength(model.series);
  const dt = length / stepsOver(length, mean / STEPS_PER_GENERATION);
  if (interval.kind === "table") return { dt, lags: tableInterval(interval.table, interval.step, dt) };
  const variance = valueAt(model, interval.variance, values, model.t0);
  if (!(variance >= 0 && variance < Infinity)) refuse("variance of the interval", variance, model.t0);
  return { dt, lags: gammaWeights(mean, variance, dt) };
}

/** Yields one report at a time. The flows are infections, births and deaths. */
export function* renewalPath(model: Model, renewal: Renewal, values: Float64Array): Generator<PathRow> {
  const { t0, flows, series } = model;
  const { dt, lags } = gridOf(model, renewal, values);
  const mean = valueAt(model, meanInterval(renewal), values, t0);
  const findRates = compile([renewal.R, renewal.N, renewal.imports, flows[1].rate, flows[2].rate]);
  const rates = new Float64Array(RATE_NAMES.length);
  const [first, seeds] = [model.initial[0], renewal.seeds].map((expr) => valueAt(model, expr, values, t0));
  if (!(first >= 0 && seeds >= 0)) refuse("initial state", Math.min(first, seeds), t0);
  // The latest step's infections come first. The seeds lie on the border of two steps, so each gets half.
  const history = new Float64Array(lags.length).fill(seeds / 2, 0, 1);
  let [steps, susceptible] = [0, first];
  /** Of each flow: its total to the end of the latest step, and its amount in that step. */
  const totals = new Float64Array(flows.length);
  let latest = [0, 0, 0];

  function step(): void {
    const time = t0 + (steps + 0.5) * dt;
    findRates([susceptible], values, inputsAt(model, values, time), rates);
    const wrong = rates.findIndex((rate, i) => !(rate >= 0 && rate < Infinity) || (i === 1 && rate === 0));
    if (wrong >= 0) refuse(RATE_NAMES[wrong], rates[wrong], time);
    const [R, N, imports, births, deaths] = rates;
    const hazard = (R * (dot(lags, history) + (imports * dt) / mean)) / N;
    const exits = hazard + deaths * dt;
    const leaving = exits > 0 ? ((susceptible + (births * dt) / 2) * -Math.expm1(-exits)) / exits : 0;
    latest = [leaving * hazard, births * dt, leaving * deaths * dt];
    susceptible += latest[1] - latest[0] - latest[2];
    for (const [k, amount] of latest.entries()) totals[k] += amount;
    history.copyWithin(1, 0)[0] = latest[0] + (steps === 0 ? seeds / 2 : 0);
    steps++;
  }

  /** The totals since the last call. What the latest step holds beyond the time is kept for the next. */
  function advanceTo(time: number): Float64Array {
    const position = (time - t0) / dt;
    while (steps < position - 1e-6) step();
    const beyond = latest.map((amount) => amount * Math.max(0, steps - position));
    const reached = totals.map((total, k) => Math.max(0, total - beyond[k]));
    totals.set(beyond);
    return reached;
  }

  advanceTo(series.rows[0].start);
  for (const { end } of series.rows) {
    const reached = advanceTo(end);
    yield { state: Float64Array.of(susceptible + totals[0] - totals[1] + totals[2]), flows: reached };
  }
}
