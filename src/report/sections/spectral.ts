import { formatNumber } from "../../common/wording.ts";
import { seasonsOf } from "../../data/clock.ts";
import type { FitResult } from "../../methods/result.ts";
import type { SpectralDetails, SpectrumRow } from "../../methods/spectral/details.ts";
import type { MethodReport } from "../method-report.ts";
import { formatTick, numberAxis } from "../toolkit/axes.ts";
import { formatCsv } from "../toolkit/csv.ts";
import { curvePlot } from "../toolkit/curve-plot.ts";
import { COLOURS } from "../toolkit/palette.ts";
import type { Figure } from "../toolkit/section.ts";
import { formatPercent, wrapText } from "../toolkit/text.ts";

const ROUND_PERIODS = [-2, -1, 0, 1, 2, 3, 4, 5].flatMap((power) =>
  [1, 2, 5].map((digit) => digit * 10 ** power),
);

/** Against the period, in years where there is a calendar: people know epidemics as annual or biennial. */
function spectrumFigure(result: FitResult, rows: readonly SpectrumRow[], suffix: string): Figure {
  const { level, timeUnit, provenance } = result;
  const year = seasonsOf(provenance.data.clock, null);
  const [scale, unit] = year?.calendar ? [year.period, "years"] : [1, `${timeUnit ?? "time unit"}s`];
  const points = rows.map((row) => ({ ...row, x: 1 / (row.frequency * scale) })).sort((a, b) => a.x - b.x);
  const ticks = ROUND_PERIODS.filter((tick) => tick >= points[0].x && tick <= points[points.length - 1].x);
  const outside = rows.filter(({ observed, lower, upper }) => observed < lower || observed > upper).length;
  return {
    kind: "figure",
    name: `spectrum${suffix}`,
    title: `Observed and simulated spectra: ${rows[0].column}`,
    caption: `How strongly the log counts cycle at each period. The data lie outside the band at ${outside} of ${rows.length} periods; about ${formatNumber((1 - level) * rows.length, 2)} would by chance.`,
    legend: [
      { label: "Observed", colour: COLOURS.ink, shape: "dot" },
      { label: "Median of simulations", colour: COLOURS.blue, shape: "line" },
      { label: `${formatPercent(level)} of simulations`, colour: COLOURS.blue, shape: "band" },
    ],
    plot: curvePlot({
      x: numberAxis(`Period (${unit})`, { type: "log", ticks, tickFormat: formatTick }),
      yLabel: "Log power",
      curves: [
        { label: "Simulated", points: points.map((point) => ({ ...point, estimate: point.simulated })) },
      ],
      dots: points.map(({ x, observed }) => ({ x, y: observed })),
      dotLabel: "Observed",
    }),
  };
}

function distanceFigure({ distance, simulatedDistances }: SpectralDetails): Figure {
  const sorted = simulatedDistances.toSorted((a, b) => a - b);
  const points = sorted.map((x, i) => ({ x, estimate: 1 - i / sorted.length }));
  const isWide = Math.max(distance, sorted[sorted.length - 1]) > 30 * sorted[0];
  return {
    kind: "figure",
    name: "spectral-distance",
    title: "Goodness of fit",
    caption:
      "Series simulated from the fit are matched as the data were. Where the dashed line meets the curve is about the p-value; beyond the curve's end, the data fit worse than every simulation.",
    legend: [
      { label: "Simulated series", colour: COLOURS.blue, shape: "line" },
      { label: "The data", colour: COLOURS.red, shape: "dashed" },
    ],
    plot: curvePlot({
      x: numberAxis("Distance from the fitted spectrum", isWide ? { type: "log", tickFormat: "~s" } : {}),
      yLabel: "Share at least as far",
      curves: [{ points }],
      domain: [0, 1.02],
      height: 220,
      marks: ({ Plot }) => [
        Plot.ruleX([distance], { stroke: COLOURS.red, strokeWidth: 2, strokeDasharray: "5 4" }),
      ],
    }),
  };
}

export function spectralReport(result: FitResult): MethodReport {
  const details = result.details as SpectralDetails;
  const { spectrum, pValue, simulatedDistances } = details;
  const isRejected = result.warnings.some(({ code }) => code === "spectrum-rejected");
  const verdict = isRejected
    ? "The model does not reproduce the cycles in the data."
    : "That does not reject the model, though other models may pass too.";
  const sentence = `Goodness of fit of the spectrum: p = ${formatNumber(pValue, 2)}, from ${simulatedDistances.length} simulated series. ${verdict}`;
  const columns = [...new Set(spectrum.map(({ column }) => column))];
  const figures = columns.map((column) =>
    spectrumFigure(
      result,
      spectrum.filter((row) => row.column === column),
      columns.length > 1 ? `-${column}` : "",
    ),
  );
  const caution = "The fit makes no attempt to put each epidemic at its time, so judge it by the spectrum.";
  const header = ["column", "frequency", "observed", "simulated", "lower", "upper"] as const;
  return {
    summary: wrapText(sentence),
    sections: [
      { title: "Spectral matching", blocks: [`${sentence} ${caution}`, ...figures, distanceFigure(details)] },
    ],
    files: () => [
      {
        name: "spectrum.csv",
        content: formatCsv(
          header,
          spectrum.map((row) => header.map((key) => row[key])),
        ),
      },
    ],
  };
}
