import { counted, formatNumber } from "../../common/wording.ts";
import type { PmcmcDetails } from "../../methods/pmcmc/details.ts";
import type { FitResult } from "../../methods/result.ts";
import { tracersOf } from "../../methods/shared/particle-fit/traced.ts";
import { estimatedIn, toValues } from "../../methods/shared/posterior.ts";
import { bindModel } from "../../model/bind.ts";
import type { Model } from "../../model/model.ts";
import type { Mixing } from "../../numerics/mixing.ts";
import { mean } from "../../numerics/summaries.ts";
import type { MethodReport } from "../method-report.ts";
import { benchmarkSentences, filterSections } from "../particle-fit/diagnostics.ts";
import { histogramPanel, traceLegend, tracePanel } from "../particle-fit/traces.ts";
import { formatCsv } from "../toolkit/csv.ts";
import type { Figure, OutputFile, Table } from "../toolkit/section.ts";
import { wrapText } from "../toolkit/text.ts";

const MOST_PANELS = 18;
/** The steps of one chain in a trace plot: with more, the last chain hides the others. */
const MOST_TRACED = 100;

interface Draw {
  chain: number;
  iteration: number;
  logLik: number;
  point: number[];
}

function drawsOf(points: readonly number[][], { chains, draws }: PmcmcDetails): Draw[] {
  const each = points.length / chains;
  return points.map((point, i) => ({
    chain: Math.floor(i / each) + 1,
    iteration: ((i % each) + 1) * draws.thin,
    logLik: draws.logLik[i],
    point,
  }));
}

/** On the natural scale, but for the coefficients of curves, which have none. */
function drawsFile(model: Model, draws: readonly Draw[]): OutputFile {
  const estimated = estimatedIn(model);
  const rows = draws.map(({ chain, iteration, logLik, point }) => {
    const values = toValues(model, point);
    return [chain, iteration, logLik, ...estimated.map((index) => values[index])];
  });
  const header = [
    ".chain",
    ".iteration",
    ".logLik",
    ...estimated.map((index) => model.parameters[index].name),
  ];
  return { name: "draws.csv", content: formatCsv(header, rows) };
}

const hasCurves = (model: Model): boolean =>
  estimatedIn(model).some((index) => model.parameters[index].curve !== null);

function drawFigures(model: Model, draws: readonly Draw[], { chains }: PmcmcDetails): Figure[] {
  const tracers = tracersOf(model).slice(0, MOST_PANELS);
  const every = Math.ceil(draws.length / chains / MOST_TRACED);
  const byChain = Array.from({ length: chains }, (_, c) =>
    draws.filter(({ chain }) => chain === c + 1).filter((_, i) => i % every === 0),
  );
  return [
    {
      kind: "figure",
      name: "posterior",
      title: "Posterior distributions",
      caption: `The draws of all chains.${hasCurves(model) ? " The level of a curve is its typical value over time." : ""}`,
      plot: tracers.map(({ name, at }) =>
        histogramPanel(
          name,
          draws.map(({ point }) => at(point)),
        ),
      ),
    },
    {
      kind: "figure",
      name: "traces",
      title: "The chains",
      caption:
        "After the warm-up, the chains should cover the same range, with no drift and no long flat stretch.",
      legend: traceLegend("Chain", chains),
      plot: tracers.map(({ name, at }) =>
        tracePanel(
          name,
          "Step",
          byChain.map((chain) => chain.map(({ iteration, point }) => ({ x: iteration, value: at(point) }))),
        ),
      ),
    },
  ];
}

function worstOf(rows: readonly Mixing[]): Mixing {
  const extreme = (pick: (...values: number[]) => number, key: keyof Mixing): number | null =>
    rows.some((row) => row[key] === null) ? null : pick(...rows.map((row) => row[key] ?? 0));
  return {
    rHat: extreme(Math.max, "rHat"),
    bulkEss: extreme(Math.min, "bulkEss"),
    tailEss: extreme(Math.min, "tailEss"),
  };
}

function mixingTable(model: Model, { mixing, priors }: PmcmcDetails): Table {
  const owners = estimatedIn(model).map((index) => model.parameters[index]);
  const rows = priors.map(({ name, prior, source }) => {
    const own = mixing.filter(
      (_, j) => (owners[j].curve === null ? owners[j].name : `${owners[j].curve} (level)`) === name,
    );
    const { rHat, bulkEss, tailEss } = worstOf(own);
    const sizes = [bulkEss, tailEss].map((size) => (size === null ? null : Math.round(size)));
    return [name, source === "default" ? `${prior}, by default` : prior, rHat?.toFixed(3) ?? null, ...sizes];
  });
  const curves = hasCurves(model)
    ? " A curve shows its worst coefficient, and its shape has the smoothness penalty as its prior."
    : "";
  return {
    kind: "table",
    header: ["Name", "Prior", "R-hat", "Effective draws", "In the tails"],
    rows,
    caption: `R-hat should be at most 1.05, and each effective sample size at least 100.${curves}`,
  };
}

function samplingSentences({
  chains,
  iterations,
  warmUp,
  particles,
  acceptance,
  mixing,
  estimate,
}: PmcmcDetails): string[] {
  const { rHat, bulkEss, tailEss } = worstOf(mixing);
  const work = `${counted(chains, "chain")} of ${counted(iterations, "step")} after a warm-up of ${warmUp}, with ${counted(particles, "particle")}`;
  return [
    `Particle MCMC ran ${work}, and accepted ${Math.round(100 * mean(acceptance))}%.`,
    rHat !== null &&
      `R-hat is at most ${rHat.toFixed(3)}, and the effective sample size at least ${formatNumber(Math.floor(Math.min(bulkEss ?? 0, tailEss ?? 0)))}.`,
    estimate === "mean"
      ? "The estimates are posterior means on the log or logit scale."
      : "The posterior bends so that its mean fits badly: the estimates are a central draw.",
  ].filter((sentence) => sentence !== false);
}

export function pmcmcReport(result: FitResult): MethodReport {
  const { fittedModel, provenance } = result;
  if (!fittedModel?.draws) return {};
  const details = result.details as PmcmcDetails;
  const model = bindModel(fittedModel.spec, provenance.data);
  const draws = drawsOf(fittedModel.draws, details);
  const sampling = samplingSentences(details);
  const priors = details.priors.map(
    ({ name, prior, source }) => `  ${name} ~ ${prior}${source === "default" ? " (default)" : ""}`,
  );
  return {
    sections: [
      {
        title: "Posterior",
        blocks: [sampling.join(" "), mixingTable(model, details), ...drawFigures(model, draws, details)],
      },
      ...filterSections(result, false),
    ],
    summary: [...wrapText([...sampling, ...benchmarkSentences(result)].join(" ")), "Priors", ...priors],
    files: () => [drawsFile(model, draws)],
  };
}
