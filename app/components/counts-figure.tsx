import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { Series } from "../../src/index.ts";
import { timeAxis } from "../../src/report/toolkit/axes.ts";
import { curvePlot } from "../../src/report/toolkit/curve-plot.ts";
import type { Figure } from "../../src/report/toolkit/section.ts";
import { FigureView } from "./figure.tsx";

/** Beyond this many reports, dots would hide the line. */
const MOST_DOTTED = 120;

function countsFigure({ rows, clock, casesColumn }: Series): Figure {
  const missing = rows.some(({ cases }) => cases === null);
  return {
    kind: "figure",
    name: "counts",
    title: "The counts as they were read",
    caption: `Check that the dates and the size of the peaks are as you know them.${missing ? " Gaps are missing reports, which a fit skips." : ""}`,
    plot: curvePlot({
      x: timeAxis(clock),
      yLabel: casesColumn,
      curves: [{ label: casesColumn, points: rows.map(({ time, cases }) => ({ x: time, estimate: cases })) }],
      dots: rows.length <= MOST_DOTTED ? rows.map(({ time, cases }) => ({ x: time, y: cases })) : [],
      zero: true,
    }),
  };
}

export function CountsFigure({ series }: { series: Series }): JSX.Element {
  return <FigureView figure={useMemo(() => countsFigure(series), [series])} />;
}
