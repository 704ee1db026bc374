import { counted } from "../../common/wording.ts";
import type { GradientDetails } from "../../methods/gradient/details.ts";
import type { FitResult } from "../../methods/result.ts";
import { normalQuantile } from "../../numerics/special.ts";
import type { MethodReport } from "../method-report.ts";
import {
  reconstructionFile,
  reconstructionSection,
  smootherSentences,
} from "../regression/reconstruction.ts";
import { scatterPlot } from "../regression/scatter.ts";
import { perUnit, timeAxis } from "../toolkit/axes.ts";
import { curvePlot } from "../toolkit/curve-plot.ts";
import { COLOURS } from "../toolkit/palette.ts";
import type { Figure } from "../toolkit/section.ts";
import { formatPercent, wrapText } from "../toolkit/text.ts";

const FORM_IN_WORDS = {
  "log-link": "beta(t) times the susceptible share",
  susceptibles: "one curve in the susceptible share",
  "by-season": "a curve in the susceptible share for each time of year",
} as const;

function describeMatching({ gradients, knots, gradientForm, draws }: GradientDetails): string {
  const matched = gradients.filter((row) => row.matched).length;
  return `The counts were smoothed with ${counted(knots, "knot")}, and ${counted(matched, "gradient")} regressed on ${FORM_IN_WORDS[gradientForm]}. The intervals come from ${draws} redrawn series.`;
}

function courseFigure({ level, provenance, timeUnit }: FitResult, { gradients }: GradientDetails): Figure {
  const critical = normalQuantile((1 + level) / 2);
  const smoothed = gradients.map(({ time, gradient, standardError, matched }) =>
    matched
      ? {
          x: time,
          estimate: gradient,
          lower: gradient - critical * standardError,
          upper: gradient + critical * standardError,
        }
      : { x: time, estimate: null },
  );
  const fitted = gradients.map((row) => ({ x: row.time, estimate: row.matched ? row.fitted : null }));
  return {
    kind: "figure",
    name: "gradients",
    title: "Growth rate of the infectives",
    caption:
      "The rate that follows from the smoothed counts, and the model's beta·S/N - gamma - mu, which is fitted to it. Long stretches in which they part mean that the form of beta, or the reconstruction, misses something. There is a gap where a count is missing or too small.",
    legend: [
      { label: "From the counts", colour: COLOURS.blue, shape: "line" },
      { label: `${formatPercent(level)} interval`, colour: COLOURS.blue, shape: "band" },
      { label: "Model", colour: COLOURS.red, shape: "line" },
    ],
    plot: curvePlot({
      x: timeAxis(provenance.data.clock),
      yLabel: `Growth rate (${perUnit(timeUnit)})`,
      curves: [
        { points: smoothed, label: "From the counts" },
        { points: fitted, label: "Model", colour: COLOURS.red },
      ],
      references: [0],
    }),
  };
}

function susceptiblesFigure({ timeUnit }: FitResult, { gradients }: GradientDetails): Figure {
  const rows = gradients.filter(({ matched }) => matched);
  const label = `Growth rate (${perUnit(timeUnit)})`;
  const sorted = rows.map(({ fitted }) => fitted).sort((a, b) => a - b);
  const diagonal = [sorted[0], sorted[sorted.length - 1]].map((value) => ({ x: value, y: value }));
  return {
    kind: "figure",
    name: "gradient-regression",
    title: "The regression",
    caption:
      "With a constant beta, the growth rate lies on a straight line in the susceptible share, whose slope is beta; a changing beta spreads it into loops. Against the model's rate it should follow the diagonal.",
    plot: [
      {
        title: "Against the susceptibles",
        plot: scatterPlot({
          x: { label: "Share susceptible" },
          y: { label },
          dots: rows.map((row) => ({ x: row.susceptibleShare, y: row.gradient })),
          height: 280,
        }),
      },
      {
        title: "Against the model",
        plot: scatterPlot({
          x: { label: "Model's growth rate" },
          y: { label },
          dots: rows.map((row) => ({ x: row.fitted, y: row.gradient })),
          lines: [{ points: diagonal, colour: COLOURS.red }],
          height: 280,
        }),
      },
    ],
  };
}

export function gradientReport(result: FitResult): MethodReport {
  const details = result.details as GradientDetails;
  const { reconstruction } = details;
  const description = describeMatching(details);
  return {
    summary: wrapText([description, ...smootherSentences(reconstruction)].join(" ")),
    sections: [
      {
        title: "Gradients",
        blocks: [description, courseFigure(result, details), susceptiblesFigure(result, details)],
      },
      reconstructionSection(result, reconstruction),
    ],
    files: () => [reconstructionFile(result, reconstruction)],
  };
}
