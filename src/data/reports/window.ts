import { InputError } from "../../common/errors.ts";
import { type Clock, dayOfDecimalYear, firstDayOf } from "../clock.ts";
import type { ReadOptions } from "../options.ts";
import { readTypedTime } from "../parse-time.ts";
import { dayOfWeekNumber } from "../time/calendar.ts";
import type { Timeline } from "../time/timeline.ts";
import { type Draft, edgeAt, indicesWhere, labelOf, regroup } from "./draft.ts";

const SLACK = 1e-6;

/** Keeps the reports from --from to --to. A year, month or week stands for all of its days. */
export function selectWindow(
  draft: Draft,
  timeline: Timeline,
  clock: Clock,
  timeAt: (report: number) => number,
  options: ReadOptions,
): Draft {
  const { from, to } = options;
  if (from === undefined && to === undefined) return draft;
  const { weeks, dateOrder = options.dateOrder } = timeline;
  const yearStart = (year: number): number => (weeks ? dayOfWeekNumber(year, 1, weeks) : firstDayOf(year));
  const isDecimal = timeline.scale.kind === "part" && timeline.step === undefined;

  /** Negative for a report before the typed time, positive for one after it. */
  const sideOf = (text: string | number, flag: string): ((report: number) => number) => {
    const typed = readTypedTime(text, clock, flag, { weeks, dateOrder });
    const side = (difference: number, slack: number): number =>
      Math.abs(difference) <= slack ? 0 : difference;
    if (typed.kind === "clock") {
      // Rounded times were moved to an even grid, by less than a tenth of a step.
      const slack =
        draft.scale.kind === "plain"
          ? Math.min(timeline.rounding ?? 0, (draft.edges[1] - draft.edges[0]) / 10)
          : 0;
      return (i) => side(timeAt(i) - typed.time, slack + 1e-9);
    }
    if (typed.kind === "year" && !Number.isInteger(typed.year)) {
      return (i) => {
        const row = draft.rows[i];
        if (isDecimal && row !== null) return side(timeline.marks[row] - typed.year, 1e-9);
        return side(edgeAt(draft, i) - dayOfDecimalYear(typed.year), 0.2);
      };
    }
    const [first, end] =
      typed.kind === "year"
        ? [yearStart(typed.year), yearStart(typed.year + 1)]
        : [typed.first, typed.first + typed.count];
    return (i) => {
      const start = edgeAt(draft, i) + SLACK;
      // The file may date a report by its last day, and so may the user.
      const dated = draft.shift > 0 ? edgeAt(draft, i + 1) - 1 : start;
      return dated < first ? -1 : (typed.kind === "days" && typed.count === 1 ? start : dated) >= end ? 1 : 0;
    };
  };
  const fromSide = from === undefined ? null : sideOf(from, "--from");
  const toSide = to === undefined ? null : sideOf(to, "--to");
  const kept = indicesWhere(draft.rows, (_, i) => (fromSide?.(i) ?? 0) >= 0 && (toSide?.(i) ?? 0) <= 0);
  if (kept.length > 0) return regroup(draft, [...kept, kept[kept.length - 1] + 1]);
  const given = [from !== undefined && `--from ${from}`, to !== undefined && `--to ${to}`].filter(Boolean);
  throw new InputError({
    code: "no-rows",
    problem: `No report is left by ${given.join(" ")}.`,
    remedy: `The reports run from ${labelOf(draft, 0)} to ${labelOf(draft, draft.rows.length - 1)}.`,
  });
}
