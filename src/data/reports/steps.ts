// How long the report after each time is, so that a longer gap can be told to hold absent rows.
import { isSame } from "./draft.ts";

/** This many equal gaps in a row are a rhythm of reporting, not rows left out by chance. */
const RHYTHM = 6;

export const medianOf = (values: readonly number[]): number =>
  Float64Array.from(values).sort()[(values.length - 1) >> 1];

const isMultiple = (gap: number, step: number): boolean => isSame(gap, step * Math.round(gap / step));
const countOf = (gaps: readonly number[], test: (gap: number) => boolean): number => gaps.filter(test).length;

/** The step of a series with these gaps between its times; null where it has none. */
export function usualStep(gaps: readonly number[]): number | null {
  const least = gaps.reduce((a, b) => Math.min(a, b));
  const median = medianOf(gaps);
  const isCommon =
    4 * countOf(gaps, (gap) => isSame(gap, least)) >= countOf(gaps, (gap) => isSame(gap, median));
  if (isCommon && gaps.every((gap) => isMultiple(gap, least))) return least;
  return countOf(gaps, (gap) => Math.abs(gap / median - 1) < 0.15) >= 0.6 * gaps.length ? median : null;
}

/** The longest step that divides every gap; null unless they are whole numbers. */
export function commonDivisor(gaps: readonly number[]): number | null {
  const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
  return gaps.every(Number.isInteger) ? gaps.reduce(divisor) : null;
}

/** The step for each gap, where reporting may change from daily to weekly, say. */
export function localSteps(gaps: readonly number[], step: number | null): (number | null)[] {
  const rhythms = gaps.map((): number | null => null);
  for (let start = 0, end = 1; end <= gaps.length; end++) {
    if (end < gaps.length && isSame(gaps[end], gaps[start])) continue;
    if (end - start >= RHYTHM) rhythms.fill(gaps[start], start, end);
    start = end;
  }
  const carry = (values: (number | null)[]): (number | null)[] => {
    let last: number | null = null;
    return values.map((value) => {
      last = value ?? last;
      return last;
    });
  };
  const [before, after] = [carry(rhythms), carry(rhythms.toReversed()).reverse()];
  return gaps.map((gap, i) => {
    const near = [before[i], after[i]].filter((rhythm) => rhythm !== null);
    if (near.length === 0) return step;
    if (near.some((rhythm) => isSame(gap, rhythm))) return gap;
    const least = Math.min(...near);
    return step === null || isMultiple(gap, least) || least < step ? least : step;
  });
}

/** Every Monday and Thursday, say, from the first day to the last; null where reports have no such days. */
export function reportingDays(days: readonly number[]): number[] | null {
  const weekdayOf = (day: number): number => (day - days[0]) % 7;
  const weekdays = new Set(days.map(weekdayOf));
  const span = days[days.length - 1] - days[0];
  const isSpread = [...weekdays].every((weekday) => !weekdays.has((weekday + 1) % 7));
  if (!days.every(Number.isInteger) || weekdays.size < 2 || !isSpread || span > 5 * days.length) return null;
  const all = Array.from({ length: span + 1 }, (_, i) => days[0] + i).filter((day) =>
    weekdays.has(weekdayOf(day)),
  );
  return days.length >= Math.max(0.75 * all.length, 2 * weekdays.size) ? all : null;
}
