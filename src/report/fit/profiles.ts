import type { FitResult, Profile } from "../../methods/result.ts";
import { formatTick, numberAxis } from "../toolkit/axes.ts";
import { curvePlot } from "../toolkit/curve-plot.ts";
import { COLOURS } from "../toolkit/palette.ts";
import type { Block, LegendEntry, Panel, Section } from "../toolkit/section.ts";
import { formatPercent } from "../toolkit/text.ts";

/** How far below the peak the axis goes, in multiples of the drop to the cut-off. */
const DEPTH = 4;

function titleOf({ name, lowerEnd, upperEnd }: Profile): string {
  const open = [lowerEnd === "open" && "below", upperEnd === "open" && "above"].filter(Boolean);
  return open.length > 0 ? `${name} (open ${open.join(" and ")})` : name;
}

function panelOf(profile: Profile): Panel {
  const sorted = profile.points.toSorted((a, b) => a.value - b.value);
  const peak = sorted.reduce((most, { logLik }) => Math.max(most, logLik), profile.cutOff);
  const cutOff = profile.cutOff - peak;
  const floor = DEPTH * Math.min(cutOff, -0.5);
  const all = sorted.map(({ value, logLik }) => ({ x: value, y: logLik - peak }));
  // A line that leaves the plot is cut where it does, so that its slope stays true.
  const points = all.flatMap((point, i) => {
    if (point.y >= floor) return [{ x: point.x, estimate: point.y }];
    const exit = (inside?: typeof point): { x: number; estimate: number }[] => {
      if (!inside || inside.y < floor) return [];
      const share = (floor - inside.y) / (point.y - inside.y);
      return [{ x: inside.x + share * (point.x - inside.x), estimate: floor }];
    };
    return [...exit(all[i - 1]), ...exit(all[i + 1])];
  });
  const [least, greatest] = [points[0]?.x, points.at(-1)?.x ?? 0];
  const wide = least > 0 && greatest > 100 * least;
  const powers = (): number[] => {
    const [from, to] = [Math.ceil(Math.log10(least)), Math.floor(Math.log10(greatest))];
    const step = Math.ceil((to - from + 1) / 4);
    return Array.from({ length: Math.floor((to - from) / step) + 1 }, (_, i) => 10 ** (from + i * step));
  };
  const plot = curvePlot({
    x: numberAxis(profile.name, wide ? { type: "log", ticks: powers(), tickFormat: formatTick } : {}),
    yLabel: "Log likelihood, less its peak",
    curves: [{ points }],
    dots: all.filter(({ y }) => y >= floor),
    references: [cutOff],
    domain: [floor, -0.04 * floor],
  });
  return { title: titleOf(profile), plot };
}

function endSentences({ name, lowerEnd, upperEnd }: Profile): string[] {
  return Object.entries({ lower: lowerEnd, upper: upperEnd }).flatMap(([side, end]) => {
    if (end === "open")
      return [`The profile of ${name} stays above the cut-off: the data give it no ${side} limit.`];
    return end === "bound"
      ? [`The ${side} end for ${name} is the edge of its allowed range, not set by the data.`]
      : [];
  });
}

export function profilesSection({ details, level }: FitResult): Section {
  const [profiles, slices] = [details.profiles, details.slices].map((list = []) =>
    list.filter(({ points }) => points.length > 0),
  );
  const legend: LegendEntry[] = [
    { label: "Log likelihood", colour: COLOURS.blue, shape: "line" },
    { label: `${formatPercent(level)} cut-off`, colour: COLOURS.grey, shape: "dashed" },
  ];
  const blocks: Block[] = [];
  if (profiles.length > 0) {
    blocks.push({
      kind: "figure",
      name: "profiles",
      title: "Likelihood profiles",
      caption:
        "The best fit at each value of one parameter, with the others fitted again. The interval holds the values above the cut-off.",
      legend,
      plot: profiles.map(panelOf),
    });
    const items = profiles.flatMap(endSentences);
    if (items.length > 0) blocks.push({ kind: "list", items });
  }
  if (slices.length > 0) {
    blocks.push({
      kind: "figure",
      name: "slices",
      title: "Likelihood slices",
      caption:
        "The fit as one parameter moves and the others stay at their estimates. Each should peak at the estimate. A slice is narrower than a profile, and gives no interval.",
      legend,
      plot: slices.map((slice) => ({ ...panelOf(slice), title: slice.name })),
    });
  }
  return { title: "Likelihood", blocks };
}
