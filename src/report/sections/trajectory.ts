import { counted, formatNumber } from "../../common/wording.ts";
import type { FitResult } from "../../methods/result.ts";
import type { StartRow, TrajectoryDetails } from "../../methods/trajectory/details.ts";
import type { BandName } from "../../methods/trajectory/options.ts";
import { curveFigure } from "../fit/curve-figure.ts";
import { isOnRidge } from "../fit/doubts.ts";
import { fittedColumns, samplingNote } from "../fit/fitted.ts";
import type { MethodReport } from "../method-report.ts";
import { timeAxis } from "../toolkit/axes.ts";
import { COLOURS } from "../toolkit/palette.ts";
import type { Block, Figure } from "../toolkit/section.ts";
import { formatBounds, formatInterval, wrapText } from "../toolkit/text.ts";

const BAND_IN_WORDS: Readonly<Record<BandName, string>> = {
  delta: "by the delta method",
  normal: "from normal draws of the parameters",
  weighted: "from normal draws of the parameters, weighted by their likelihood",
};
const MOST_STARTS_SHOWN = 12;

function trajectoryFigures(result: FitResult, trajectory: TrajectoryDetails["trajectory"]): Figure[] {
  const { bands, effectiveDraws } = trajectory;
  const draws =
    effectiveDraws === null || bands !== "weighted"
      ? ""
      : ` (worth ${counted(Math.round(effectiveDraws), "draw")})`;
  return fittedColumns(result).map(({ column, rows, suffix }) => {
    const means = trajectory.rows.filter((row) => row.column === column);
    const caption = `The expected report, with its band ${BAND_IN_WORDS[bands]}${draws}. It leaves out the scatter of the reports, so many lie outside it. ${samplingNote(rows)}`;
    return curveFigure({
      name: `trajectory${suffix}`,
      title: `Mean trajectory: ${column}`,
      caption: caption.trim(),
      level: result.level,
      lineLabel: "Mean",
      bandLabel: "interval of the mean",
      x: timeAxis(result.provenance.data.clock),
      yLabel: column,
      curves: [{ points: means.map((row, i) => ({ ...row, x: rows[i].reportTime })), colour: COLOURS.green }],
      dots: rows.map(({ reportTime, observed }) => ({ x: reportTime, y: observed })),
      zero: true,
    });
  });
}

function outbreakSentences(result: FitResult): string[] {
  const { derived, provenance } = result;
  const { peakTime, peakPrevalence, finalSize } = derived;
  const { describe } = timeAxis(provenance.data.clock);
  const when = peakTime && describe(Number(peakTime.estimate.toFixed(1)));
  const format = isOnRidge(result) ? formatBounds : formatInterval;
  const [height, size] = [peakPrevalence, finalSize].map((each) => each && format(each));
  return [
    when && height && `The number infected peaks around ${when}, at ${height}.`,
    size && `By the end of the outbreak, ${size} have been infected, reported or not.`,
  ].flatMap((sentence) => sentence || []);
}

function agreementOf(starts: readonly StartRow[]): string[] {
  const reached = starts.filter(({ reachedBest }) => reachedBest).length;
  return starts.length > 1 ? [`${reached} of ${starts.length} starts reached the best optimum.`] : [];
}

function startsBlocks(starts: readonly StartRow[]): Block[] {
  if (starts.every(({ reachedBest }) => reachedBest)) return agreementOf(starts);
  const ranked = starts.toSorted((a, b) => (b.logLik ?? -Number.MAX_VALUE) - (a.logLik ?? -Number.MAX_VALUE));
  const best = ranked[0].logLik ?? 0;
  const names = Object.keys(ranked[0].parameters);
  const rows = ranked
    .slice(0, MOST_STARTS_SHOWN)
    .map(({ logLik, parameters }) => [
      logLik === null ? "could not be run" : (best - logLik).toFixed(2),
      ...names.map((name) => (logLik === null ? null : formatNumber(parameters[name]))),
    ]);
  const caption = `Where ${rows.length < starts.length ? `the best ${rows.length}` : "the"} starts ended.`;
  return [
    ...agreementOf(starts),
    { kind: "table", header: ["Log likelihood below the best", ...names], rows, caption },
  ];
}

export function trajectoryReport(result: FitResult): MethodReport {
  const { intervals, trajectory, starts = [] } = result.details as Partial<TrajectoryDetails>;
  if (!trajectory) return {};
  const outbreak = outbreakSentences(result);
  const source =
    intervals === "profile"
      ? "The intervals of the parameters are from likelihood profiles."
      : "The intervals of the parameters are from the curvature of the likelihood, or from a profile where that would mislead.";
  return {
    summary: wrapText([...outbreak, source, ...agreementOf(starts)].join(" ")),
    sections: [
      {
        title: "Trajectory",
        blocks: [
          ...(outbreak.length > 0 ? [outbreak.join(" ")] : []),
          ...trajectoryFigures(result, trajectory),
        ],
      },
      { title: "Search", blocks: [source, ...startsBlocks(starts)] },
    ],
  };
}
