import type { Profile } from "../../methods/result.ts";
import { criticalValue } from "../../numerics/special.ts";
import type { ComparedFit } from "../../workflows/compare/compare.ts";
import { formatTick, numberAxis } from "../toolkit/axes.ts";
import type { BandPoint } from "../toolkit/band.ts";
import { curvePlot } from "../toolkit/curve-plot.ts";
import { COLOURS } from "../toolkit/palette.ts";
import type { Block, Panel } from "../toolkit/section.ts";
import { formatPercent } from "../toolkit/text.ts";
import { legendOf, styleOf } from "./figures.ts";
import { namesOf } from "./wording.ts";

/** How far below the peak the axis goes, in multiples of the drop to the cut-off. */
const DEPTH = 3;

/** Below its own peak, down to a floor. */
function belowPeak({ points, cutOff }: Profile, floor: number): BandPoint[] {
  const peak = points.reduce((most, { logLik }) => Math.max(most, logLik), cutOff);
  const all = points
    .map(({ value, logLik }) => ({ x: value, estimate: logLik - peak }))
    .sort((a, b) => a.x - b.x);
  return all.flatMap((point, i) => {
    if (point.estimate >= floor) return [point];
    const inside = [all[i - 1], all[i + 1]].filter((other) => other?.estimate >= floor);
    return inside.map(({ x, estimate }) => ({
      x: x + ((floor - estimate) / (point.estimate - estimate)) * (point.x - x),
      estimate: floor,
    }));
  });
}

const profilesOf = ({ details }: ComparedFit): Profile[] =>
  (details.profiles ?? []).filter(({ points }) => points.length > 0);

/** A panel for each parameter, with the profile of each fit that has one. */
export function profileBlocks(fits: readonly ComparedFit[]): Block[] {
  const [{ level }] = fits;
  const cutOff = -(criticalValue(level) ** 2) / 2;
  const floor = DEPTH * Math.min(cutOff, -0.5);
  const profiled = fits
    .map((fit, i) => ({ style: styleOf(fit, i), profiles: profilesOf(fit) }))
    .filter(({ profiles }) => profiles.length > 0);
  const names = new Set(profiled.flatMap(({ profiles }) => profiles.map(({ name }) => name)));
  const panels = [...names].map((name): Panel => {
    const curves = profiled.flatMap(({ style, profiles }) =>
      profiles
        .filter((profile) => profile.name === name)
        .map((profile) => ({ ...style, points: belowPeak(profile, floor) })),
    );
    const xs = curves.flatMap(({ points }) => points.map(({ x }) => x));
    const isWide = Math.min(...xs) > 0 && Math.max(...xs) > 30 * Math.min(...xs);
    const [from, to] = [Math.ceil(Math.log10(Math.min(...xs))), Math.floor(Math.log10(Math.max(...xs)))];
    const step = Math.ceil((to - from + 1) / 4);
    const powers = (): number[] =>
      Array.from({ length: Math.floor((to - from) / step) + 1 }, (_, i) => 10 ** (from + i * step));
    const x = numberAxis(name, isWide ? { type: "log", ticks: powers(), tickFormat: formatTick } : {});
    const yLabel = "Log likelihood, less its peak";
    return {
      title: name,
      plot: curvePlot({ x, yLabel, curves, references: [cutOff], domain: [floor, -0.04 * floor] }),
    };
  });
  const able = fits.filter(
    (fit) => profilesOf(fit).length === 0 && ["laplace", "trajectory", "if2"].includes(fit.method),
  );
  const hint = able.length > 0 ? [`For the profiles of ${namesOf(able)}, add --intervals profile.`] : [];
  if (panels.length === 0) return hint;
  const figure: Block = {
    kind: "figure",
    name: "profiles",
    title: "Likelihood profiles",
    caption:
      "The best fit at each value of one parameter. Each curve is drawn below its own peak, so compare where they lie and how wide they are, not how high. An interval holds the values above the cut-off.",
    legend: [
      ...legendOf(profiled.map(({ style }) => style)),
      { label: `${formatPercent(level)} cut-off`, colour: COLOURS.grey, shape: "dashed" },
    ],
    plot: panels,
  };
  return [figure, ...hint];
}
