import { counted, formatWhole } from "../../common/wording.ts";
import { middleOf } from "../../data/series.ts";
import type { MethodName } from "../../methods/options.ts";
import type { FitResult, FittedRow } from "../../methods/result.ts";
import { lastAtMost, quantiles } from "../../numerics/summaries.ts";
import { timeAxis } from "../toolkit/axes.ts";
import { MOST_DOTS } from "../toolkit/curve-plot.ts";
import type { Figure, Section } from "../toolkit/section.ts";
import { formatPercent } from "../toolkit/text.ts";
import { curveFigure } from "./curve-figure.ts";

export interface DatedRow extends FittedRow {
  /** The report's own time and date, as in the user's file. By its end, a day's count would seem a day late. */
  reportTime: number;
  date: string | null;
}

export function datedRows({ fitted, provenance: { data } }: FitResult): DatedRow[] {
  const middles = data.rows.map(middleOf);
  return fitted.map((row) => {
    const { time, date } = data.rows[Math.max(0, lastAtMost(middles, row.time))];
    return { ...row, reportTime: time, date };
  });
}

export interface FittedColumn {
  column: string;
  rows: DatedRow[];
  /** Tells its files from those of other columns; empty where there is only one. */
  suffix: string;
}

export function fittedColumns(result: FitResult): FittedColumn[] {
  const columns = new Map<string, DatedRow[]>();
  for (const row of datedRows(result)) {
    if (!columns.has(row.column)) columns.set(row.column, []);
    columns.get(row.column)?.push(row);
  }
  return [...columns].map(([column, rows]) => ({
    column,
    rows,
    suffix: columns.size > 1 ? `-${column}` : "",
  }));
}

/** On a linear scale, a long series with tall peaks shows nothing of its troughs. */
function needsRootScale(rows: readonly FittedRow[]): boolean {
  const values = rows.map(({ observed, mean }) => observed ?? mean);
  const [least, middle, greatest] = quantiles(values, [0, 0.5, 1]);
  const positive = least >= 0 && rows.every(({ mean, lower }) => mean >= 0 && (lower ?? 0) >= 0);
  return positive && rows.length > 100 && greatest > 10 * middle;
}

function coverageSentence(rows: readonly FittedRow[], level: number): string {
  const inside = rows.flatMap(({ observed, lower, upper }) =>
    observed === null || lower === null || upper === null ? [] : [lower <= observed && observed <= upper],
  );
  if (inside.length === 0) return "";
  const count = inside.filter(Boolean).length;
  const share = Math.round((100 * count) / inside.length);
  return `The ${formatPercent(level)} band holds ${formatWhole(count)} of ${counted(inside.length, "report")} (${share}%).`;
}

export function samplingNote(rows: readonly FittedRow[]): string {
  const many = rows.filter(({ observed }) => observed !== null).length > MOST_DOTS;
  return many ? "The dots are an even sample of the reports, with the most extreme ones." : "";
}

export function countsLabel({ provenance }: FitResult, column: string): string {
  const isPrevalence = provenance.model.file.observe[column]?.prevalence !== undefined;
  return `${column} (${isPrevalence ? "number at each report" : "per report"})`;
}

const PREDICTED = "Each report is predicted from the reports before it.";
const SMOOTHED = "The curve has seen each report, so a close fit is no test of the model.";

const WHAT_IS_FITTED: Readonly<Record<MethodName, string>> = {
  laplace: PREDICTED,
  trajectory: "The model runs from its start, with no correction by the reports.",
  tsir: PREDICTED,
  gradient: SMOOTHED,
  profiling: SMOOTHED,
  spectral: "Free simulations of the fitted model, which need not peak when the reports do.",
  if2: PREDICTED,
  pmcmc: PREDICTED,
};

function fitFigure(result: FitResult, { column, rows, suffix }: FittedColumn): Figure {
  const { level, method, provenance } = result;
  const root = needsRootScale(rows);
  const sentences = [
    WHAT_IS_FITTED[method],
    coverageSentence(rows, level),
    root && "The square-root scale shows the troughs as well as the peaks.",
    samplingNote(rows),
  ];
  const points = rows.map((row) => ({ ...row, x: row.reportTime, estimate: row.mean }));
  return curveFigure({
    name: `fit${suffix}`,
    title: `Reported and fitted: ${column}`,
    caption: sentences.filter(Boolean).join(" "),
    level,
    lineLabel: WHAT_IS_FITTED[method] === PREDICTED ? "Predicted" : "Fitted",
    bandLabel: "prediction interval",
    x: timeAxis(provenance.data.clock),
    yLabel: countsLabel(result, column),
    curves: [{ points, label: "Model" }],
    dots: rows.map(({ reportTime, observed }) => ({ x: reportTime, y: observed })),
    zero: true,
    scale: root ? "sqrt" : "linear",
  });
}

export function fittedSection(result: FitResult): Section {
  return {
    title: "Data against fit",
    blocks: fittedColumns(result).map((column) => fitFigure(result, column)),
  };
}
