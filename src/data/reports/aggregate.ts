import { InputError } from "../../common/errors.ts";
import { counted } from "../../common/wording.ts";
import { DAYS_IN } from "../clock.ts";
import type { Log } from "../log.ts";
import type { ReadOptions } from "../options.ts";
import { weekStart } from "../time/calendar.ts";
import { chooseWeeks, type Scale } from "../time/timeline.ts";
import { type Draft, gapsOf, indicesWhere, instantsOf, labelOf, regroup } from "./draft.ts";
import { medianOf } from "./steps.ts";

function refuse(problem: string, remedy: string): never {
  throw new InputError({ code: "bad-aggregate", problem, remedy });
}

/** The length of the reports that --aggregate asks for, in days or in the unit of plain time. */
export function aggregateLength(scale: Scale, { aggregate = "day", timeUnit }: ReadOptions): number {
  if (scale.kind !== "plain") return DAYS_IN[aggregate];
  const unit = scale.unit ?? timeUnit;
  if (!unit)
    refuse("--aggregate needs the unit of the time column, which is not known.", "Give --time-unit.");
  return DAYS_IN[aggregate] / DAYS_IN[unit];
}

/** Sums reports into days, weeks or fortnights. Days make calendar weeks; anything else counts from the first report. */
export function aggregate(draft: Draft, options: ReadOptions, log: Log): Draft {
  const { scale } = draft;
  const unit = options.aggregate as string;
  if (
    scale.kind === "part" &&
    Math.abs(DAYS_IN.year / scale.perYear / aggregateLength(scale, options) - 1) < 0.01
  ) {
    return draft;
  }
  const instants =
    scale.kind === "part" && scale.perYear === 52 ? draft.edges.map((edge) => 7 * edge) : instantsOf(draft);
  const length = aggregateLength(scale, options);
  let origin = instants[0];
  if (scale.kind === "day" && medianOf(gapsOf(instants)) <= 1) {
    origin = Math.ceil(origin);
    if (length > 1) origin = weekStart(origin + 6, chooseWeeks(options, false, log));
  }
  const bins = instants.map((instant) => (instant - origin) / length);
  const cuts = indicesWhere(bins, (bin) => bin > -1e-6 && Math.abs(bin - Math.round(bin)) < 1e-6);
  const across = gapsOf(bins).findIndex((_, i) => bins[i + 1] - 1e-6 > Math.floor(bins[i] + 1e-6) + 1);
  if (across >= 0) {
    refuse(
      `The report of ${labelOf(draft, across)} does not lie within one ${unit}, so --aggregate cannot add it to one.`,
      "Leave --aggregate out or choose longer reports; for daily rows with gaps, try --absent zero.",
    );
  }
  if (cuts.length < 2) refuse(`The reports do not cover one whole ${unit}.`, "Leave --aggregate out.");
  const [counts] = draft.counts;
  const outside = [...counts.slice(0, cuts[0]), ...counts.slice(cuts[cuts.length - 1])];
  if (outside.length > 0) {
    const cases = outside.reduce((sum: number, count) => sum + (count ?? 0), 0);
    log.warn(
      "partial-reports",
      `Left out ${counted(outside.length, "report")} with ${counted(cases, "case")} at the ends, which fill only part of a ${unit}.`,
    );
  }
  const summed = regroup(draft, cuts);
  const spoilt = indicesWhere(
    summed.counts[0],
    (count, k) => count === null && counts.slice(cuts[k], cuts[k + 1]).some((part) => part !== null),
  );
  if (spoilt.length > 0) {
    log.warn(
      "incomplete-sums",
      `A part is missing from ${counted(spoilt.length, unit)}, first at ${labelOf(summed, spoilt[0])}, so the sum was read as missing.${draft.rows.includes(null) ? " Give --absent zero if the cases of days without a row are in later rows." : ""}`,
    );
  }
  log.note(`The counts were summed by ${unit}.`);
  return summed;
}
