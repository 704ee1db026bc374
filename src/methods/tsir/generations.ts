// TSIR steps one generation at a time, so reports are added up to generations.
import type { Warning } from "../../common/warning.ts";
import { formatNumber, suggestName } from "../../common/wording.ts";
import { meanReportLength } from "../../data/series.ts";
import { mean, sum } from "../../numerics/summaries.ts";
import { countedSpan, fillGaps } from "../shared/reconstruction/gaps.ts";
import { OTHER_METHODS, refuse, type Setting, type Tally } from "../shared/reconstruction/setting.ts";

export interface Generations {
  /** With reports one generation long, and gamma as one per report. */
  setting: Setting;
  step: number;
  /** For each of those reports, the infectives from elsewhere that are known; NaN where they are missing. */
  imports: Float64Array;
}

/** Beyond this many generations in a report, most of its cases were infected within it. */
const MOST_GENERATIONS_A_REPORT = 1.6;
const TOLERATED_MISMATCH = 0.1;
/** A generation that lacks more of its reports has no count. */
const MOST_FILLED_SHARE = 0.3;

/** Each report's count, or where it is missing, one between its neighbours'; NaN before the first and after the last. */
function filledCounts({ rows, gamma }: Setting): Float64Array {
  const { first, end } = countedSpan(rows);
  const counts = new Float64Array(rows.length).fill(Number.NaN);
  counts.set(fillGaps(rows.slice(first, end), 1 / gamma), first);
  return counts;
}

function merge(rows: Tally[], filled: Float64Array): Tally {
  const missing = rows.filter(({ cases }) => cases === null).length;
  const total = missing > 0 ? Math.round(sum(filled)) : sum(filled);
  const last = rows[rows.length - 1];
  return {
    ...rows[0],
    time: rows[0].date === null ? last.time : rows[0].time,
    end: last.end,
    cases: missing > MOST_FILLED_SHARE * rows.length || Number.isNaN(total) ? null : total,
    births: sum(rows.map(({ births }) => births)),
    population: mean(rows.map(({ population }) => population)),
  };
}

function importsColumn({ series }: Setting, name: string | undefined): number[] {
  if (name === undefined) return series.rows.map(() => 0);
  const column = series.columns.find((each) => each.name === name);
  if (!column) {
    const remedy = suggestName(
      name,
      series.columns.map((each) => each.name),
    );
    refuse("unknown-column", `--imports names "${name}", which is not a numeric column of the data.`, remedy);
  }
  if (column.values.some((value) => value !== null && value < 0)) {
    refuse("bad-imports", `The column "${name}" has a negative value.`, "Give numbers of infectives.");
  }
  return column.values.map((value) => value ?? Number.NaN);
}

function checkSuited({ series, observed, gamma }: Setting, describe: (length: number) => string): void {
  if (observed !== "incidence") {
    const problem = `The method tsir needs counts of new infections, not ${observed}.`;
    refuse("unsuited-data", problem, "Use --method laplace, trajectory or gradient.");
  }
  const alternatives = "--method laplace, trajectory or gradient";
  if (!series.equalSteps) {
    const remedy = `Use --aggregate to make them equal, or ${alternatives}.`;
    refuse("unequal-steps", "The method tsir needs equal steps, but the reports differ in length.", remedy);
  }
  const length = meanReportLength(series);
  if (length * gamma > MOST_GENERATIONS_A_REPORT) {
    const problem = `The method tsir needs a report for each generation (${describe(1 / gamma)}), but a report covers ${describe(length)}.`;
    refuse("reports-too-long", problem, `Use more frequent reports, or ${OTHER_METHODS}.`);
  }
}

export function toGenerations(given: Setting, importsName: string | undefined): Generations {
  const { series, gamma } = given;
  const describe = (length: number): string =>
    `${formatNumber(length)} ${series.timeUnit ?? "time unit"}${formatNumber(length) === "1" ? "" : "s"}`;
  checkSuited(given, describe);
  const length = meanReportLength(series);
  const width = Math.max(1, Math.round(1 / (gamma * length)));
  const step = width * length;
  const first = countedSpan(given.rows).first % width;
  const starts = Array.from(
    { length: Math.floor((given.rows.length - first) / width) },
    (_, i) => first + i * width,
  );
  const column = importsColumn(given, importsName);

  const warnings: Warning[] = [...given.warnings];
  if (width > 1) {
    const left = given.rows.length - starts.length * width;
    const message = `Reports were added up ${width} at a time, with their births, to generations of ${describe(step)}, and the results are for those.${left > 0 ? ` ${left} left over at the ends ${left === 1 ? "was" : "were"} not used.` : ""}`;
    warnings.push({ code: "aggregated", message });
  }
  if (Math.abs(step * gamma - 1) > TOLERATED_MISMATCH) {
    const message = `TSIR takes a generation to be a whole number of reports: ${describe(step)}, not the ${describe(1 / gamma)} given. Gamma and R0 follow that.`;
    warnings.push({ code: "generation-rounded", message });
  }
  const filled = filledCounts(given);
  const partsOf = (start: number): Tally[] => given.rows.slice(start, start + width);
  const rows =
    width === 1
      ? given.rows
      : starts.map((start) => merge(partsOf(start), filled.subarray(start, start + width)));
  const completed = starts.filter(
    (start, i) => rows[i].cases !== null && partsOf(start).some(({ cases }) => cases === null),
  );
  if (completed.length > 0) {
    const message = `${completed.length} of ${rows.length} generations lack a few of their reports, which were filled in from their neighbours. Those that lack over ${100 * MOST_FILLED_SHARE}% count as missing.`;
    warnings.push({ code: "filled-reports", message });
  }
  return {
    setting: { ...given, rows, gamma: 1 / step, warnings },
    step,
    imports: new Float64Array(starts.map((start) => given.iota + mean(column.slice(start, start + width)))),
  };
}
