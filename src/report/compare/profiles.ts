import type { Profile } from "../../methods/result.ts";
import { criticalValue } from "../../numerics/special.ts";
import type { ComparedFit } from "../../workflows/compare/compare.ts";
import { COLOURS } from "../toolkit/palette.ts";
import { profilePlot } from "../toolkit/profile-plot.ts";
import type { Block, Panel } from "../toolkit/section.ts";
import { formatPercent } from "../toolkit/text.ts";
import { legendOf, styleOf } from "./figures.ts";
import { namesOf } from "./wording.ts";

const profilesOf = ({ details }: ComparedFit): Profile[] =>
  (details.profiles ?? []).filter(({ points }) => points.length > 0);

/** A panel for each parameter, with the profile of each fit that has one. */
export function profileBlocks(fits: readonly ComparedFit[]): Block[] {
  const [{ level }] = fits;
  const cutOff = -(criticalValue(level) ** 2) / 2;
  const profiled = fits
    .map((fit, i) => ({ style: styleOf(fit, i), profiles: profilesOf(fit) }))
    .filter(({ profiles }) => profiles.length > 0);
  const names = new Set(profiled.flatMap(({ profiles }) => profiles.map(({ name }) => name)));
  const panels = [...names].map((name): Panel => {
    const lines = profiled.flatMap(({ style, profiles }) =>
      profiles.filter((profile) => profile.name === name).map((profile) => ({ ...style, profile })),
    );
    return { title: name, plot: profilePlot(lines, cutOff) };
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
