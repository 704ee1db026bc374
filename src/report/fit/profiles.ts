import type { FitResult, Profile } from "../../methods/result.ts";
import { COLOURS } from "../toolkit/palette.ts";
import { peakOf, profilePlot } from "../toolkit/profile-plot.ts";
import type { Block, LegendEntry, Panel, Section } from "../toolkit/section.ts";
import { formatPercent } from "../toolkit/text.ts";

function titleOf({ name, lowerEnd, upperEnd }: Profile): string {
  const open = [lowerEnd === "open" && "below", upperEnd === "open" && "above"].filter(Boolean);
  return open.length > 0 ? `${name} (open ${open.join(" and ")})` : name;
}

function panelOf(profile: Profile): Panel {
  return { title: titleOf(profile), plot: profilePlot([{ profile }], profile.cutOff - peakOf(profile)) };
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
