// What the particle filter says of a fit: where it struggles, the hidden states, and the model left to itself.
import { counted, formatNumber } from "../../common/wording.ts";
import { describeReport } from "../../data/series.ts";
import type { FitResult } from "../../methods/result.ts";
import type { ParticleDetails } from "../../methods/shared/particle-fit/details.ts";
import { curveFigure } from "../fit/curve-figure.ts";
import { timeAxis } from "../toolkit/axes.ts";
import { curvePlot } from "../toolkit/curve-plot.ts";
import { COLOURS } from "../toolkit/palette.ts";
import type { Block, Figure, LegendEntry, Section } from "../toolkit/section.ts";
import { formatLogLik, formatPercent } from "../toolkit/text.ts";

const MOST_STATES_SHOWN = 12;
const RUN_COLOURS = [COLOURS.red, COLOURS.green, COLOURS.purple];
/** Over more reports than this, several runs are a tangle. */
const LONG_SERIES = 100;

function filterFigures(
  { fitted, provenance: { data } }: FitResult,
  { filter, benchmarks }: ParticleDetails,
): Figure[] {
  const { reports, particles, replicates, dt } = filter;
  const x = timeAxis(data.clock);
  const countedAt = new Set(fitted.filter((row) => row.observed !== null).map(({ time }) => time));
  const observed = [...reports.keys()].filter((r) => countedAt.has(reports[r].time));
  const course = (
    read: (row: (typeof reports)[number]) => number | null,
  ): { x: number; estimate: number | null }[] =>
    reports.map((row, r) => ({ x: data.rows[r].time, estimate: countedAt.has(row.time) ? read(row) : null }));
  const worst = observed.reduce(
    (a, b) => (reports[b].effectiveSize < reports[a].effectiveSize ? b : a),
    observed[0] ?? 0,
  );
  const rival: LegendEntry[] =
    benchmarks.length > 0 ? [{ label: "Autoregression", colour: COLOURS.orange, shape: "line" }] : [];
  return [
    {
      kind: "figure",
      name: "effective-size",
      title: "Effective sample size of the filter",
      caption: `How many of ${counted(particles, "particle")} carry weight at each report, averaged over ${counted(replicates, "filter")} with a time step of ${formatNumber(dt)}. It drops where a count surprises the model; the least is ${formatNumber(reports[worst].effectiveSize)}, in ${describeReport(data.rows[worst])}.`,
      plot: curvePlot({
        x,
        yLabel: "Particles",
        curves: [{ points: course((row) => row.effectiveSize) }],
        zero: true,
        height: 220,
      }),
    },
    {
      kind: "figure",
      name: "conditional-loglik",
      title: "Log likelihood of each report",
      caption: `Each report given those before it. Large counts score lower under any model${rival.length > 0 ? ", so look for stretches where the model falls below the autoregression" : ""}.`,
      legend: [{ label: "Model", colour: COLOURS.blue, shape: "line" }, ...rival],
      plot: curvePlot({
        x,
        yLabel: "Log likelihood",
        curves: [
          ...rival.map(({ label, colour }) => ({
            points: course((row) => row.benchmarkLogLik),
            label,
            colour,
          })),
          { points: course((row) => row.logLik), label: "Model" },
        ],
        height: 240,
      }),
    },
  ];
}

function benchmarkBlocks({ logLik, df, aic }: FitResult, { benchmarks }: ParticleDetails): Block[] {
  if (benchmarks.length === 0 || logLik === null || aic === null) return [];
  const rows = [
    { name: "This model", logLik, df, aic },
    ...benchmarks.map((each) => ({ ...each, name: `Autoregression, ${each.name}` })),
  ];
  return [
    {
      kind: "table",
      header: ["Model", "Log likelihood", "Parameters", "AIC"],
      rows: rows.map((row) => [row.name, formatLogLik(row.logLik), row.df, formatLogLik(row.aic)]),
      caption:
        "A negative binomial autoregression predicts each count from the last ones, and knows no epidemiology. A lower AIC is better: a model far above these misses something in the data.",
    },
  ];
}

