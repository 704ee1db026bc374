// The peak and the final size of an outbreak in a closed population.
import { meanReportLength } from "../../data/series.ts";
import { flowSizes } from "../../engines/ode/equations.ts";
import { Integrator } from "../../engines/ode/integrator.ts";
import { compile } from "../../model/expression/compile.ts";
import { add, call, type Expr, variablesIn } from "../../model/expression/tree.ts";
import { inputsAt } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { POSITIVE, type Range, UNBOUNDED } from "../../numerics/range.ts";
import { sum } from "../../numerics/summaries.ts";
import type { Interval } from "../result.ts";
import { chainOfInfection, isReplenished } from "../shared/growth.ts";
import { estimatedIn } from "../shared/posterior.ts";
import type { Witness } from "../shared/profile.ts";
import { sight, widen } from "../shared/profile-tables.ts";
import { type Estimated, intervalsOf } from "../shared/uncertainty.ts";

const NAMES = ["peakTime", "peakPrevalence", "finalSize"] as const;
/** The outbreak is over once the number infected is falling and is this share of all who ever were. */
const OVER = 1e-8;
/** Beyond the data each stride is this much longer than the last, which reaches 4,000 times as far. */
const LENGTHENING = 1.1;
const MOST_STRIDES_BEYOND = 100;
const STRIDES_WITHIN = 32;
/** Where beta varies, a final size that rests more than this on its unknown future is not given. */
const MOST_UNSEEN = 0.02;
const NEARLY_ALL = 0.9999;

const varies = (model: Model): boolean => variablesIn(flowSizes(model), "input").length > 0;

interface Moment {
  time: number;
  state: Float64Array;
}

/**
 * A function that gives the time and the height of the peak in the number infected, and the number ever infected;
 * NaN for what the data do not reach. Null where susceptibles are replenished.
 */
function outbreakSummary(model: Model): ((values: Float64Array) => Float64Array) | null {
  const { flows, compartments, series, t0 } = model;
  const chain = chainOfInfection(model);
  const isUnlimited = chain.flows.some((i) => flows[i].from === null);
  if (chain.compartments.length === 0 || isUnlimited || isReplenished(model)) return null;
  const sizes = flowSizes(model);
  const through = (end: "from" | "to"): Expr =>
    add(...sizes.filter((_, i) => chain.compartments.includes(flows[i][end] ?? -1)));
  const findChange = compile([call("-", through("to"), through("from"))]);
  const change = new Float64Array(1);
  const isVarying = varies(model);
  const integrator = new Integrator(model, chain.flows, false);
  const reached = integrator.state.values;
  const infected = (): number => chain.compartments.reduce((total, i) => total + reached[i], 0);
  const moment = (time: number): Moment => ({ time, state: reached.slice(0, compartments.length) });
  const end = series.rows[series.rows.length - 1].end;
  const within = isVarying ? Math.max(STRIDES_WITHIN, series.rows.length) : STRIDES_WITHIN;

  /** Bisection on the slope, which unlike the height is not flat at the peak. */
  const locatePeak = (
    values: Float64Array,
    before: Moment,
    after: number,
  ): [time: number, height: number] => {
    let [low, high] = [before, after];
    for (let round = 0; round < 34; round++) {
      const time = (low.time + high) / 2;
      if (!integrator.start(values, low) || !integrator.advance(time)) return [Number.NaN, Number.NaN];
      findChange(reached, values, inputsAt(model, values, time), change);
      if (change[0] > 0) low = moment(time);
      else high = time;
    }
    return [low.time, infected()];
  };

  return (values) => {
    const unknown = Float64Array.from(NAMES, () => Number.NaN);
    if (!integrator.start(values)) return unknown;
    const moments = [moment(t0)];
    let [ever, seen, highest, top, isOver] = [infected(), 0, infected(), 0, false];
    for (let i = 1; i <= within + MOST_STRIDES_BEYOND && !isOver; i++) {
      const time = moments[i - 1].time + ((end - t0) / within) * LENGTHENING ** Math.max(0, i - within);
      if (!integrator.advance(time)) return unknown;
      moments.push(moment(time));
      ever += sum(reached.subarray(compartments.length));
      if (i === within) seen = ever;
      if (infected() > highest) [highest, top] = [infected(), i];
      isOver = i >= within && top < i && infected() < OVER * ever;
    }
    const hasPeak = top + 1 < moments.length && (!isVarying || top < within);
    const peak = hasPeak ? locatePeak(values, moments[Math.max(0, top - 1)], moments[top + 1].time) : unknown;
    return Float64Array.of(
      peak[0],
      peak[1],
      isOver && (!isVarying || seen > (1 - MOST_UNSEEN) * ever) ? ever : Number.NaN,
    );
  };
}

/** By the delta method, widened to hold the values at the ends of the profiles. */
export function outbreakIntervals(fit: Estimated, witnesses: readonly Witness[]): Record<string, Interval> {
  const { model, values } = fit;
  const summary = outbreakSummary(model);
  if (!summary) return {};
  const N = model.parameters.findIndex(({ name }) => name === "N");
  const people = N >= 0 && !estimatedIn(model).includes(N) ? values[N] : Infinity;
  const centre = summary(values);
  // The logit of a share that is all but 1 has no useful error.
  const rangeOf = (i: number): Range =>
    i === 0 ? UNBOUNDED : centre[i] < NEARLY_ALL * people ? [0, people] : POSITIVE;
  const intervals = intervalsOf(fit, summary, { rangeOf }).map((interval, i) =>
    i > 0 && interval.upper !== null && centre[i] <= people * (1 + OVER)
      ? { ...interval, upper: Math.max(centre[i], Math.min(people, interval.upper)) }
      : interval,
  );
  const [{ estimate, lower }] = intervals;
  // A peak at a jump in beta stays put under small changes, which says nothing of larger ones.
  const isPinned =
    lower !== null && estimate - lower < 1e-3 * meanReportLength(model.series) && varies(model);
  intervals[0] = isPinned
    ? { estimate, lower: null, upper: null }
    : { ...intervals[0], lower: lower === null ? null : Math.max(model.t0, lower) };
  const seen = sight(witnesses, summary);
  return Object.fromEntries(
    NAMES.flatMap((name, i) =>
      Number.isFinite(intervals[i].estimate) && !model.quantities.has(name)
        ? [[name, widen(intervals[i], seen, (found) => found[i])]]
        : [],
    ),
  );
}
