// What `betafit data` prints.
import type { Warning } from "../common/warning.ts";
import { counted, formatNumber, listInWords } from "../common/wording.ts";
import { DAYS_IN, type TimeUnit } from "../data/clock.ts";
import type { SeriesOutcome } from "../data/read.ts";
import { meanReportLength, type Report, type Series } from "../data/series.ts";
import { terminalPlot } from "./terminal-plot.ts";
import { textTable } from "./toolkit/table.ts";
import { bulleted, joinParagraphs, TERMINAL_WIDTH, wrapText } from "./toolkit/text.ts";

export interface DataDocument {
  series: {
    name: string;
    timeUnit: TimeUnit | null;
    rows: Pick<Report, "time" | "date" | "start" | "end" | "cases" | "births" | "population">[];
  }[];
  warnings: Warning[];
}

const seriesIn = (outcomes: readonly SeriesOutcome[]): Series[] =>
  outcomes.flatMap((outcome) => ("series" in outcome ? [outcome.series] : []));

/** Each warning once, with the series that it concerns unless it concerns them all. */
function warningsOf(outcomes: readonly SeriesOutcome[]): Warning[] {
  const all = seriesIn(outcomes);
  const found = new Map<string, { code: string; names: string[] }>();
  for (const { name, warnings } of all) {
    for (const { code, message } of warnings) {
      if (!found.has(message)) found.set(message, { code, names: [] });
      found.get(message)?.names.push(name);
    }
  }
  return [
    ...Array.from(found, ([message, { code, names }]) => ({
      code,
      message: names.length === all.length ? message : `${listInWords(names, "and", 5)}: ${message}`,
    })),
    ...outcomes.flatMap((outcome) =>
      "error" in outcome
        ? [{ code: "series-unread", message: `${outcome.name} cannot be read: ${outcome.error.message}` }]
        : [],
    ),
  ];
}

export function dataDocument(outcomes: readonly SeriesOutcome[]): DataDocument {
  const series = seriesIn(outcomes).map(({ name, timeUnit, rows }) => ({ name, timeUnit, rows }));
  return { series, warnings: warningsOf(outcomes) };
}

const labelOf = ({ date, time }: Report): string => date ?? formatNumber(time, 8);
const countsOf = ({ rows }: Series): number[] => rows.flatMap(({ cases }) => cases ?? []);
const totalOf = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

function rangeOf(values: readonly number[]): string {
  const sorted = Float64Array.from(values).sort();
  return [...new Set([sorted[0], sorted[sorted.length - 1]].map((value) => formatNumber(value)))].join(
    " to ",
  );
}

function describeStep(series: Series): string {
  const { rows, timeUnit, equalSteps, clock } = series;
  const lengths = rows.map(({ start, end }) => end - start);
  const range = rangeOf(lengths);
  if (equalSteps && timeUnit && clock.originYear !== null && range.includes(" to ")) {
    const perYear = DAYS_IN.year / DAYS_IN[timeUnit] / meanReportLength(series);
    const months = Math.round(12 / perYear);
    if (perYear < 12.5) return counted(months, "month");
    return `1/${Math.round(perYear)} year`;
  }
  return timeUnit ? `${range} ${timeUnit}${range === "1" ? "" : "s"}` : range;
}

function factsOf(series: Series): string[][] {
  const { rows, columns, timeUnit } = series;
  const counts = countsOf(series);
  const peak = rows.reduce((a, b) => ((b.cases ?? -Infinity) > (a.cases ?? -Infinity) ? b : a));
  const zeros = counts.filter((count) => count === 0).length;
  const people = (values: (number | null)[], unit: string): string =>
    values[0] === null ? "not given" : rangeOf(values as number[]) + unit;
  const others = columns.map(({ name }) => name);
  return [
    ["Reports", `${rows.length}, from ${labelOf(rows[0])} to ${labelOf(rows[rows.length - 1])}`],
    ["Step", describeStep(series)],
    ["Time unit", timeUnit ?? "not known (give --time-unit)"],
    [
      "Counts",
      counts.length === 0
        ? "none"
        : `${formatNumber(totalOf(counts))} in all; most ${formatNumber(peak.cases ?? 0)}, at ${labelOf(peak)}`,
    ],
    ["Gaps", `${rows.length - counts.length} missing, ${zeros} zero`],
    [
      "Births",
      people(
        rows.map(({ births }) => births),
        " a report",
      ),
    ],
    [
      "Population",
      people(
        rows.map(({ population }) => population),
        "",
      ),
    ],
    ...(others.length > 0 ? [["Covariates", listInWords(others, "and", 4)]] : []),
  ];
}

function describeOne(series: Series): string[][] {
  const { rows } = series;
  return [
    [series.name],
    textTable({ header: ["", ""], rows: factsOf(series) }),
    terminalPlot(rows, labelOf(rows[0]), labelOf(rows[rows.length - 1]), TERMINAL_WIDTH),
  ];
}

function describeMany(outcomes: readonly SeriesOutcome[]): string[][] {
  const rows = outcomes.map((outcome) => {
    if ("error" in outcome) return [outcome.name, null, "cannot be read", "", "", null, null];
    const { series } = outcome;
    const counts = countsOf(series);
    const [first, last] = [series.rows[0], series.rows[series.rows.length - 1]].map(labelOf);
    const { length } = series.rows;
    return [outcome.name, length, first, last, describeStep(series), length - counts.length, totalOf(counts)];
  });
  const header = ["series", "reports", "from", "to", "step", "missing", "total"];
  return [[`${outcomes.length} series`], textTable({ header, rows })];
}

/** Warnings are only counted: they go to standard error. */
export function summariseData(outcomes: readonly SeriesOutcome[], warnings: readonly Warning[]): string {
  const all = seriesIn(outcomes);
  const notes = all[0].notes.filter((note) => all.every((series) => series.notes.includes(note)));
  const codes = [...new Set(warnings.map(({ code }) => code))].join(", ");
  return joinParagraphs([
    ...(outcomes.length === 1 ? describeOne(all[0]) : describeMany(outcomes)),
    bulleted("How it was read", notes),
    wrapText(
      codes
        ? `Repairs and doubts, in ${counted(warnings.length, "warning")}: ${codes}.`
        : "Nothing was repaired.",
    ),
  ]).trimEnd();
}
