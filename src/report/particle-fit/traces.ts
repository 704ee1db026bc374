// Small multiples for what IF2's runs and MCMC's chains did.
import { clamp, quantiles } from "../../numerics/summaries.ts";
import { numberAxis } from "../toolkit/axes.ts";
import type { Domain } from "../toolkit/band.ts";
import { curvePlot } from "../toolkit/curve-plot.ts";
import { colourOf } from "../toolkit/palette.ts";
import type { LegendEntry, Panel } from "../toolkit/section.ts";

export interface TracePoint {
  x: number;
  value: number | null;
}

/** Values that span more than this factor are shown by their logarithm. */
const WIDE = 50;
const MOST_IN_LEGEND = 8;
const BINS = 30;

function scaleFor(values: readonly number[]): { shown(value: number): number; label: string } {
  const [least, greatest] = quantiles(values, [0, 1]);
  return least > 0 && greatest > WIDE * least
    ? { shown: Math.log10, label: "log10 of the value" }
    : { shown: (value) => value, label: "" };
}

export function traceLegend(noun: string, count: number): LegendEntry[] {
  const length = count > MOST_IN_LEGEND ? 0 : count;
  return Array.from({ length }, (_, i) => ({
    label: `${noun} ${i + 1}`,
    colour: colourOf(i),
    shape: "line",
  }));
}

/** A line for each run. With a `domain`, values beyond it lie on its edge. */
export function tracePanel(
  title: string,
  xLabel: string,
  runs: readonly (readonly TracePoint[])[],
  domain?: Domain,
): Panel {
  return {
    title,
    plot(view) {
      const { shown, label } = scaleFor(runs.flat().flatMap(({ value }) => value ?? []));
      const curves = runs.map((run, i) => ({
        colour: colourOf(i),
        points: run.map(({ x, value }) => ({ x, estimate: value === null ? null : shown(value) })),
      }));
      return curvePlot({ x: numberAxis(xLabel), yLabel: label, curves, domain })(view);
    },
  };
}

export function histogramPanel(title: string, values: readonly number[]): Panel {
  return {
    title,
    plot(view) {
      const { shown, label } = scaleFor(values);
      const all = values.map(shown);
      const [from, to] = quantiles(all, [0.001, 0.999]);
      const width = (to - from) / BINS || 1;
      const shares = new Array<number>(BINS).fill(0);
      for (const value of all)
        shares[clamp(Math.floor((value - from) / width), 0, BINS - 1)] += 100 / all.length;
      const points = shares.map((share, bin) => ({
        x: from + (bin + 0.5) * width,
        estimate: share,
        lower: 0,
        upper: share,
      }));
      return curvePlot({
        x: numberAxis(label),
        yLabel: "% of draws",
        curves: [{ points, steps: true }],
        zero: true,
      })(view);
    },
  };
}
