import type { FitResult, FittedRow } from "../../methods/result.ts";
import { quantiles } from "../../numerics/summaries.ts";
import { timeAxis } from "../toolkit/axes.ts";
import type { Figure, Section } from "../toolkit/section.ts";
import { formatPercent } from "../toolkit/text.ts";
import { countOf } from "./answer.ts";
import { curveFigure } from "./curve-figure.ts";

export interface FittedColumn {
  column: string;
  rows: FittedRow[];
  /** Tells its files from those of other columns; empty where there is only one. */
  suffix: string;
}

export function fittedColumns({ fitted }: FitResult): FittedColumn[] {
  const columns = new Map<string, FittedRow[]>();
  for (const row of fitted) {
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
  return `The ${formatPercent(level)} band holds ${count.toLocaleString("en-US")} of ${countOf(inside.length, "report")} (${share}%).`;
}

function fitFigure(result: FitResult, { column, rows, suffix }: FittedColumn): Figure {
  const { level, logLikKind, provenance } = result;
  const root = needsRootScale(rows);
  const filtered = logLikKind === "gaussian-filter" || logLikKind === "particle";
  const prevalence = provenance.model.file.observe[column]?.prevalence !== undefined;
  const sentences = [
    filtered
      ? "Each report is predicted from the reports before it."
      : "The reports against the model's mean.",
    coverageSentence(rows, level),
    root && "The square-root scale shows the troughs as well as the peaks.",
  ];
  const points = rows.map(({ time, mean, lower, upper }) => ({ x: time, estimate: mean, lower, upper }));
  return curveFigure({
    name: `fit${suffix}`,
    title: `Reported and fitted: ${column}`,
    caption: sentences.filter(Boolean).join(" "),
    level,
    lineLabel: filtered ? "Predicted" : "Fitted",
    bandLabel: "prediction interval",
    x: timeAxis(provenance.data.clock),
    yLabel: `${column} (${prevalence ? "number at each report" : "per report"})`,
    curves: [{ points, label: "Model" }],
    dots: rows.map(({ time, observed }) => ({ x: time, y: observed })),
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
