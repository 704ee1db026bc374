import { formatNumber } from "../../common/wording.ts";
import type { FitResult } from "../../methods/result.ts";
import { criticalValue, normalQuantile } from "../../numerics/special.ts";
import { mean, variance } from "../../numerics/summaries.ts";
import { numberAxis, timeAxis } from "../toolkit/axes.ts";
import { curvePlot } from "../toolkit/curve-plot.ts";
import { COLOURS } from "../toolkit/palette.ts";
import type { Figure, PlotRecipe, Section } from "../toolkit/section.ts";
import { formatPercent } from "../toolkit/text.ts";
import { isLevel } from "./course.ts";
import { type FittedColumn, fittedColumns, samplingNote } from "./fitted.ts";

/** With fewer residuals, their correlations and quantiles are only noise. */
const FEWEST_FOR_CHECKS = 10;
const LONGEST_LAG = 30;
/** With a greater share of zeros, their flat run of residuals catches the eye. */
const MANY_ZEROS = 0.1;

/** At lags 1 to `lags`. Missing values keep their place, so that a lag is always so many reports. */
export function autocorrelations(values: readonly (number | null)[], lags: number): number[] {
  const centre = mean(values.filter((value) => value !== null));
  const centred = values.map((value) => (value === null ? 0 : value - centre));
  const covariance = (lag: number): number => {
    let total = 0;
    for (let i = lag; i < centred.length; i++) total += centred[i] * centred[i - lag];
    return total;
  };
  const spread = covariance(0);
  return Array.from({ length: lags }, (_, i) => covariance(i + 1) / spread);
}

function correlationPlot(correlations: readonly number[], limit: number): PlotRecipe {
  const dots = correlations.map((y, i) => ({ x: i + 1, y }));
  const tickFormat = (lag: number): string => (Number.isInteger(lag) ? String(lag) : "");
  return curvePlot({
    x: numberAxis("Lag (reports)", { domain: [0, dots.length + 0.5], tickFormat }),
    yLabel: "Correlation",
    dots,
    references: [-limit, limit],
    marks: ({ Plot }) => [
      Plot.ruleY([0], { stroke: COLOURS.grey }),
      Plot.ruleX(dots, { x: "x", y: "y", stroke: COLOURS.blue, strokeWidth: 2 }),
    ],
  });
}

function quantilePlot(residuals: readonly number[]): PlotRecipe {
  const sorted = residuals.toSorted((a, b) => a - b);
  const dots = sorted.map((y, i) => ({ x: normalQuantile((i + 0.5) / sorted.length), y }));
  const ends = [dots[0].x, -dots[0].x].map((x) => ({ x, estimate: x }));
  return curvePlot({
    x: numberAxis("Standard normal quantile"),
    yLabel: "Residual",
    curves: [{ points: ends }],
    dots,
  });
}

function residualFigures(result: FitResult, { column, rows, suffix }: FittedColumn): Figure[] {
  const residuals = rows.map(({ residual }) => residual ?? null);
  const present = residuals.filter((residual) => residual !== null);
  if (present.length === 0) return [];
  const limit = criticalValue(result.level);
  const share = formatPercent(result.level);
  const zeros =
    rows.filter(({ observed }) => observed === 0).length > MANY_ZEROS * present.length
      ? " Zeros where next to no case is expected line up near 0, even where the model holds."
      : "";
  const overTime: Figure = {
    kind: "figure",
    name: `residuals${suffix}`,
    title: `Residuals over time: ${column}`,
    caption:
      `Where the model holds they show no pattern, and about ${share} lie between the dashed lines.${zeros} ${samplingNote(rows)}`.trim(),
    plot: curvePlot({
      x: timeAxis(result.provenance.data.clock),
      yLabel: "Residual (standard deviations)",
      dots: rows.map(({ reportTime }, i) => ({ x: reportTime, y: residuals[i] })),
      references: [-limit, limit],
      height: 220,
    }),
  };
  if (present.length < FEWEST_FOR_CHECKS || isLevel(present)) return [overTime];
  const correlations = autocorrelations(residuals, Math.min(LONGEST_LAG, Math.floor(present.length / 3)));
  const [centre, spread, first] = [mean(present), Math.sqrt(variance(present)), correlations[0]].map(
    (value) => formatNumber(Math.round(100 * value) / 100),
  );
  const checks: Figure = {
    kind: "figure",
    name: `residual-checks${suffix}`,
    title: `Checks of the residuals: ${column}`,
    caption: `Their mean is ${centre}, their standard deviation ${spread} and the correlation of neighbours ${first}; the ideal is 0, 1 and 0. Correlations well beyond the dashed lines mean that the model misses a pattern, and that its intervals may be too narrow. Quantiles that leave the line mean that the reports scatter otherwise than it assumes.${zeros}`,
    plot: [
      { title: "Autocorrelation", plot: correlationPlot(correlations, limit / Math.sqrt(present.length)) },
      { title: "Normal quantiles", plot: quantilePlot(present) },
    ],
  };
  return [overTime, checks];
}

export function residualsSection(result: FitResult): Section {
  return {
    title: "Residuals",
    blocks: fittedColumns(result).flatMap((column) => residualFigures(result, column)),
  };
}
