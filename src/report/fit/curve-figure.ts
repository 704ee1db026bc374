import { bandRunsOff } from "../toolkit/band.ts";
import { type CurvePlot, curvePlot, domainOf } from "../toolkit/curve-plot.ts";
import { COLOURS } from "../toolkit/palette.ts";
import type { Figure, LegendEntry } from "../toolkit/section.ts";
import { formatPercent } from "../toolkit/text.ts";

interface CurveFigure extends CurvePlot, Pick<Figure, "name" | "title" | "caption"> {
  level: number;
  lineLabel?: string;
  /** What follows the level in the legend. */
  bandLabel?: string;
  /** True where the line is one of many that fit equally well. */
  arbitrary?: boolean;
}

/** An estimate with its band, whose legend and caption speak only of what is there. */
export function curveFigure(figure: CurveFigure): Figure {
  const { name, title, level, curves = [], dots, lineLabel = "Estimate", bandLabel = "interval" } = figure;
  const points = curves.flatMap((curve) => curve.points);
  const colour = curves[0]?.colour ?? COLOURS.blue;
  const legend: LegendEntry[] = [{ label: lineLabel, colour, shape: "line" }];
  if (dots) legend.unshift({ label: "Reported", colour: COLOURS.ink, shape: "dot" });
  if (points.some(({ lower, upper }) => (lower ?? upper ?? null) !== null)) {
    legend.push({ label: `${formatPercent(level)} ${bandLabel}`, colour, shape: "band" });
  }
  const runsOff = bandRunsOff(points, domainOf(figure))
    ? " Where the band reaches the edge of the plot it goes on beyond it, or has no end."
    : "";
  const ridge = figure.arbitrary
    ? " The line is only one of many that fit equally well: go by the band."
    : "";
  return {
    kind: "figure",
    name,
    title,
    caption: figure.caption + ridge + runsOff,
    legend,
    plot: curvePlot({ dotLabel: "Reported", ...figure }),
  };
}
