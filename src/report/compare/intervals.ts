import type { ComparedFit } from "../../workflows/compare/compare.ts";
import { numbersOf } from "../batch-tables.ts";
import { formatTick, perUnit } from "../toolkit/axes.ts";
import { bandDomain } from "../toolkit/band.ts";
import type { Figure } from "../toolkit/section.ts";
import { formatPercent } from "../toolkit/text.ts";
import { hasInterval } from "./curves.ts";
import { styleOf } from "./figures.ts";

const LONGEST_LABEL = 28;

/** The mean of beta in each fit, with its interval: the level, on which methods differ most. */
export function levelFigure(fits: readonly ComparedFit[]): Figure[] {
  const rows = fits.flatMap((fit, x) => {
    const level = numbersOf(fit).get("meanBeta");
    return level ? [{ ...level, ...styleOf(fit, x), x }] : [];
  });
  if (rows.length < 2) return [];
  const [least, most] = bandDomain(rows, [
    0,
    ...rows.map(({ estimate, upper }) => (upper === null ? 1.5 * estimate : null)),
  ]);
  const labels = new Map(
    rows.map(({ x, label }) => [
      x,
      label.length > LONGEST_LABEL ? `${label.slice(0, LONGEST_LABEL - 1)}…` : label,
    ]),
  );
  const plot: Figure["plot"] = ({ Plot, width }) => ({
    height: 56 + 24 * rows.length,
    marginTop: 8,
    marginLeft: 16 + 7 * Math.max(...[...labels.values()].map(({ length }) => length)),
    x: {
      label: `Mean beta (${perUnit(fits[0].timeUnit)})`,
      domain: [least, most],
      grid: true,
      ticks: width / 120,
      tickFormat: formatTick,
    },
    y: { type: "point", label: null, tickSize: 0, tickFormat: (x: number) => labels.get(x) },
    color: { type: "identity" },
    marks: [
      Plot.ruleY(rows.filter(hasInterval), {
        y: "x",
        x1: ({ lower }) => Math.max(least, lower ?? least),
        x2: ({ upper }) => Math.min(most, upper ?? most),
        stroke: "colour",
        strokeWidth: 2,
      }),
      Plot.dot(rows, { y: "x", x: "estimate", fill: "colour", r: 4 }),
    ],
  });
  const caption = `The mean of beta over the reports, with its ${formatPercent(fits[0].level)} interval. One that reaches the edge goes on beyond it.`;
  return [{ kind: "figure", name: "level", title: "The level of transmission", caption, plot }];
}
