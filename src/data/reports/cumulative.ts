// From running totals to the count of each report.
import { counted, formatNumber, listInWords } from "../../common/wording.ts";
import { type Log, quote } from "../log.ts";
import { yearOf } from "../time/calendar.ts";
import { type Draft, edgeAt, indicesWhere, labelOf, regroup, type Values } from "./draft.ts";

/** A total that is back within this many reports was mistyped, not revised. */
const LONGEST_DIP = 3;

/** Totals that never fall, and end as given. Also the reports at which the given ones fell. */
function withoutFalls(given: readonly number[]): { totals: number[]; falls: number[] } {
  const totals = [...given];
  const falls: number[] = [];
  const factors = totals.map(() => 1);
  for (let i = 1; i < totals.length; i++) {
    const [now, before] = [totals[i], totals[i - 1]];
    if (now >= before) continue;
    falls.push(i);
    const reach = now < before / 2 ? LONGEST_DIP : 1;
    const isBack = totals.slice(i + 1, i + 1 + reach).some((later) => later >= before);
    if (now >= (totals[i - 2] ?? (isBack ? before / 2 : 0))) totals[i - 1] = now;
    else if (isBack) totals[i] = before;
    // Taking a revision from all earlier reports in proportion keeps their rates of growth.
    else factors[i] = now / before;
  }
  const round = given.every(Number.isInteger) ? Math.round : (total: number): number => total;
  for (let i = totals.length - 2, factor = 1; i >= 0; i--) {
    factor *= factors[i + 1];
    totals[i] = Math.min(totals[i + 1], round(totals[i] * factor));
  }
  return { totals, falls };
}

/** The reports at which totals start again from nothing: at New Year, or season after season. */
function restartsIn(draft: Draft, totals: Values, name: string, log: Log): number[] {
  const known = indicesWhere(totals, (total) => total !== null);
  const at = (k: number): number => totals[known[k]] ?? 0;
  const drops = indicesWhere(known, (_, k) => {
    const isBack = known.slice(k + 1, k + 1 + LONGEST_DIP).some((i) => (totals[i] ?? 0) >= at(k - 1));
    return k > 0 && at(k) < at(k - 1) / 2 && !isBack;
  });
  const yearAt = (k: number): number => yearOf((edgeAt(draft, known[k]) + edgeAt(draft, known[k] + 1)) / 2);
  const isNewYear = (k: number): boolean => draft.scale.kind !== "plain" && yearAt(k) > yearAt(k - 1);
  const deep = new Set(drops.filter((k) => at(k) <= at(k - 1) / 10));
  const restarts = drops.filter((k) => isNewYear(k) || (deep.size > 1 && deep.has(k))).map((k) => known[k]);
  if (restarts.length > 0) {
    const when = listInWords(
      restarts.slice(0, 100).map((i) => labelOf(draft, i)),
      "and",
      3,
    );
    log.warn(
      "totals-restart",
      `The running total in ${quote(name)} was taken to start again from 0 at ${when}.`,
    );
  }
  return restarts;
}

/** Each total less the one before; null where the total is unknown, or fell and is not about to be summed. */
function differences(
  draft: Draft,
  totals: Values,
  restarts: number[],
  name: string,
  willBeSummed: boolean,
  log: Log,
): Values {
  const counts: Values = totals.map(() => null);
  const fell: number[] = [];
  const bounds = [0, ...restarts, totals.length];
  bounds.slice(1).forEach((end, part) => {
    const known = indicesWhere(totals.slice(bounds[part], end), (total) => total !== null).map(
      (i) => i + bounds[part],
    );
    const repaired = withoutFalls(known.map((i) => totals[i] as number));
    known.forEach((i, k) => {
      counts[i] = Number((repaired.totals[k] - (repaired.totals[k - 1] ?? 0)).toPrecision(15));
    });
    for (const k of repaired.falls) {
      fell.push(known[k]);
      if (counts[known[k]] === 0 && !willBeSummed) counts[known[k]] = null;
    }
  });
  if (fell.length > Math.max(2, totals.length / 4)) {
    log.warn(
      "not-cumulative",
      `${quote(name)} falls too often to be a running total. Check --cases and --cumulative.`,
    );
  }
  if (fell.length > 0) {
    log.warn(
      "totals-fall",
      `The running total in ${quote(name)} falls in ${counted(fell.length, "report")}, first at ${labelOf(draft, fell[0])}. ${willBeSummed ? "The" : "The count of such a report was read as missing, and the"} counts next to it or before it were lowered so that the final total is kept.`,
    );
  }
  return counts;
}

/** The first total may be the sum of a long past. */
export function warnOfBacklog(draft: Draft, log: Log): void {
  const [first, ...next] = draft.counts[0]
    .slice(0, 50)
    .filter((count) => count !== null)
    .slice(0, 8);
  if (next.length === 0 || first < 10 || first <= 3 * Math.max(...next)) return;
  const second = draft.counts[0].indexOf(first) + 1;
  log.warn(
    "first-total",
    `The first count, ${formatNumber(first)}, is the whole total until then, and may hold cases from before its report. To leave it out, give --from ${labelOf(draft, second).replace("time ", "")}.`,
  );
}

/**
 * `restarts` are the reports at which the file says that totals start again; null where it does not say.
 * A report without a total is joined to the next, as only their sum is known.
 */
export function fromRunningTotals(
  draft: Draft,
  names: string[],
  restarts: number[] | null,
  willBeSummed: boolean,
  log: Log,
): Draft {
  const given = draft.counts.map((totals) =>
    totals.map((total) => (total !== null && total < 0 ? null : total)),
  );
  const starts = given.map((totals, c) => restarts ?? restartsIn(draft, totals, names[c], log));
  const [first, last] = [given[0].findIndex((t) => t !== null), given[0].findLastIndex((t) => t !== null)];
  const isStart = new Set(starts[0]);
  const isJoined = given[0].map(() => false);
  for (let i = last - 1; i > first; i--) {
    isJoined[i] =
      given[0][i] === null && !isStart.has(i + 1) && (given[0][i + 1] !== null || isJoined[i + 1]);
  }
  const cuts = indicesWhere(draft.edges, (_, i) => !isJoined[i - 1]);
  const counts = given.map((totals, c) => {
    const all = differences(draft, totals, starts[c], names[c], willBeSummed, log);
    const firstKnown = totals.findIndex((total) => total !== null);
    // Another column may lack the total at which a joined report starts.
    const isSpanned = (k: number): boolean => c > 0 && cuts[k] > firstKnown && totals[cuts[k] - 1] === null;
    return cuts.slice(1).map((end, k) => {
      const parts = all.slice(cuts[k], end);
      return all[end - 1] === null || isSpanned(k) ? null : parts.reduce((a, b) => (a ?? 0) + (b ?? 0));
    });
  });
  const joined = indicesWhere(isJoined, Boolean);
  if (joined.length > 0) {
    log.warn(
      "totals-missing",
      `There is no running total for ${counted(joined.length, "report")}, first at ${labelOf(draft, joined[0])}. Each was joined to the next into one longer report.`,
    );
  }
  log.note("The counts are the differences of running totals.");
  return { ...regroup(draft, cuts), counts };
}
