import { FitError } from "../../common/errors.ts";
import type { RunContext } from "../../common/task.ts";
import type { Warning } from "../../common/warning.ts";
import { formatNumber, listInWords } from "../../common/wording.ts";
import type { Series } from "../../data/series.ts";
import { bindModel } from "../../model/bind.ts";
import { startingValues } from "../../model/inputs.ts";
import type { Model, ModelSpec } from "../../model/model.ts";
import { deriveSeed } from "../../numerics/random.ts";
import { mean, variance } from "../../numerics/summaries.ts";
import type { StepOptions } from "../step-options.ts";
import { describeCounts } from "./filter-failure.ts";
import { defaultStep } from "./step-size.ts";
import { FILTER_TASK, type FilterOutput } from "./tasks.ts";
import type { ParticleLogLik } from "./types.ts";

const DEFAULT_PARTICLES = 2000;
const DEFAULT_REPLICATES = 5;
/** With fewer particles in effect than this, a report's likelihood rests on the luckiest of them. */
const FEW_PARTICLES = 3;
/** A report's log likelihood. That of a count of a billion is about -22 even where it fits. */
const ALL_BUT_IMPOSSIBLE = -50;
/** Where single filters scatter more than this, the log of their mean likelihood is biased downwards. */
const WIDE_SCATTER = 2;

/**
 * The log of the mean of some likelihoods, with its jackknife standard error. The delta method's would never
 * exceed 1, however far apart they lay.
 */
export function logMeanExp(logLiks: readonly number[]): { estimate: number; standardError: number | null } {
  const of = (values: readonly number[]): number => {
    const peak = Math.max(...values);
    return peak === -Infinity ? peak : peak + Math.log(mean(values.map((value) => Math.exp(value - peak))));
  };
  const n = logLiks.length;
  const spread = n > 1 ? variance(logLiks.map((_, i) => of(logLiks.toSpliced(i, 1)))) : Number.NaN;
  return {
    estimate: of(logLiks),
    standardError: Number.isFinite(spread) ? (n - 1) * Math.sqrt(spread / n) : null,
  };
}

/** Names the reports that took almost all particles, or that are all but impossible for every one of them. */
function collapseWarnings(
  model: Model,
  { conditionalLogLik, effectiveSize, particles }: Omit<ParticleLogLik, "warnings">,
): Warning[] {
  const isCollapsed = (report: number): boolean =>
    effectiveSize[report] < Math.min(FEW_PARTICLES, particles / 20);
  const worstFirst = [...effectiveSize.keys()]
    .filter((report) => isCollapsed(report) || conditionalLogLik[report] < ALL_BUT_IMPOSSIBLE)
    .sort((a, b) => conditionalLogLik[a] - conditionalLogLik[b]);
  if (worstFirst.length === 0) return [];
  const reports = listInWords(
    worstFirst.map((report) => describeCounts(model, report)),
    "and",
    3,
  );
  const advice = worstFirst.some(isCollapsed)
    ? `almost all of the ${particles} particles were lost there, so the particle log likelihood may be too low. Check the data and the model, or give more --particles.`
    : "no particle came near. Check the data and the model.";
  return [{ code: "filter-collapse", message: `The model can hardly explain ${reports}: ${advice}` }];
}

function replicateWarnings(outputs: readonly FilterOutput[]): Warning[] {
  const failures = outputs.flatMap(({ failure }) => failure ?? []);
  if (failures.length > 0) {
    const message = `${failures.length} of ${outputs.length} filters failed, and count as a likelihood of 0. ${failures[0].problem} ${failures[0].remedy}`;
    return [{ code: "filter-failed", message }];
  }
  const scatter = Math.sqrt(variance(outputs.map(({ logLik }) => logLik)));
  if (!(scatter > WIDE_SCATTER)) return [];
  const message = `Single filters differ by about ${formatNumber(scatter, 2)} in log likelihood, so their average is rough and tends to be too low. Give more --particles.`;
  return [{ code: "filter-noisy", message }];
}

/** The log likelihood from independent filters. `values` are the model's own starts where null. */
export async function particleLogLik(
  spec: ModelSpec,
  series: Series,
  values: ArrayLike<number> | null,
  options: StepOptions & { seed: number },
  context: RunContext,
): Promise<ParticleLogLik> {
  const model = bindModel(spec, series);
  const chosen = Array.from(values ?? startingValues(model));
  const { particles = DEFAULT_PARTICLES, replicates = DEFAULT_REPLICATES, stepCorrection = true } = options;
  const dt = options.dt ?? defaultStep(model, chosen);
  const inputs = Array.from({ length: replicates }, (_, replicate) => ({
    spec,
    series,
    values: chosen,
    settings: { particles, dt, stepCorrection },
    seed: deriveSeed(options.seed, "filter", replicate),
  }));
  const outputs = await context.map(FILTER_TASK, inputs, "Particle filter");

  const finished = outputs.filter(({ failure }) => failure === null);
  // A filter may lose its particles by chance, but a broken model is broken for all.
  const fatal = outputs.find(
    ({ failure }) => failure && (failure.code !== "filter-failed" || finished.length === 0),
  );
  if (fatal?.failure) throw new FitError(fatal.failure);
  const byReport = (key: "conditionalLogLik" | "effectiveSize"): number[] =>
    series.rows.map((_, report) => mean(finished.map((output) => output[key][report])));
  const found = {
    ...logMeanExp(outputs.map(({ logLik }) => logLik)),
    replicates: outputs.map(({ logLik, failure, seconds }) => ({ logLik: failure ? null : logLik, seconds })),
    conditionalLogLik: byReport("conditionalLogLik"),
    effectiveSize: byReport("effectiveSize"),
    particles,
    dt,
  };
  const ownWarnings = outputs.find(({ warnings }) => warnings.length > 0)?.warnings ?? [];
  return {
    ...found,
    warnings: [...ownWarnings, ...collapseWarnings(model, found), ...replicateWarnings(outputs)],
  };
}
