import type { Interval } from "../../methods/result.ts";
import { formatTick } from "./axes.ts";
import { bandDomain } from "./band.ts";
import { COLOURS } from "./palette.ts";
import type { PlotRecipe } from "./section.ts";
import { hasInterval, shorten } from "./text.ts";

const LONGEST_LABEL = 25;
const CHARACTER_WIDTH = 7.5;
const ROW_HEIGHT = 20;

export interface IntervalRow extends Interval {
  label: string;
  colour?: string;
}

/** A dot with its interval for each row, on one scale. The axis also takes in the values to `include`. */
export function intervalPlot(
  given: readonly IntervalRow[],
  xLabel: string,
  include: readonly number[] = [],
): PlotRecipe {
  const rows = given.map((row, x) => ({ colour: COLOURS.blue, ...row, x }));
  // An open interval needs room in which to run off the plot.
  const beyond = rows.map(({ estimate, lower, upper }) =>
    lower !== null && upper === null ? 1.5 * estimate : null,
  );
  const [least, most] = bandDomain(rows, [...include, ...beyond]);
  const labels = rows.map(({ label }) => shorten(label, LONGEST_LABEL));
  return ({ Plot, width }) => ({
    height: 60 + ROW_HEIGHT * rows.length,
    marginTop: 8,
    marginLeft: 16 + CHARACTER_WIDTH * Math.max(...labels.map(({ length }) => length)),
    x: { label: xLabel, domain: [least, most], grid: true, ticks: width / 120, tickFormat: formatTick },
    y: { type: "point", label: null, tickSize: 0, tickFormat: (x: number) => labels[x] },
    color: { type: "identity" },
    marks: [
      Plot.ruleY(rows.filter(hasInterval), {
        y: "x",
        x1: ({ lower }) => Math.max(least, lower ?? least),
        x2: ({ upper }) => Math.min(most, upper ?? most),
        stroke: "colour",
        strokeWidth: 1.8,
      }),
      Plot.dot(rows, { y: "x", x: "estimate", fill: "colour", r: 3.5 }),
    ],
  });
}
