import type { ComparedFit } from "../../workflows/compare/compare.ts";
import { numbersOf } from "../batch-tables.ts";
import { perUnit } from "../toolkit/axes.ts";
import { intervalPlot } from "../toolkit/interval-plot.ts";
import type { Figure } from "../toolkit/section.ts";
import { formatPercent } from "../toolkit/text.ts";
import { styleOf } from "./figures.ts";

/** The mean of beta in each fit, with its interval: the level, on which methods differ most. */
export function levelFigure(fits: readonly ComparedFit[]): Figure[] {
  const rows = fits.flatMap((fit, i) => {
    const level = numbersOf(fit).get("meanBeta");
    return level ? [{ ...level, ...styleOf(fit, i) }] : [];
  });
  if (rows.length < 2) return [];
  const plot = intervalPlot(rows, `Mean beta (${perUnit(fits[0].timeUnit)})`, [0]);
  const caption = `The mean of beta over the reports, with its ${formatPercent(fits[0].level)} interval. One that reaches the edge goes on beyond it.`;
  return [{ kind: "figure", name: "level", title: "The level of transmission", caption, plot }];
}
