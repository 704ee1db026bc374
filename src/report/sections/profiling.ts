import { formatNumber } from "../../common/wording.ts";
import type { LambdaTrial, ProfilingDetails } from "../../methods/profiling/details.ts";
import type { FitResult } from "../../methods/result.ts";
import type { MethodReport } from "../method-report.ts";
import { formatTick, numberAxis, perUnit } from "../toolkit/axes.ts";
import { curvePlot } from "../toolkit/curve-plot.ts";
import { COLOURS } from "../toolkit/palette.ts";
import type { Figure, Panel } from "../toolkit/section.ts";
import { wrapText } from "../toolkit/text.ts";

function searchFigure({ timeUnit }: FitResult, { lambda, lambdaSearch, horizon }: ProfilingDetails): Figure {
  const [least, most] = [lambdaSearch[0], lambdaSearch[lambdaSearch.length - 1]].map((trial) =>
    Math.log10(trial.lambda),
  );
  const first = Math.ceil(least - 1e-6);
  const ticks = Array.from({ length: Math.floor(most + 1e-6) - first + 1 }, (_, i) => 10 ** (first + i));
  const panel = (title: string, yLabel: string, heightOf: (trial: LambdaTrial) => number | null): Panel[] => {
    const dots = lambdaSearch.map((trial) => ({ x: trial.lambda, y: heightOf(trial) }));
    if (dots.every(({ y }) => y === null)) return [];
    const plot = curvePlot({
      x: numberAxis("lambda", { type: "log", ticks, tickFormat: formatTick }),
      yLabel,
      curves: [{ points: dots.map(({ x, y }) => ({ x, estimate: y })) }],
      dots,
      marks: ({ Plot }) => [Plot.ruleX([lambda], { stroke: COLOURS.grey, strokeDasharray: "5 4" })],
    });
    return [{ title, plot }];
  };
  return {
    kind: "figure",
    name: "lambda",
    title: "The choice of lambda",
    caption: `At each lambda the equations are solved from the smoothed path and predict the next ${horizon} reports. The error is in units of the reports' variance. The largest lambda within 2% of the least error is chosen. Where beta changes among lambdas that predict alike, its level is in doubt.`,
    legend: [{ label: "Chosen", colour: COLOURS.grey, shape: "dashed" }],
    plot: [
      ...panel("Forward prediction error", "Mean squared error", ({ forwardError }) => forwardError),
      ...panel("Mean transmission rate", `beta (${perUnit(timeUnit)})`, ({ meanBeta }) => meanBeta),
    ],
  };
}

export function profilingReport(result: FitResult): MethodReport {
  const details = result.details as ProfilingDetails;
  const { lambda, lambdaSearch, pathDf } = details;
  const source = result.provenance.options.lambda === undefined ? "chosen by forward prediction" : "as given";
  const freedom =
    pathDf < 0.5
      ? "The path is all but an exact solution, as in trajectory matching."
      : `The path strays from them with the freedom of ${formatNumber(pathDf, 2)} more parameters.`;
  const sentence = `The equations have weight lambda = ${formatNumber(lambda)}, ${source}. ${freedom}`;
  const caution =
    "The fitted counts above come from this path, which has seen each count: they are no test of prediction, and give no likelihood to compare with other methods.";
  const figures = lambdaSearch.length > 1 ? [searchFigure(result, details)] : [];
  return {
    summary: wrapText(sentence),
    sections: [{ title: "Generalized profiling", blocks: [`${sentence} ${caution}`, ...figures] }],
  };
}
