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

function collapseWarnings(model: Model, effectiveSize: readonly number[], particles: number): Warning[] {
  const few = Math.min(FEW_PARTICLES, particles / 20);
  const collapsed = [...effectiveSize.keys()].filter((report) => effectiveSize[report] < few);
  if (collapsed.length === 0) return [];
  const worstFirst = collapsed.sort((a, b) => effectiveSize[a] - effectiveSize[b]);
  const reports = listInWords(
    worstFirst.map((report) => describeCounts(model, report)),
    "and",
    3,
  );
  const message = `The model can hardly explain ${reports}: almost all of the ${particles} particles were lost there, so the particle log likelihood may be too low. Check the data and the model, or give more --particles.`;
  return [{ code: "filter-collapse", message }];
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
  const effectiveSize = byReport("effectiveSize");
  return {
    ...logMeanExp(outputs.map(({ logLik }) => logLik)),
    replicates: outputs.map(({ logLik, failure, seconds }) => ({ logLik: failure ? null : logLik, seconds })),
    conditionalLogLik: byReport("conditionalLogLik"),
    effectiveSize,
    particles,
    dt,
    warnings: [
      ...(outputs.find(({ warnings }) => warnings.length > 0)?.warnings ?? []),
      ...collapseWarnings(model, effectiveSize, particles),
      ...replicateWarnings(outputs),
    ],
  };
}