function statesFigures(
  { level, provenance }: FitResult,
  { states }: ParticleDetails,
  givenEstimates: boolean,
): Figure[] {
  if (states.length === 0) return [];
  const x = timeAxis(provenance.data.clock);
  const uncertainty = givenEstimates
    ? "The bands take the parameters as known."
    : "The bands carry the uncertainty of the parameters too.";
  const cut =
    states.length > MOST_STATES_SHOWN
      ? ` The first ${MOST_STATES_SHOWN} are shown; result.json has all.`
      : "";
  return [
    {
      kind: "figure",
      name: "states",
      title: "Smoothed states",
      caption: `Each compartment in the middle of each report, given the whole series. ${uncertainty}${cut}`,
      legend: [
        { label: "Mean", colour: COLOURS.blue, shape: "line" },
        { label: `${formatPercent(level)} interval`, colour: COLOURS.blue, shape: "band" },
      ],
      plot: states.slice(0, MOST_STATES_SHOWN).map(({ name, course }) => ({
        title: name,
        plot: curvePlot({
          x,
          yLabel: "People",
          curves: [{ points: course.map((row) => ({ ...row, x: row.time })) }],
        }),
      })),
    },
  ];
}

function simulationFigures(
  { level, fitted, provenance: { data } }: FitResult,
  { simulations }: ParticleDetails,
): Figure[] {
  return simulations
    .filter(({ rows }) => rows.length > 0)
    .map(({ column, rows }) => {
      const isLong = rows.length > LONG_SERIES;
      const colours = RUN_COLOURS.slice(0, isLong ? 1 : rows[0].runs.length);
      const figure = curveFigure({
        name: simulations.length > 1 ? `simulations-${column}` : "simulations",
        title: `Simulations against the data: ${column}`,
        caption:
          "The fitted model run from its start, with no help from the counts. Single runs should look like the data in size, spacing and raggedness; they need not peak at the same times.",
        level,
        lineLabel: "Median",
        bandLabel: "of the runs",
        x: timeAxis(data.clock),
        yLabel: column,
        curves: [
          {
            points: rows.map((row, r) => ({ ...row, x: data.rows[r].time, estimate: row.median })),
            label: "Median",
          },
          ...colours.map((colour, k) => ({
            points: rows.map(({ runs }, r) => ({ x: data.rows[r].time, estimate: runs[k] })),
            label: `Run ${k + 1}`,
            colour,
          })),
        ],
        dots: fitted
          .filter((row) => row.column === column)
          .map(({ observed }, r) => ({ x: data.rows[r].time, y: observed })),
        zero: true,
        scale: isLong && rows.every(({ lower, runs }) => Math.min(lower, ...runs) >= 0) ? "sqrt" : "linear",
      });
      const runs = colours.map(
        (colour, k): LegendEntry => ({ label: `Run ${k + 1}`, colour, shape: "line" }),
      );
      return { ...figure, legend: [...(figure.legend ?? []), ...runs] };
    });
}

/** `givenEstimates` is true where the states were smoothed at the estimates alone. */
export function filterSections(result: FitResult, givenEstimates: boolean): Section[] {
  const details = result.details as ParticleDetails;
  return [
    {
      title: "Filter diagnostics",
      blocks: [...filterFigures(result, details), ...benchmarkBlocks(result, details)],
    },
    {
      title: "States and simulations",
      blocks: [...statesFigures(result, details, givenEstimates), ...simulationFigures(result, details)],
    },
  ];
}

export function benchmarkSentences({ aic, details }: FitResult): string[] {
  const { benchmarks } = details as ParticleDetails;
  if (aic === null || benchmarks.length === 0) return [];
  const lead = Math.min(...benchmarks.map((each) => each.aic)) - aic;
  return [
    `In AIC the model is ${formatLogLik(Math.abs(lead))} ${lead >= 0 ? "better" : "worse"} than a negative binomial autoregression.`,
  ];
}
