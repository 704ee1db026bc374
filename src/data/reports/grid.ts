import { InputError } from "../../common/errors.ts";
import { MAX_REPORTS, tooManyReports, tooManyRows } from "../limits.ts";
import type { Log } from "../log.ts";
import type { ReadOptions } from "../options.ts";
import { placeOf, type Table } from "../table/table.ts";
import { type Timeline, timeText } from "../time/timeline.ts";
import { type Grid, gapsOf, isSame } from "./draft.ts";
import { type Positions, positionsOf } from "./positions.ts";
import { commonDivisor, localSteps, medianOf, reportingDays, usualStep } from "./steps.ts";

/** A gap of fewer steps than this is one long report. */
const LEAST_GAP = 1.75;

export const absentIn = (gap: number, step: number | null): number =>
  step !== null && gap >= LEAST_GAP * step ? Math.round(gap / step) - 1 : 0;

/** Refuses a grid that is too long, at the row after its widest gap: a mistyped time is the likely cause. */
export function checkLength(table: Table, timeline: Timeline, rows: number[], absent: number[]): void {
  if (rows.length > MAX_REPORTS) throw tooManyRows(table.file);
  if (absent.reduce((a, b) => a + b, rows.length) <= MAX_REPORTS) return;
  const widest = absent.indexOf(absent.reduce((a, b) => Math.max(a, b)));
  const [from, to] = [rows[widest], rows[widest + 1]].map((row) => timeText(table, timeline, row));
  const remedy = "Check these two times for a typing error.";
  throw tooManyReports(
    `With the gap from ${from} to ${to} there are`,
    remedy,
    placeOf(table, rows[widest + 1]),
  );
}

const stepsOfFiles = new WeakMap<Timeline, number | null>();

/** The step of the times of all the series in a file together. */
function stepOfFile(timeline: Timeline): number | null {
  if (!stepsOfFiles.has(timeline)) {
    const times = Float64Array.from(new Set(timeline.marks.filter(Number.isFinite))).sort();
    const gaps = gapsOf([...times]);
    stepsOfFiles.set(timeline, gaps.length > 0 && gaps.every(Number.isInteger) ? usualStep(gaps) : null);
  }
  return stepsOfFiles.get(timeline) ?? null;
}

/** A place with few rows has no step of its own, and takes that of the other places in its file. */
function withStepOfFile(positions: Positions, timeline: Timeline): Positions {
  const { scale, marks, step } = positions;
  const gaps = gapsOf(marks);
  if (
    step !== undefined ||
    scale.kind !== timeline.scale.kind ||
    (scale.kind === "day" && reportingDays(marks))
  )
    return positions;
  const median = medianOf(gaps);
  const isSteady =
    gaps.length >= 3 && gaps.filter((gap) => Math.abs(gap / median - 1) < 0.15).length >= 0.6 * gaps.length;
  const shared = isSteady ? null : stepOfFile(timeline);
  const isFiner = shared !== null && gaps.every((gap) => gap > shared && gap % shared === 0);
  return isFiner ? { ...positions, step: shared } : positions;
}

function stepsOf({ marks, step }: Positions, options: ReadOptions, log: Log): (number | null)[] {
  const gaps = gapsOf(marks);
  if (gaps.length === 0) return [];
  const usual = usualStep(gaps);
  if (options.absent === "zero") {
    const least = step ?? (usual && gaps.every((gap) => gap >= usual) ? usual : commonDivisor(gaps)) ?? usual;
    return gaps.map(() => least);
  }
  if (step === undefined) return localSteps(gaps, usual);
  // Weeks 1, 3, 5, 7 are fortnights.
  const median = medianOf(gaps);
  const isLonger =
    gaps.length >= 3 &&
    gaps.every((gap) => gap > 1.5 * step) &&
    gaps.filter((gap) => isSame(gap, median)).length >= 0.8 * gaps.length;
  if (isLonger) {
    log.warn(
      "longer-reports",
      `The rows are ${Math.round(median / step)} steps apart, and each was taken to cover them all. If it covers one, add the others with NA.`,
    );
  }
  return gaps.map(() => (isLonger ? median : step));
}

/** The intervals that ordered rows report on, with those that the file lacks. */
export function gridOf(
  table: Table,
  timeline: Timeline,
  rows: number[],
  options: ReadOptions,
  log: Log,
): Grid {
  const written = rows.map((row) => timeline.marks[row]);
  const positions = withStepOfFile(positionsOf(timeline, written, log), timeline);
  const { scale, marks, step } = positions;
  if (rows.length === 1 && step === undefined) {
    throw new InputError({
      code: "too-few-reports",
      problem: "The series has only one row, too few to show how long a report is or how cases change.",
      remedy: "Give a row for each report, and check --where.",
      place: placeOf(table, rows[0]),
    });
  }
  const steps = stepsOf(positions, options, log);
  const absent = gapsOf(marks).map((gap, i) => absentIn(gap, steps[i]));
  checkLength(table, timeline, rows, absent);
  const isDaily = scale.kind === "day" && step === undefined && options.absent !== "zero";
  const setDays = isDaily ? reportingDays(marks) : null;
  // A running total holds what happened since the last one, however long ago that was.
  const isIrregular =
    setDays !== null || gapsOf(marks).some((gap, i) => !isSame(gap, (steps[0] ?? 0) * (absent[i] + 1)));
  const marksEnd = timeline.marksEnd === true || (options.cumulative === true && isDaily && isIrregular);
  if (marksEnd && !timeline.marksEnd) log.note("Each running total is taken to hold at the end of its day.");
  const fromEnd = marksEnd || scale.kind === "plain";

  const points =
    setDays ??
    marks.flatMap((mark, i) => {
      const [count, length] = [absent[i] ?? 0, steps[i] ?? 0];
      const between = (_: unknown, k: number): number =>
        Number((fromEnd ? marks[i + 1] - (count - k) * length : mark + (k + 1) * length).toPrecision(15));
      return count === 0 ? mark : [mark, ...Array.from({ length: count }, between)];
    });
  const rowAt = new Map(marks.map((mark, i) => [mark, rows[i]]));
  const lengths = points.length > 1 ? gapsOf(points) : [step ?? 1];
  return {
    scale,
    edges: fromEnd
      ? [points[0] - lengths[0], ...points]
      : [...points, points[points.length - 1] + lengths[lengths.length - 1]],
    shift: marksEnd && marks.every(Number.isInteger) ? 1 : 0,
    rows: points.map((point) => rowAt.get(point) ?? null),
  };
}
