// The coupling of a batch's places, for the terminal, the overview page and CSV.
import type { Coupling } from "../methods/tsir/coupling/result.ts";
import { scatterPlot } from "./regression/scatter.ts";
import { formatCsv } from "./toolkit/csv.ts";
import { COLOURS } from "./toolkit/palette.ts";
import type { Figure, OutputFile, Section } from "./toolkit/section.ts";
import { formatInterval, formatLogLik, formatPercent } from "./toolkit/text.ts";

export function describeCoupling({ kind, level, parameters, logLik, uncoupledLogLik }: Coupling): string {
  const { strength, sizeExponent, distanceExponent } = parameters;
  const exponent = (value: typeof strength): string =>
    formatInterval(value) + (value.fixed ? " (fixed)" : "");
  const gravity = (): string => {
    const bySize = `to a place of 100,000. This grows with the place's size to the power ${exponent(sizeExponent)}`;
    return distanceExponent.fixed && distanceExponent.estimate === 0
      ? `each infection elsewhere adds that many infectives ${bySize}`
      : `each infection 100 km away adds that many infectives ${bySize}, and falls with distance to the power ${exponent(distanceExponent)}`;
  };
  const meaning =
    kind === "plain" ? "each infection elsewhere adds that many infectives to a place" : gravity();
  return `The strength of ${kind} coupling, with its ${formatPercent(level)} interval, is ${formatInterval(strength)}: ${meaning}. Coupling raises the log likelihood by ${formatLogLik(Math.max(0, logLik - uncoupledLogLik))}.`;
}

function strengthFigure({ parameters, places, level }: Coupling): Figure[] {
  const dots = places
    .filter(({ strength }) => strength.estimate > 0)
    .map(({ population, strength }) => ({ ...strength, x: population, y: strength.estimate }));
  if (dots.length === 0) return [];
  const sizes = places.map(({ population }) => population);
  const common = [Math.min(...sizes), Math.max(...sizes)].map((x) => ({
    x,
    y: parameters.strength.estimate,
  }));
  const absent = places.length - dots.length;
  return [
    {
      kind: "figure",
      name: "coupling",
      title: "Each place's own coupling strength",
      caption: `With ${formatPercent(level)} intervals; one that reaches the foot of the plot includes 0. If one strength suits all places, most intervals cross the line. Places that never fade out say little.${absent > 0 ? ` Not shown: ${absent} whose estimate is 0.` : ""}`,
      legend: [
        { label: "One place", colour: COLOURS.ink, shape: "dot" },
        { label: "All together", colour: COLOURS.blue, shape: "line" },
      ],
      plot: scatterPlot({
        x: { label: "Population", log: true },
        y: { label: "Strength", log: true },
        dots,
        lines: [{ points: common, colour: COLOURS.blue }],
      }),
    },
  ];
}

export function couplingSection(coupling: Coupling, by: string): Section {
  const rows = coupling.places.map(({ name, population, returns, imports, strength }) => [
    name,
    population,
    returns,
    imports,
    formatInterval(strength),
  ]);
  return {
    title: "Coupling",
    blocks: [
      describeCoupling(coupling),
      ...strengthFigure(coupling),
      {
        kind: "table",
        header: [by, "Population", "Returns", "Imports", "Own strength"],
        rows,
        caption:
          "Returns are reports with cases that follow one with none. Imports are the mean number of infectives in a generation who come from the other places, at the common strength.",
      },
    ],
  };
}

export function couplingFile({ places }: Coupling): OutputFile {
  const header = ["name", "population", "returns", "imports", "strength", "strength.lower", "strength.upper"];
  const rows = places.map(({ name, population, returns, imports, strength: { estimate, lower, upper } }) => [
    name,
    population,
    returns,
    imports,
    estimate,
    lower,
    upper,
  ]);
  return { name: "coupling.csv", content: formatCsv(header, rows) };
}
