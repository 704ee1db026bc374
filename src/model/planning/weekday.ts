// A weekly rhythm in the reporting of daily counts.
import { InputError } from "../../common/errors.ts";
import { DAYS_IN } from "../../data/clock.ts";
import { middleOf, type Series } from "../../data/series.ts";
import { betainc } from "../../numerics/special.ts";
import { clamp, mean, sum } from "../../numerics/summaries.ts";
import { weekdayAt } from "../forcings.ts";
import type { Draft } from "./draft.ts";

const DAY_NAMES = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
/** Strict, as the ratios of neighbouring days are not independent. */
const SIGNIFICANCE = 0.001;
/** Below this weekly mean a day's share is mostly chance. */
const LEAST_MEAN = 3;

function isDaily({ rows, timeUnit }: Series): boolean {
  return (
    timeUnit !== null &&
    rows.every(({ start, end }) => Math.abs((end - start) * DAYS_IN[timeUnit] - 1) < 0.01)
  );
}

/** For each day of the week, the logs of its counts over the mean of the week around them. */
function logRatios(series: Series): number[][] {
  const ratios = DAY_NAMES.map((): number[] => []);
  for (let i = 3; i + 3 < series.rows.length; i++) {
    const week = series.rows.slice(i - 3, i + 4).flatMap(({ cases }) => cases ?? []);
    if (week.length < 7 || mean(week) < LEAST_MEAN) continue;
    ratios[weekdayAt(series, middleOf(series.rows[i]))].push(Math.log((week[3] + 0.5) / (mean(week) + 0.5)));
  }
  return ratios;
}

/** One-way analysis of variance. */
function differByDay(groups: number[][]): boolean {
  if (groups.some((group) => group.length < 2)) return false;
  const squares = (values: number[]): number =>
    sum(values.map((value) => value ** 2)) - sum(values) ** 2 / values.length;
  const all = groups.flat();
  const total = squares(all);
  const within = Math.max(0, sum(groups.map(squares)));
  return total > 1e-6 && betainc(Math.min(1, within / total), (all.length - 7) / 2, 3) < SIGNIFICANCE;
}

/** Multiplies reporting by a factor that averages 1 over the week. Each day is estimated against the busiest. */
export function applyDayOfWeek(draft: Draft): void {
  const { series, options, builtIn, purpose } = draft;
  const [entry] = Object.values(draft.file.observe);
  const suits = isDaily(series) && !entry.family?.endsWith("binomial");
  if (options.dayOfWeek && !suits) {
    const problem = "A day-of-week effect needs daily reports, and a family other than the binomial ones.";
    throw new InputError({
      code: "bad-option",
      problem,
      remedy: "Leave out --day-of-week, or give --time-unit day.",
    });
  }
  const byDefault =
    builtIn !== null && draft.isFit && purpose !== "regression" && entry.incidence !== undefined;
  if (!suits || !(options.dayOfWeek ?? byDefault)) return;
  const ratios = logRatios(series);
  if (options.dayOfWeek === undefined && !differByDay(ratios)) return;

  const levels = ratios.map((group) => (group.length > 0 ? mean(group) : 0));
  const busiest = levels.indexOf(Math.max(...levels));
  const shares = DAY_NAMES.map((name, day) => {
    draft.put(name, day === busiest ? 1 : { start: clamp(Math.exp(levels[day] - levels[busiest]), 0.01, 1) });
    return `(weekday == ${day}) * ${name}`;
  });
  draft.derive("weekdayEffect", `7 * (${shares.join(" + ")}) / (${DAY_NAMES.join(" + ")})`);
  entry.reporting = `(${entry.reporting ?? 1}) * weekdayEffect`;
  const reason = options.dayOfWeek ? "" : " The counts show a weekly rhythm; --day-of-week off ignores it.";
  draft.assumptions.push(
    `Reporting differs by day of the week, each day relative to ${DAY_NAMES[busiest]}.${reason}`,
  );
}
