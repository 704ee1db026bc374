// What the fitted TSIR map does when it is run.

import { counted, formatNumber } from "../../common/wording.ts";
import { dateAt } from "../../data/clock.ts";
import type { FitResult } from "../../methods/result.ts";
import type { SimulatedRow, TsirDetails } from "../../methods/tsir/details.ts";
import { curveFigure } from "../fit/curve-figure.ts";
import { timeAxis } from "../toolkit/axes.ts";
import { formatCsv } from "../toolkit/csv.ts";
import { COLOURS } from "../toolkit/palette.ts";
import type { Block, Figure, OutputFile, Section } from "../toolkit/section.ts";

const PROCESS_IN_WORDS = {
  deterministic: "without noise",
  poisson: "with Poisson generations",
  negbin: "with negative binomial generations",
} as const;

function simulatedFigure(
  { fitted, level, provenance }: FitResult,
  rows: SimulatedRow[],
  figure: Pick<Figure, "name" | "title" | "caption">,
): Figure {
  return curveFigure({
    ...figure,
    level,
    x: timeAxis(provenance.data.clock),
    yLabel: `${fitted[0].column} (square-root scale)`,
    scale: "sqrt",
    zero: true,
    dots: fitted.map(({ time, observed }) => ({ x: time, y: observed })),
    curves: [{ points: rows.map((row) => ({ ...row, x: row.time })), colour: COLOURS.red }],
    lineLabel: rows.some(({ upper }) => upper !== null) ? "Mean of the simulations" : "Simulated",
    bandLabel: "of the simulations",
  });
}

const describeR2 = (r2: number | null): string =>
  r2 === null ? "" : ` Its squared correlation with the counts is ${r2.toFixed(2)}.`;

function forwardAlphaSentences({ forwardAlpha }: TsirDetails, { parameters }: FitResult): string[] {
  if (!forwardAlpha) return [];
  const [best, own] = [forwardAlpha.alpha, parameters.alpha.estimate].map((value) => formatNumber(value));
  if (forwardAlpha.atLimit) {
    return [
      `No alpha predicts best in forward simulation: the error is least at the lowest that was tried, ${best}, which only damps the epidemics. Try --fit-initial, or another --reconstruction.`,
    ];
  }
  const sbar = parameters.sbar.fixed ? "" : ` --set sbar=${formatNumber(parameters.sbar.estimate)}`;
  if (best === own) return [`The regression's alpha, ${own}, also predicts best in forward simulation.`];
  return [
    `Forward simulation without noise comes nearest the counts with alpha ${best}: its root mean square error is ${formatNumber(forwardAlpha.rmse)} cases, against ${formatNumber(forwardAlpha.regressionRmse)} with the regression's ${own}. For that fit, give --set alpha=${best}${sbar}.`,
  ];
}

export function simulationSection(result: FitResult, details: TsirDetails): Section {
  const { process, initial, restarts, forward, stepAhead, forwardR2, stepAheadR2 } = details.simulation;
  const start = `${formatNumber(initial.susceptibles)} susceptibles and ${formatNumber(initial.infections)} infections (${initial.fitted ? "fitted" : "as reconstructed"})`;
  const restarted =
    restarts.length > 0 ? `, and restarted from the data after ${counted(restarts.length, "fade-out")}` : "";
  const blocks = [
    simulatedFigure(result, forward, {
      name: "forward",
      title: "Forward simulation",
      caption: `The fitted model, run ${PROCESS_IN_WORDS[process]} from ${start}${restarted}. This is a hard test, since a small error in timing grows with each epidemic.${describeR2(forwardR2)}`,
    }),
    ...forwardAlphaSentences(details, result),
    simulatedFigure(result, stepAhead, {
      name: "step-ahead",
      title: "Simulation one step ahead",
      caption: `Each report from the one before, ${PROCESS_IN_WORDS[process]} and without reporting error.${describeR2(stepAheadR2)}`,
    }),
  ];
  return { title: "Simulation", blocks };
}

function globalSentence(exponent: number): string {
  const meaning =
    exponent > 0
      ? "above 0, so the fitted model is chaotic: nearby courses part, and no forward simulation can follow the data for long"
      : "not above 0, so the fitted model settles into a regular cycle";
  return `The global Lyapunov exponent, at the mean birth rate, is ${formatNumber(exponent, 2)} per generation. That is ${meaning}.`;
}

export function lyapunovSection({ level, provenance }: FitResult, details: TsirDetails): Section {
  const { global, alongData, window, local } = details.lyapunov;
  const sentences = [
    global !== null && globalSentence(global),
    alongData !== null && `Along the reconstructed series the exponent is ${formatNumber(alongData, 2)}.`,
  ].filter(Boolean);
  const blocks: Block[] = sentences.length > 0 ? [sentences.join(" ")] : [];
  const exponents = new Map(local.map(({ time, exponent }) => [time, exponent]));
  const points = details.reconstruction.rows.map(({ time }) => ({
    x: time,
    estimate: exponents.get(time) ?? null,
  }));
  if (local.length > 0) {
    blocks.push(
      curveFigure({
        name: "lyapunov",
        title: "Local Lyapunov exponent",
        caption: `The fastest growth of a small relative disturbance over the next ${counted(window, "generation")}. Where it is high, the course is hardest to predict. A window with no cases in some report has none.`,
        level,
        x: timeAxis(provenance.data.clock),
        yLabel: "Exponent (per generation)",
        curves: [{ points, colour: COLOURS.purple }],
        references: [0],
        lineLabel: "Local exponent",
      }),
    );
  }
  return { title: "Predictability", blocks };
}

export function simulationFile({ fitted, provenance }: FitResult, { simulation }: TsirDetails): OutputFile {
  const kinds = ["forward", "stepAhead"] as const;
  const rows = fitted.map(({ time, observed }, t) => [
    time,
    dateAt(provenance.data.clock, time),
    observed,
    ...kinds
      .map((kind) => simulation[kind][t])
      .flatMap(({ estimate, lower, upper }) => [estimate, lower, upper]),
  ]);
  const columns = kinds.flatMap((kind) => [kind, `${kind}Lower`, `${kind}Upper`]);
  return { name: "simulation.csv", content: formatCsv(["time", "date", "observed", ...columns], rows) };
}
