import { counted } from "../../common/wording.ts";
import type { If2Details, Run } from "../../methods/if2/details.ts";
import type { FitResult } from "../../methods/result.ts";
import { quantiles } from "../../numerics/summaries.ts";
import type { MethodReport } from "../method-report.ts";
import { benchmarkSentences, filterSections } from "../particle-fit/diagnostics.ts";
import { traceLegend, tracePanel } from "../particle-fit/traces.ts";
import { formatTick, numberAxis } from "../toolkit/axes.ts";
import type { Domain } from "../toolkit/band.ts";
import { curvePlot } from "../toolkit/curve-plot.ts";
import { COLOURS } from "../toolkit/palette.ts";
import type { Figure, Panel, Table } from "../toolkit/section.ts";
import { formatLogLik, wrapText } from "../toolkit/text.ts";

const MOST_RUNS_SHOWN = 12;
const MOST_PANELS = 17;

/** The first iterations of a cold start lie so far down that they would flatten the rest. */
function logLikDomain(runs: readonly Run[]): Domain | undefined {
  const values = runs.flatMap(({ trace }) => trace.flatMap(({ logLik }) => logLik ?? []));
  if (values.length < 2) return undefined;
  const [least, middle, greatest] = quantiles(values, [0, 0.4, 1]);
  const depth = Math.min(greatest - least, 5 * (greatest - middle)) || 1;
  return [greatest - 1.04 * depth, greatest + 0.04 * depth];
}

function tracesFigure({ runs: all, traced }: If2Details): Figure {
  const runs = all.slice(0, MOST_RUNS_SHOWN);
  const along = (
    read: (step: Run["trace"][number]) => number | null,
  ): { x: number; value: number | null }[][] =>
    runs.map(({ trace }) => trace.map((step) => ({ x: step.iteration, value: read(step) })));
  return {
    kind: "figure",
    name: "traces",
    title: "Convergence of the runs",
    caption:
      "The mean of the particles after each iteration. The runs should come together and level off as the perturbations shrink; a parameter that keeps wandering is one that the data say little about. The log likelihood here is that of the perturbed model, which is a little lower.",
    legend: traceLegend("Run", runs.length),
    plot: [
      tracePanel(
        "Log likelihood",
        "Iteration",
        along(({ logLik }) => logLik),
        logLikDomain(runs),
      ),
      ...traced.slice(0, MOST_PANELS).map((name, k) =>
        tracePanel(
          name,
          "Iteration",
          along(({ values }) => values[k]),
        ),
      ),
    ],
  };
}

function endsTable({ runs, warmStartLogLik }: If2Details): Table {
  const isPenalised = runs.some((run) => run.penalisedLogLik !== run.logLik);
  const shown = (value: number | null): string => (value === null ? "failed" : value.toFixed(2));
  const penalised = (cell: string): string[] => (isPenalised ? [cell] : []);
  const start = warmStartLogLik && [
    "The laplace fit",
    shown(warmStartLogLik.estimate),
    warmStartLogLik.standardError,
    ...penalised(""),
    "",
  ];
  return {
    kind: "table",
    header: [
      "Point",
      "Log likelihood",
      "Standard error",
      ...penalised("With the penalty"),
      "In the estimate",
    ],
    rows: [
      ...(start ? [start] : []),
      ...runs.map((run, i) => [
        `End of run ${i + 1}`,
        shown(run.logLik),
        run.standardError,
        ...penalised(shown(run.penalisedLogLik)),
        run.used ? "yes" : "no",
      ]),
    ],
    caption:
      "Each point is evaluated again by plain filters. The estimate is the mean of the runs, leaving out those that spoil it.",
  };
}

function profileFigures({ profiles = [], profilePoints = [] }: If2Details): Figure[] {
  const panels = profiles.map(({ name, points, cutOff }, p): Panel => {
    const peak = Math.max(...points.map(({ logLik }) => logLik));
    const isWide = points[0].value > 0 && points[points.length - 1].value > 100 * points[0].value;
    const plot = curvePlot({
      x: numberAxis(name, isWide ? { type: "log", ticks: 3, tickFormat: formatTick } : {}),
      yLabel: "Log likelihood, less its peak",
      curves: [{ points: points.map(({ value, logLik }) => ({ x: value, estimate: logLik - peak })) }],
      dots: profilePoints[p].points.map(({ value, logLik }) => ({ x: value, y: logLik - peak })),
      references: [cutOff - peak],
    });
    return { title: name, plot };
  });
  if (panels.length === 0) return [];
  return [
    {
      kind: "figure",
      name: "profile-points",
      title: "The points behind the profiles",
      caption:
        "Each dot is a run of iterated filtering with one parameter held. The profiles are smoothed through them, and each cut-off is lowered to allow for their scatter.",
      legend: [
        { label: "One run", colour: COLOURS.ink, shape: "dot" },
        { label: "Smoothed", colour: COLOURS.blue, shape: "line" },
        { label: "Cut-off", colour: COLOURS.grey, shape: "dashed" },
      ],
      plot: panels,
    },
  ];
}

function searchSentences(
  { logLik }: FitResult,
  { runs, iterations, particles, warmStartLogLik }: If2Details,
): string[] {
  const used = runs.filter((run) => run.used).length;
  const work = `${counted(runs.length, "run")} of ${counted(iterations, "iteration")} with ${counted(particles, "particle")}`;
  const sentences = [
    `IF2 made ${work}${runs.length > 1 ? `; the estimate is ${used > 1 ? `the mean of ${used}` : "the best"}` : ""}.`,
  ];
  if (warmStartLogLik && logLik !== null)
    sentences.push(
      `The particle log likelihood went from ${formatLogLik(warmStartLogLik.estimate)} at the laplace fit to ${formatLogLik(logLik)}.`,
    );
  return sentences;
}

export function if2Report(result: FitResult): MethodReport {
  const details = result.details as If2Details;
  const search = searchSentences(result, details);
  return {
    sections: [
      {
        title: "Iterated filtering",
        blocks: [search.join(" "), tracesFigure(details), endsTable(details), ...profileFigures(details)],
      },
      ...filterSections(result, true),
    ],
    summary: wrapText([...search, ...benchmarkSentences(result)].join(" ")),
  };
}
