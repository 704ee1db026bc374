// The parts of a result that come from filtering at the estimates, whichever method found them.
import type { RunContext } from "../../../common/task.ts";
import type { Warning } from "../../../common/warning.ts";
import { formatNumber } from "../../../common/wording.ts";
import { middleOf } from "../../../data/series.ts";
import { particleLogLik } from "../../../engines/particles/log-lik.ts";
import type { Model } from "../../../model/model.ts";
import { deriveSeed } from "../../../numerics/random.ts";
import { mean, quantiles } from "../../../numerics/summaries.ts";
import type { MethodResult } from "../../result.ts";
import { toPoint } from "../posterior.ts";
import { patternedResiduals, unexplainedReports } from "../residual-warnings.ts";
import type { Estimated } from "../uncertainty.ts";
import { benchmarksOf } from "./autoregression.ts";
import type { Benchmark, ParticleDetails } from "./details.ts";
import type { Effort } from "./evaluate.ts";
import { PREDICT_TASK } from "./predictions.ts";
import type { Problem } from "./problem.ts";
import { acrossPaths, type Path } from "./smoothing.ts";

export type Diagnosis = Pick<
  MethodResult,
  "logLik" | "logLikKind" | "df" | "particleLogLik" | "fitted" | "warnings"
> & {
  details: Pick<ParticleDetails, "filter" | "states" | "simulations" | "benchmarks">;
};

export interface DiagnosisSettings extends Effort {
  problem: Problem;
  df: number;
  paths: readonly Path[];
  seed: number;
  /** Leaves out the predictions, simulations and benchmarks. */
  estimatesOnly?: boolean;
}

/** Enough for the ends of a prediction interval, however precise the likelihood is with fewer. */
const PREDICTING_PARTICLES = 2000;
/** A lead in AIC that counts as decisive (Burnham and Anderson 2002). */
const DECISIVE = 10;

function benchmarkWarnings([plainest]: readonly Benchmark[], logLik: number, df: number): Warning[] {
  const lead = 2 * (df - logLik) - (plainest?.aic ?? Infinity);
  // A posterior mean may lie some way below the maximum.
  if (!(lead > DECISIVE + 2 * df)) return [];
  const message = `A regression of each count on the one before fits better than this model, by ${formatNumber(lead)} in AIC. The model misses something, often a source of noise: try --family negbin, --estimate sigma or another --beta.`;
  return [{ code: "below-benchmark", message }];
}

function statesOf(
  { compartments, series }: Model,
  paths: readonly Path[],
  level: number,
): ParticleDetails["states"] {
  if (paths.length === 0) return [];
  const bands = acrossPaths(paths, (values) => {
    const [lower, upper] = quantiles(values, [(1 - level) / 2, (1 + level) / 2]);
    return { estimate: mean(values), lower, upper };
  });
  return compartments.map((name, c) => ({
    name,
    course: series.rows.map((row, r) => ({ time: middleOf(row), ...bands[r][c] })),
  }));
}

/** Throws a `FitError` that names the report where every filter fails. */
export async function diagnose(
  { model, values, level }: Estimated,
  { problem, particles, replicates, df, paths, seed, estimatesOnly }: DiagnosisSettings,
  context: RunContext,
): Promise<Diagnosis> {
  const { spec, series, dt, stepCorrection } = problem;
  const settings = { particles, replicates, dt, stepCorrection, seed: deriveSeed(seed, "final") };
  const found = await particleLogLik(spec, series, values, settings, context);
  const point = Array.from(toPoint(model, values));
  const predicting = { problem, point, particles: Math.max(particles, PREDICTING_PARTICLES), level, seed };
  const [{ fitted, simulations }] = estimatesOnly
    ? [{ fitted: [], simulations: [] }]
    : await context.map(PREDICT_TASK, [predicting], "Predicting the reports");
  const benchmarks = estimatesOnly ? [] : await benchmarksOf(model);
  const reports = series.rows.map(({ end }, r) => ({
    time: end,
    effectiveSize: found.effectiveSize[r],
    logLik: found.conditionalLogLik[r],
    benchmarkLogLik: benchmarks[0]?.byReport[r] ?? null,
  }));
  return {
    logLik: found.estimate,
    logLikKind: "particle",
    df,
    particleLogLik: { estimate: found.estimate, standardError: found.standardError },
    fitted,
    warnings: [
      ...found.warnings,
      ...unexplainedReports(fitted, series),
      ...patternedResiduals(fitted),
      ...benchmarkWarnings(benchmarks, found.estimate, df),
    ],
    details: {
      filter: { particles, replicates, dt, reports },
      states: statesOf(model, paths, level),
      simulations,
      benchmarks: benchmarks.map(({ byReport: _, ...benchmark }) => benchmark),
    },
  };
}
