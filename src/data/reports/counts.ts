// Repairs and doubts that concern the counts of a series.
import { counted, formatNumber } from "../../common/wording.ts";
import { type Log, quote } from "../log.ts";
import type { ReadOptions } from "../options.ts";
import type { Layout } from "../table/layouts.ts";
import { namesAverage, namesMultiple, namesRate, namesRunningTotal } from "../table/names.ts";
import {
  type Draft,
  gapsOf,
  hasEqualSteps,
  indicesWhere,
  instantsOf,
  labelOf,
  type Values,
} from "./draft.ts";

const knownIn = (counts: Values): number[] => counts.filter((count) => count !== null);

/** The stretches of consecutive numbers in a rising list, as their first and last. */
function runsOf(indices: readonly number[]): [number, number][] {
  const runs: [number, number][] = [];
  for (const i of indices) {
    const run = runs.at(-1);
    if (run?.[1] === i - 1) run[1] = i;
    else runs.push([i, i]);
  }
  return runs;
}

export function reportGaps(draft: Draft, { absent: meaning }: ReadOptions, log: Log): void {
  const absent = indicesWhere(draft.rows, (row) => row === null);
  if (absent.length > 0) {
    const [first, last] = runsOf(absent).reduce((a, b) => (b[1] - b[0] > a[1] - a[0] ? b : a));
    const span = `${labelOf(draft, first)}${last > first ? ` to ${labelOf(draft, last)}` : ""}`;
    const where = last - first + 1 === absent.length ? span : `the longest gap is ${span}`;
    const reading =
      meaning === "zero"
        ? "read as zero"
        : `read as missing${meaning ? "" : ". Give --absent zero if no row means no cases"}`;
    log.warn(
      "absent-rows",
      `The file has no row for ${counted(absent.length, "report")} (${where}), ${reading}.`,
    );
  }
  if (hasEqualSteps(draft)) return;
  const lengths = Float64Array.from(gapsOf(instantsOf(draft))).sort();
  const range = `${formatNumber(lengths[0])} to ${formatNumber(lengths[lengths.length - 1])}`;
  log.warn(
    "unequal-steps",
    `The reports are from ${range}${draft.scale.kind === "plain" ? "" : " days"} long. Each count was taken to cover its own interval.`,
  );
}

/** A negative count corrects earlier ones, and hides its own report's. Measurements may be negative. */
export function withoutCorrections(draft: Draft, counts: Values, name: string, log: Log): Values {
  const negative = indicesWhere(counts, (count) => count !== null && count < 0);
  if (negative.length === 0 || !knownIn(counts).every(Number.isInteger)) return counts;
  const total = negative.reduce((sum, i) => sum + (counts[i] as number), 0);
  const example = `${counts[negative[0]]} at ${labelOf(draft, negative[0])}`;
  log.warn(
    "negative-counts",
    `${quote(name)} has ${counted(negative.length, "negative count")} (${negative.length > 1 ? `first ${example}; ${total} in all` : example}). Such a correction hides the true count of its report, which was read as missing; earlier counts were left as they are.`,
  );
  return counts.map((count) => (count !== null && count < 0 ? null : count));
}

/** Zeros from reports to which nobody contributed are no observations. */
export function withoutUnreported(
  draft: Draft,
  counts: Values,
  coverage: Values,
  name: string,
  log: Log,
): Values {
  const isUnreported = (count: number | null, i: number): boolean => count === 0 && coverage[i] === 0;
  const unreported = indicesWhere(counts, isUnreported);
  if (unreported.length === 0) return counts;
  const when = `${counted(unreported.length, "week")} from ${labelOf(draft, unreported[0])} to ${labelOf(draft, unreported[unreported.length - 1])}`;
  log.warn(
    "unreported-zeros",
    `${quote(name)} is zero in ${when}, as in summers without surveillance. The all-zero rows were read as missing, not as zero cases.`,
  );
  return counts.map((count, i) => (isUnreported(count, i) ? null : count));
}

function looksCumulative(counts: number[], isNamedSo: boolean): boolean {
  const changes = gapsOf(counts);
  const [rises, falls] = [1, -1].map((sign) => changes.filter((change) => sign * change > 0).length);
  if (isNamedSo) return rises > 0 && rises >= 2 * falls;
  const peak = counts.reduce((a, b) => Math.max(a, b), 0);
  return rises >= 4 && falls <= rises / 10 && counts[counts.length - 1] >= 0.9 * peak;
}

export function doubtTotals(counts: Values, name: string, layout: Layout | null, log: Log): void {
  if (layout?.rollingSums?.test(name) || namesAverage(name)) {
    log.warn(
      "rolling-sums",
      `${quote(name)} seems to sum or average overlapping days, so intervals will be far too narrow. Use the daily counts, with --aggregate if need be.`,
    );
  } else if (looksCumulative(knownIn(counts), layout?.runningTotals?.test(name) || namesRunningTotal(name))) {
    log.warn(
      "looks-cumulative",
      `The counts in ${quote(name)} hardly ever fall, and look cumulative. They were read as new cases; if they are running totals, give --cumulative.`,
    );
  }
}

/** 987 beside 2.244, as a German spreadsheet saves them between tabs. */
function couldBeThousands(counts: number[]): boolean {
  const texts = counts.map(String);
  return (
    texts.some((text) => /\.\d{3}$/.test(text)) &&
    texts.every((text) => /^(0|[1-9]\d{0,2}(\.\d{1,3})?)$/.test(text))
  );
}

export function doubtScale(name: string, log: Log): void {
  if (!namesMultiple(name) || namesRate(name)) return;
  log.warn(
    "scaled-column",
    `${quote(name)} is named like thousands or millions, but was read as it stands. Multiply it out.`,
  );
}

export function doubtCounts(draft: Draft, counts: Values, name: string, log: Log): void {
  doubtScale(name, log);
  const fraction = counts.findIndex((count) => count !== null && !Number.isInteger(count));
  if (fraction >= 0 || namesRate(name)) {
    const sign =
      fraction < 0 ? "is named like a rate" : `has ${counts[fraction]} at ${labelOf(draft, fraction)}`;
    const hint = couldBeThousands(knownIn(counts)) ? " If its dots mark thousands, remove them." : "";
    log.warn(
      "not-counts",
      `${quote(name)} ${sign}. Values that are not counts need a continuous family: --family normal or --family lognormal.${hint}`,
    );
  }
  const isLarge = (i: number): boolean => (counts[i] ?? 0) >= 30;
  const sudden = runsOf(indicesWhere(counts, (count) => count === 0)).filter(
    ([first, last]) => isLarge(first - 1) && isLarge(last + 1),
  );
  if (sudden.length === 0) return;
  const zeros = sudden.reduce((sum, [first, last]) => sum + last - first + 1, 0);
  log.warn(
    "sudden-zeros",
    `${quote(name)} is zero between counts of 30 or more in ${counted(zeros, "report")}, first at ${labelOf(draft, sudden[0][0])}. The zeros were kept; if nobody reported then, write NA instead.`,
  );
}
