import { counted, formatNumber } from "../../common/wording.ts";
import type { FitResult } from "../../methods/result.ts";
import type { TsirDetails } from "../../methods/tsir/details.ts";
import { mean } from "../../numerics/summaries.ts";
import { cycleAxis } from "../fit/course.ts";
import { curveFigure } from "../fit/curve-figure.ts";
import type { MethodReport } from "../method-report.ts";
import {
  reconstructionFile,
  reconstructionSection,
  smootherSentences,
} from "../regression/reconstruction.ts";
import { scatterPlot } from "../regression/scatter.ts";
import { lyapunovSection, simulationFile, simulationSection } from "../regression/tsir-simulation.ts";
import { timeAxis } from "../toolkit/axes.ts";
import { COLOURS } from "../toolkit/palette.ts";
import type { Block, Figure } from "../toolkit/section.ts";
import { formatInterval, formatLogLik, wrapText } from "../toolkit/text.ts";

const FAMILY_IN_WORDS = {
  normal: "normal errors on the log scale",
  poisson: "Poisson errors",
  quasipoisson: "quasi-Poisson errors",
  negbin: "negative binomial errors",
} as const;
const RAW_SCALE =
  "Raw beta is that of i' = beta·S·i^alpha / N, per generation. It moves with alpha, and is neither a rate nor R0.";

function describeRegression({ regression: { family, links } }: TsirDetails): string {
  return `The regression has ${counted(links, "pair")} of successive generations, with ${FAMILY_IN_WORDS[family]}.`;
}

function rawBetaBlock(result: FitResult, details: TsirDetails): Block {
  const { rawBetaIntervals, seasonalBeta, reconstruction, form } = details;
  if (rawBetaIntervals.length === 1) return `${RAW_SCALE} It is ${formatInterval(rawBetaIntervals[0])}.`;
  const points = rawBetaIntervals.map((interval, i) => ({
    ...interval,
    x: seasonalBeta ? seasonalBeta[i].season : reconstruction.rows[i].time,
  }));
  return curveFigure({
    name: "raw-beta",
    title: "Raw beta",
    caption: `${RAW_SCALE} Use it only to compare with other TSIR fits; beta elsewhere in this report is the continuous-time rate. Most of the band is uncertainty in the level, which moves the whole curve together.`,
    level: result.level,
    x: seasonalBeta ? cycleAxis(result) : timeAxis(result.provenance.data.clock),
    yLabel: "Raw beta",
    curves: [{ points, steps: /^(steps|term|breaks)/.test(form?.chosen ?? "") }],
  });
}

function infectionFigure({ infection: { observed, curves, meanIncidence } }: TsirDetails): Figure {
  const panel = (log: boolean): ReturnType<typeof scatterPlot> =>
    scatterPlot({
      x: { label: "Infectives", log },
      y: { label: "Share of susceptibles infected", log },
      dots: observed.map(({ incidence, probability }) => ({ x: incidence, y: probability })),
      lines: [
        { points: curves.map((row) => ({ x: row.incidence, y: row.powerLaw })), colour: COLOURS.blue },
        {
          points: curves.map((row) => ({ x: row.incidence, y: row.hazard })),
          colour: COLOURS.red,
          dashed: true,
        },
      ],
      height: 280,
    });
  return {
    kind: "figure",
    name: "infection",
    title: "Probability of infection against incidence",
    caption: `The share of susceptibles infected in a generation, with changes in beta taken out. TSIR fits the power law; the continuous-time beta is that of the hazard which meets it at the mean incidence, ${formatNumber(meanIncidence)}. Where the two part, the conversion is rough. Zeros are absent from the log scales.`,
    legend: [
      { label: "Reconstructed", colour: COLOURS.ink, shape: "dot" },
      { label: "Power law", colour: COLOURS.blue, shape: "line" },
      { label: "Hazard", colour: COLOURS.red, shape: "dashed" },
    ],
    plot: [
      { title: "Plain scales", plot: panel(false) },
      { title: "Log scales", plot: panel(true) },
    ],
  };
}

export function tsirReport(result: FitResult): MethodReport {
  const details = result.details as TsirDetails;
  const { reconstruction, rawBeta, regression, forwardAlpha } = details;
  const aic =
    regression.aic === null
      ? ""
      : ` Its AIC is ${formatLogLik(regression.aic)}, which compares only with TSIR fits of the same pairs, family and reconstruction.`;
  const sentences = [
    describeRegression(details),
    `Raw beta ${rawBeta.length > 1 ? "averages" : "is"} ${formatNumber(mean(rawBeta))}.`,
    ...(forwardAlpha && !forwardAlpha.atLimit
      ? [`Forward simulation is best with alpha ${formatNumber(forwardAlpha.alpha)}.`]
      : []),
    ...smootherSentences(reconstruction),
  ];
  return {
    summary: wrapText(sentences.join(" ")),
    sections: [
      reconstructionSection(result, reconstruction),
      {
        title: "The TSIR regression",
        blocks: [describeRegression(details) + aic, rawBetaBlock(result, details), infectionFigure(details)],
      },
      simulationSection(result, details),
      lyapunovSection(result, details),
    ],
    files: () => [reconstructionFile(result, reconstruction), simulationFile(result, details)],
  };
}
