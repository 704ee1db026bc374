// The result in words, for the top of the summary and of the report.

import { formatNumber } from "../../common/wording.ts";
import { seasonsOf } from "../../data/clock.ts";
import type { FitResult, Interval, TransmissionRow } from "../../methods/result.ts";
import { mean } from "../../numerics/summaries.ts";
import { perUnit, timeAxis } from "../toolkit/axes.ts";
import { figuresFor, formatBounds, formatInterval, formatPercent } from "../toolkit/text.ts";
import { cycleAxis, isLevel, isSeasonal } from "./course.ts";
import { doubtAbout, doubtAboutLevel, isOnRidge } from "./doubts.ts";

const CLEAR_RISE = 1.1;

/** The items with the least and the greatest estimate. */
function extremes<Item extends Interval>(items: readonly Item[]): [Item, Item] {
  return [
    items.reduce((least, item) => (item.estimate < least.estimate ? item : least)),
    items.reduce((most, item) => (item.estimate > most.estimate ? item : most)),
  ];
}

/** "1.2 per day (95% interval 1.1 to 1.3)". */
function inFull(interval: Interval, unit: string, level: number): string {
  const bounds = formatBounds(interval);
  const value = `${formatNumber(interval.estimate, figuresFor(interval))} ${unit}`;
  return bounds ? `${value} (${formatPercent(level)} interval ${bounds})` : value;
}

const betaOf = ({ beta, lower, upper, time }: TransmissionRow): Interval & { time: number } => ({
  estimate: beta,
  lower,
  upper,
  time,
});

function seasonalCourse(result: FitResult): string | null {
  if (!isSeasonal(result)) return null;
  const rows = result.details.seasonalBeta ?? [];
  const { data, model } = result.provenance;
  const calendar = seasonsOf(data.clock, model.period)?.calendar;
  const axis = cycleAxis(result);
  const [low, high] = extremes(rows).map(
    ({ estimate, season }) => `${formatNumber(estimate)} ${calendar ? "in" : "at"} ${axis.describe(season)}`,
  );
  return `changes with the season, from a low of ${low} to a high of ${high}`;
}

function when({ provenance: { data } }: FitResult, time: number): string {
  return `around ${timeAxis(data.clock).describe(time)}`;
}

function betaSentence(result: FitResult): string {
  const { transmission, derived, level, parameters } = result;
  if (transmission.length === 0) {
    return "This fit has no transmission rate called beta: its estimates are the parameters below.";
  }
  const unit = perUnit(result.timeUnit);
  const rows = transmission.map(betaOf);
  const values = rows.map(({ estimate }) => estimate);
  if (isLevel(values)) {
    if (parameters.beta?.fixed)
      return `The transmission rate was fixed at ${formatNumber(values[0])} ${unit}.`;
    return `The transmission rate, taken to be constant, is ${inFull(rows[0], unit, level)}.`;
  }
  const average = derived.meanBeta ?? { estimate: mean(values), lower: null, upper: null };
  const [low, high] = extremes(rows).map((row) => `${formatNumber(row.estimate)} ${when(result, row.time)}`);
  const course = seasonalCourse(result) ?? `ranges from a low of ${low} to a high of ${high}`;
  return `The transmission rate averages ${inFull(average, unit, level)} and ${course}.`;
}

/** Where beta changes for good, as under control measures, a mean of R0 would be mistaken for the disease's own. */
function basicSentence(result: FitResult): string | null {
  const { transmission, derived } = result;
  if (!derived.R0) return null;
  if (isLevel(transmission.flatMap(({ R0 }) => R0 ?? []))) return `R0 is ${formatInterval(derived.R0)}.`;
  const average = `averages ${formatInterval(derived.R0)}`;
  const course = transmission.flatMap(({ R0, R0Lower = null, R0Upper = null }) =>
    R0 === null ? [] : [{ estimate: R0, lower: R0Lower, upper: R0Upper }],
  );
  if (isSeasonal(result)) return `R0 ${average}.`;
  // The start rests on few cases, and may be long before the epidemic took off.
  const [first, highest] = [course[0], extremes(course)[1]];
  const peak = highest.estimate > CLEAR_RISE * first.estimate ? `, peaks at ${formatInterval(highest)}` : "";
  return `R0 starts at ${formatInterval(first)}${peak} and ${average}.`;
}

/** Said only where there are cases to grow or shrink, and the whole interval, as printed, lies on one side of 1. */
function directionOf(result: FitResult, Rt: Interval): string {
  const hasCases = (result.provenance.data.rows.at(-1)?.cases ?? 0) > 0;
  if (!hasCases || doubtAbout(result) || formatBounds(Rt) === null) return "";
  const [lower, upper] = [Rt.lower, Rt.upper].map(
    (bound) => bound && Number(formatNumber(bound, figuresFor(Rt))),
  );
  if (lower !== null && lower > 1) return ", so the epidemic was then growing";
  return upper !== null && upper < 1 ? ", so the epidemic was then shrinking" : "";
}

function latestSentence(result: FitResult): string | null {
  const last = result.transmission.at(-1);
  if (!last || last.Rt === null) return null;
  const Rt = { estimate: last.Rt, lower: last.RtLower ?? null, upper: last.RtUpper ?? null };
  return `Rt at the last report is ${formatInterval(Rt)}${directionOf(result, Rt)}.`;
}

/** On a ridge only the bounds mean anything. */
function boundsSentence({ transmission, derived, level, timeUnit }: FitResult): string {
  const [beta, R0] = [derived.meanBeta ?? transmission[0], derived.R0].map(
    (each) => each && formatBounds(each),
  );
  const which = derived.meanBeta ? "mean transmission rate" : "transmission rate";
  return `The ${which} has no single best value: its ${formatPercent(level)} interval is ${beta} ${perUnit(timeUnit)}${R0 ? `, and that of R0 is ${R0}` : ""}.`;
}

/** A rise in the counts fixes this, whatever else is unknown. */
function growthSentence({ derived: { growthRate }, level, timeUnit }: FitResult): string | null {
  if (!growthRate || (growthRate.lower ?? 0) <= 0 || growthRate.upper === null) return null;
  return `The initial growth rate is ${inFull(growthRate, perUnit(timeUnit), level)}.`;
}

/** The answer, after any reason not to believe it. */
export function answerOf(result: FitResult): string {
  const findings = isOnRidge(result)
    ? [boundsSentence, growthSentence]
    : [betaSentence, basicSentence, doubtAboutLevel, latestSentence];
  return [doubtAbout, ...findings].flatMap((sentence) => sentence(result) ?? []).join(" ");
}
