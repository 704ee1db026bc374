// Rows that give both the first and the last day of their report.
import { InputError } from "../../common/errors.ts";
import type { Log } from "../log.ts";
import { placeOf, type Table } from "../table/table.ts";
import { civilDate } from "../time/calendar.ts";
import { type Timeline, timeText } from "../time/timeline.ts";
import type { Grid } from "./draft.ts";
import { absentIn, checkLength } from "./grid.ts";
import { medianOf } from "./steps.ts";

/** Publishers date the start of a year's running total a few days this way or that. */
const START_SLACK = 6;

/**
 * `sorted` are the rows in order. Running totals that share a first day each cover the days since the one
 * before; `restarts` are the reports that do not carry on from the one before.
 */
export function gridOfPeriods(
  table: Table,
  timeline: Timeline,
  sorted: number[],
  areTotals: boolean,
  log: Log,
): Grid & { restarts: number[] | null } {
  const { marks, lastDays = [] } = timeline;
  const rows = areTotals ? sorted.toSorted((a, b) => lastDays[a] - lastDays[b]) : sorted;
  const [firsts, lasts] = [marks, lastDays].map((days) => rows.map((row) => Math.floor(days[row])));
  const share = (test: (i: number) => boolean): number => rows.filter((_, i) => test(i)).length / rows.length;
  const isExclusive = share((i) => firsts[i + 1] === lasts[i]) > share((i) => firsts[i + 1] === lasts[i] + 1);
  if (isExclusive) log.note("Each end date is the first day after its report.");
  let ends = lasts.map((day) => (isExclusive ? day : day + 1));
  const overlap = (i: number): number => (areTotals && i > 0 ? ends[i - 1] - firsts[i] : 0);
  const carriesOn = (i: number): boolean =>
    overlap(i) > 0 && Math.abs(firsts[i] - firsts[i - 1]) <= START_SLACK;
  let starts = firsts.map((day, i) =>
    carriesOn(i) || (overlap(i) > 0 && overlap(i) <= START_SLACK) ? ends[i - 1] : day,
  );
  const isFresh = rows.map((_, i) => !carriesOn(i));
  const wrong = rows.findIndex((_, i) => ends[i] <= starts[i] || starts[i] < ends[i - 1]);
  if (wrong >= 0) {
    const isBackwards = ends[wrong] <= starts[wrong];
    const fault = isBackwards
      ? "ends before it starts"
      : `overlaps that of line ${table.lines[rows[wrong - 1]]}`;
    throw new InputError({
      code: "bad-period",
      problem: `The period ${timeText(table, timeline, rows[wrong])} ${fault}.`,
      remedy: isBackwards
        ? "Correct it; --time takes the start before the end."
        : "Choose rows with --where, or give --cumulative if they are running totals from one day.",
      place: placeOf(table, rows[wrong]),
    });
  }
  const areMonths = [...starts, ...ends].every((day) => civilDate(day).day === 1);
  if (areMonths) {
    const monthOf = (day: number): number => 12 * civilDate(day).year + civilDate(day).month - 1;
    [starts, ends] = [starts.map(monthOf), ends.map(monthOf)];
  }
  const step = medianOf(ends.map((end, i) => end - starts[i]));
  const absent = starts
    .slice(1)
    .map((start, i) => (start > ends[i] ? 1 + absentIn(start - ends[i], step) : 0));
  checkLength(table, timeline, rows, absent);
  const grid: Grid = {
    scale: areMonths ? { kind: "month", day: 1 } : { kind: "day" },
    edges: [],
    shift: 0,
    rows: [],
  };
  const restarts: number[] = [];
  rows.forEach((row, i) => {
    if (i > 0 && isFresh[i]) restarts.push(grid.rows.length);
    grid.edges.push(starts[i]);
    grid.rows.push(row);
    for (let k = 0; k < (absent[i] ?? 0); k++) {
      grid.edges.push(ends[i] + k * step);
      grid.rows.push(null);
    }
  });
  grid.edges.push(ends[ends.length - 1]);
  return { ...grid, restarts: isFresh.includes(false) ? restarts : null };
}
