// The susceptible reconstruction, as both regression methods show it.
import { formatNumber } from "../../common/wording.ts";
import { dateAt } from "../../data/clock.ts";
import type { FitResult } from "../../methods/result.ts";
import type { ReconstructionDetails } from "../../methods/shared/reconstruction/findings.ts";
import { SMOOTHER_NAMES } from "../../methods/shared/regression-options.ts";
import { numberAxis, perUnit, timeAxis } from "../toolkit/axes.ts";
import { formatCsv } from "../toolkit/csv.ts";
import { curvePlot } from "../toolkit/curve-plot.ts";
import { COLOURS, colourOf } from "../toolkit/palette.ts";
import type { Block, Figure, OutputFile, Section } from "../toolkit/section.ts";
import { formatLogLik } from "../toolkit/text.ts";

function cumulativeFigure(result: FitResult, { rows, smoother }: ReconstructionDetails): Figure {
  const births = rows.map((row) => ({ x: row.cumulativeCases, estimate: row.cumulativeBirths }));
  const curve = rows.map((row) => ({
    x: row.cumulativeCases,
    estimate: row.cumulativeBirths - row.deviation,
  }));
  const regression = curvePlot({
    x: numberAxis("Cumulative cases"),
    yLabel: "Cumulative births",
    curves: [
      { points: births, label: "Data", colour: COLOURS.grey },
      { points: curve, label: "Curve" },
    ],
    height: 260,
  });
  const deviations = curvePlot({
    x: timeAxis(result.provenance.data.clock),
    yLabel: "Z (people)",
    curves: [
      { points: rows.map((row) => ({ x: row.time, estimate: row.deviation })), colour: COLOURS.green },
    ],
    references: [0],
    height: 260,
  });
  return {
    kind: "figure",
    name: "cumulative",
    title: "Cumulative births against cumulative cases",
    caption:
      "Nearly everyone born is infected in the end, so the curve's slope is the number of infections for each reported case. The distance of the data from it is Z, the susceptibles less their mean. Z should rise and fall with each epidemic: a drift over many epidemics means that the curve misses a change in reporting, which raises sbar and lowers beta.",
    legend: [
      { label: "Data", colour: COLOURS.grey, shape: "line" },
      { label: smoother ? `Curve (${smoother})` : "At the given rho", colour: COLOURS.blue, shape: "line" },
      { label: "Z", colour: COLOURS.green, shape: "line" },
    ],
    plot: [
      { title: "The regression", plot: regression },
      { title: "What is left", plot: deviations },
    ],
  };
}

function smootherBlocks(result: FitResult, { smoother: used, smoothers }: ReconstructionDetails): Block[] {
  if (smoothers.length === 0) return [];
  const lines = smoothers.map(({ smoother, reporting }) => ({
    label: smoother === used ? `${smoother} (used)` : smoother,
    colour: colourOf(SMOOTHER_NAMES.indexOf(smoother)),
    dashed: smoother !== used,
    points: reporting.map(({ time, estimate }) => ({ x: time, estimate })),
  }));
  const exceedsOne = lines.some(({ points }) => points.some(({ estimate }) => estimate > 1));
  const figure: Figure = {
    kind: "figure",
    name: "reporting",
    title: "Reporting rate, by each smoother",
    caption:
      "The share of infections that are reported. It has no band: where the smoothers part, and above all at the two ends, it is not known.",
    legend: lines.map(({ label, colour, dashed }) => ({ label, colour, shape: dashed ? "dashed" : "line" })),
    plot: curvePlot({
      x: timeAxis(result.provenance.data.clock),
      yLabel: "Share reported",
      curves: lines,
      references: exceedsOne ? [1] : [],
      zero: true,
    }),
  };
  return [
    figure,
    {
      kind: "table",
      header: ["Smoother", "Mean reporting", "sbar", `Mean beta (${perUnit(result.timeUnit)})`, "Gain"],
      rows: smoothers.map((row, i) => [
        lines[i].label,
        row.meanReporting,
        row.sbar,
        row.meanBeta,
        formatLogLik(row.gain),
      ]),
      caption:
        "The same fit with each --reconstruction that gives one. Gain is the rise in the regression's log likelihood; a more flexible curve gains a few by chance. The intervals in this report do not include these differences.",
    },
  ];
}

export function reconstructionSection(result: FitResult, details: ReconstructionDetails): Section {
  const hasBirths = details.rows.some(({ cumulativeBirths }) => cumulativeBirths > 0);
  const blocks = hasBirths
    ? [cumulativeFigure(result, details), ...smootherBlocks(result, details)]
    : ["With no births, the susceptibles fall by each report's cases divided by the given rho."];
  return { title: "Susceptible reconstruction", blocks };
}

/** How far the smoothers disagree, as a sentence; none where nothing was regressed. */
export function smootherSentences({ smoother, smoothers }: ReconstructionDetails): string[] {
  if (smoothers.length < 2) return [];
  const rangeOf = (name: "meanBeta" | "meanReporting"): string => {
    const values = smoothers.map((row) => row[name]);
    return `from ${formatNumber(Math.min(...values))} to ${formatNumber(Math.max(...values))}`;
  };
  return [
    `Susceptibles were reconstructed with ${smoother}. Across ${smoothers.length} smoothers, mean beta runs ${rangeOf("meanBeta")} and reporting ${rangeOf("meanReporting")}.`,
  ];
}

export function reconstructionFile(
  { details, provenance }: FitResult,
  { rows }: ReconstructionDetails,
): OutputFile {
  const own = ["cumulativeCases", "cumulativeBirths", "reporting", "deviation"] as const;
  const lines = rows.map((row, t) => {
    const { estimate, lower, upper } = details.susceptibles?.[t] ?? {};
    const date = dateAt(provenance.data.clock, row.time);
    return [row.time, date, ...own.map((name) => row[name]), estimate, lower, upper];
  });
  const header = ["time", "date", ...own, "susceptibles", "lower", "upper"];
  return { name: "reconstruction.csv", content: formatCsv(header, lines) };
}
