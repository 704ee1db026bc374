// From times as written to positions in which the steps that were meant to be equal are equal.
import { DAYS_IN, dayOfDecimalYear } from "../clock.ts";
import type { Log } from "../log.ts";
import { civilDate } from "../time/calendar.ts";
import type { Scale, Timeline } from "../time/timeline.ts";
import { gapsOf, isSame } from "./draft.ts";
import { medianOf } from "./steps.ts";

export interface Positions {
  scale: Scale;
  marks: number[];
  /** The length of a report, where more than the gaps tell it. */
  step?: number;
}

/** The number of steps from the first mark to each, and the mean step; null where marks share a step. */
function countSteps(marks: readonly number[]): { indices: number[]; step: number } | null {
  const gaps = gapsOf(marks);
  const median = medianOf(gaps);
  const single = gaps.filter((gap) => Math.abs(gap / median - 1) < 0.55);
  const rough = single.reduce((a, b) => a + b) / single.length;
  const indices = [0];
  for (const gap of gaps) indices.push(indices[indices.length - 1] + Math.round(gap / rough));
  if (gapsOf(indices).includes(0)) return null;
  return { indices, step: (marks[marks.length - 1] - marks[0]) / indices[indices.length - 1] };
}

/** The width of the narrowest band about a line of this slope that holds all the marks. */
function spreadAbout(marks: readonly number[], indices: readonly number[], slope: number): number {
  const offsets = marks.map((mark, i) => mark - marks[0] - slope * indices[i]);
  return offsets.reduce((a, b) => Math.max(a, b)) - offsets.reduce((a, b) => Math.min(a, b));
}

const snap = (value: number, slack: number): number =>
  Math.abs(value - Math.round(value)) <= slack ? Math.round(value) : value;

/** 0.038, 0.077, 0.115 are evenly spaced numbers that were rounded. */
function unround(scale: Scale, marks: number[], rounding: number): Positions {
  const even = countSteps(marks);
  if (!even || even.step < 10 * rounding) return { scale, marks };
  const { indices, step } = even;
  const isExact = spreadAbout(marks, indices, step) < 1e-3 * rounding;
  if (isExact || spreadAbout(marks, indices, step) > 2 * rounding) return { scale, marks };
  return { scale, marks: indices.map((index) => marks[0] + step * index), step };
}

/** Decimal years stand for steps of whole days, or for equal parts of each year, where they can. */
function fromDecimalYears(years: number[], rounding: number, log: Log): Positions {
  // A little more than one unit of the last place, as files are often rounded twice.
  const slack = 1.2 * Math.max(rounding, 1e-6);
  const days = years.map(dayOfDecimalYear);
  const wholeDays = days.map((day) => snap(day, 183 * slack));
  const even = countSteps(years);
  if (even) {
    const { indices, step } = even;
    const [length, perYear] = [Math.round(step * DAYS_IN.year), Math.round(1 / step)];
    const asParts = perYear > 0 ? spreadAbout(years, indices, 1 / perYear) : Infinity;
    const asDays = Math.min(
      spreadAbout(years, indices, length / DAYS_IN.year),
      spreadAbout(days, indices, length) / 366,
    );
    if (asParts <= slack && asParts <= asDays && perYear < 365) {
      const first = snap(years[0] * perYear, (perYear * slack) / 2);
      const isMonthly = perYear === 12 && Number.isInteger(first);
      log.note(`The decimal years are ${isMonthly ? "months" : `steps of 1/${perYear} year`}.`);
      const scale: Scale = isMonthly ? { kind: "month", day: 1 } : { kind: "part", perYear };
      return { scale, marks: indices.map((index) => first + index), step: 1 };
    }
    if (asDays <= slack && length > 0) {
      log.note(`The decimal years are steps of ${length} day${length === 1 ? "" : "s"}.`);
      const marks = indices.map((index) => wholeDays[0] + length * index);
      return { scale: { kind: "day" }, marks, step: length };
    }
  }
  const areDates = slack < 0.002 && wholeDays.every(Number.isInteger) && !gapsOf(wholeDays).includes(0);
  if (areDates) return fromDays(wholeDays, false, log);
  return unround({ kind: "part", perYear: 1 }, years, rounding);
}

/** Dates on the same day of each month are months. */
function fromDays(instants: number[], marksEnd: boolean, log: Log): Positions {
  let days = instants;
  if (!days.every(Number.isInteger)) {
    const whole = days.map(Math.floor);
    if (gapsOf(whole).includes(0)) return { scale: { kind: "day" }, marks: days };
    log.warn("times-of-day", "Times of day and time zones were ignored: each date was read as written.");
    days = whole;
  }
  if (days.length > 1 && gapsOf(days).every((gap) => gap >= 28)) {
    const dates = days.map(civilDate);
    const areMonthEnds = days.every((day) => civilDate(day + 1).day === 1);
    const isFourWeekly = gapsOf(days).every((gap) => isSame(gap, 28));
    if (areMonthEnds || (!isFourWeekly && dates.every(({ day }) => day === dates[0].day))) {
      if (areMonthEnds && !marksEnd) {
        log.warn(
          "month-ends",
          'Each date is the last of its month, and was read as the start of its report. If it is the end, call the column "month_ending".',
        );
      }
      const scale: Scale = { kind: "month", day: areMonthEnds ? 31 : dates[0].day };
      return { scale, marks: dates.map(({ year, month }) => 12 * year + month - 1) };
    }
  }
  return { scale: { kind: "day" }, marks: days };
}

/** `marks` are distinct and in order. */
export function positionsOf(timeline: Timeline, marks: number[], log: Log): Positions {
  const { scale, step, rounding } = timeline;
  if (step !== undefined) return { scale, marks, step };
  if (scale.kind === "day") return fromDays(marks, timeline.marksEnd === true, log);
  if (!rounding || marks.length < 2) return { scale, marks };
  return scale.kind === "plain" ? unround(scale, marks, rounding) : fromDecimalYears(marks, rounding, log);
}
