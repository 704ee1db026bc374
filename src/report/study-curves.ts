import type { StudyCurve, StudyResult } from "../workflows/study/result.ts";
import { groupBy, inScenario, methodColours } from "./study-performance.ts";
import { formatTick, numberAxis } from "./toolkit/axes.ts";
import { bandDomain, bandRunsOff, type Curve } from "./toolkit/band.ts";
import { type CurvePlot, curvePlot } from "./toolkit/curve-plot.ts";
import { COLOURS, colourOf } from "./toolkit/palette.ts";
import type { Figure, LegendEntry, Panel } from "./toolkit/section.ts";

const TRUTH: LegendEntry = { label: "Truth", colour: COLOURS.ink, shape: "dashed" };
/** More reports than this are too many for a small panel, where the quantity swings with the seasons. */
const MOST_SWINGING_POINTS = 78;
const TOP_DEVIANCE = 8;

function swings(points: StudyCurve["points"]): boolean {
  const isPeak = (i: number): boolean =>
    points[i].truth > points[i - 1]?.truth && points[i].truth >= points[i + 1]?.truth;
  return [...points.keys()].filter(isPeak).length > 4;
}

/** For each scenario and quantity that changes over time, a panel for each method. */
export function curveFigures(result: StudyResult): Figure[] {
  const colours = methodColours(result);
  return groupBy(result.details.curves, ({ scenario, quantity }) => [scenario, quantity]).map((group) => {
    const [{ scenario, quantity, points: all }] = group;
    const isCut = !/deviation/i.test(quantity) && all.length > MOST_SWINGING_POINTS && swings(all);
    const until = isCut ? all[MOST_SWINGING_POINTS].time : Infinity;
    const plots = group.map(({ method, points }): CurvePlot => {
      const shown = points.filter(({ time }) => time < until);
      const curves: Curve[] = [
        {
          label: method,
          colour: colours.get(method),
          points: shown.map((point) => ({ ...point, x: point.time })),
        },
        { ...TRUTH, dashed: true, points: shown.map(({ time, truth }) => ({ x: time, estimate: truth })) },
      ];
      return { x: numberAxis("Time"), yLabel: quantity, curves };
    });
    // The axis follows the truth, so that one wild method does not flatten the others.
    const spread = group.flatMap(({ points }) =>
      points
        .filter(({ time }) => time < until)
        .map(({ time, truth, estimate, lower, upper }) => {
          return {
            x: time,
            estimate: truth,
            lower: Math.min(lower, estimate),
            upper: Math.max(upper, estimate),
          };
        }),
    );
    const domain = bandDomain(spread);
    const notes = [
      "The mean estimate over the runs, in a band that holds the middle 90% of them.",
      ...(isCut ? [`The first ${MOST_SWINGING_POINTS} reports are shown.`] : []),
      ...(bandRunsOff(spread, domain) ? ["Some estimates go beyond the edge of the plot."] : []),
    ];
    const where = inScenario(result, scenario);
    return {
      kind: "figure",
      name: `curves-${quantity}${where}`,
      title: `${quantity} over time${where}`,
      caption: notes.join(" "),
      legend: [TRUTH],
      plot: plots.map((plot, i) => ({ title: group[i].method, plot: curvePlot({ ...plot, domain }) })),
    };
  });
}

export function kindsFigures({ details: { kindsOfCurve } }: StudyResult): Figure[] {
  if (!kindsOfCurve) return [];
  const kinds = ["prevalence", "mortality", "incidence"] as const;
  const panels = kindsOfCurve.map(({ title, points }): Panel => {
    const curves = kinds.map((kind, i): Curve => {
      return {
        label: kind,
        colour: colourOf(i),
        points: points.map((point) => ({ x: point.time, estimate: point[kind] })),
      };
    });
    return { title, plot: curvePlot({ x: numberAxis("Generations"), yLabel: "People", curves, zero: true }) };
  });
  return [
    {
      kind: "figure",
      name: "kinds-of-curve",
      title: "Prevalence, mortality and incidence",
      caption:
        "Deterministic solutions. Prevalence is I at the end of a report; mortality and incidence are the removals and infections during it.",
      legend: kinds.map((label, i) => ({ label, colour: colourOf(i), shape: "line" })),
      plot: panels,
    },
  ];
}

/** The profiles of the first run, with the methods on common axes. */
export function profileFigures(result: StudyResult): Figure[] {
  const colours = methodColours(result);
  const scored = result.details.profiles.filter(({ name }) =>
    result.rows.some(({ quantity }) => quantity === name),
  );
  return groupBy(scored, ({ scenario }) => [scenario]).map((inOne) => {
    const panels = groupBy(inOne, ({ name }) => [name]).map((profiles): Panel => {
      const lines = profiles.map(({ method, points }) => {
        const top = Math.max(...points.map(({ logLik }) => logLik));
        const all = points
          .map(({ value, logLik }) => ({ value, deviance: 2 * (top - logLik) }))
          .sort((a, b) => a.value - b.value);
        const isNear = (i: number): boolean => all[i]?.deviance <= TOP_DEVIANCE;
        return {
          stroke: colours.get(method),
          points: all.filter((_, i) => isNear(i - 1) || isNear(i) || isNear(i + 1)),
        };
      });
      return {
        title: profiles[0].name,
        plot: ({ Plot }) => ({
          x: { label: profiles[0].name, ticks: 4, tickFormat: formatTick },
          y: { label: "Deviance", domain: [0, TOP_DEVIANCE], ticks: 4, grid: true },
          marks: [
            Plot.ruleX([profiles[0].truth], { stroke: TRUTH.colour, strokeDasharray: "5 4" }),
            ...lines.map(({ stroke, points }) =>
              Plot.line(points, {
                x: "value",
                y: "deviance",
                stroke,
                strokeWidth: 1.8,
                curve: "monotone-x",
                clip: true,
              }),
            ),
          ],
        }),
      };
    });
    const where = inScenario(result, inOne[0].scenario);
    const methods = [...new Set(inOne.map(({ method }) => method))];
    return {
      kind: "figure",
      name: `profiles${where}`,
      title: `Profiles of the first run${where}`,
      caption: "Twice the fall of the profile log likelihood from its maximum.",
      legend: [
        ...methods.map(
          (label): LegendEntry => ({ label, colour: colours.get(label) ?? COLOURS.blue, shape: "line" }),
        ),
        TRUTH,
      ],
      plot: panels,
    };
  });
}
