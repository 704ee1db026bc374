// The fit's likelihood once more, by particle filter, which makes no Gaussian approximation.
import { FitError } from "../../common/errors.ts";
import type { RunContext } from "../../common/task.ts";
import type { Warning } from "../../common/warning.ts";
import { formatNumber } from "../../common/wording.ts";
import { describeReport } from "../../data/series.ts";
import { particleLogLik } from "../../engines/particles/log-lik.ts";
import type { ParticleLogLik } from "../../engines/particles/types.ts";
import { withValues } from "../../model/fitted.ts";
import { countsOf } from "../../model/inputs.ts";
import { deriveSeed } from "../../numerics/random.ts";
import { clamp } from "../../numerics/summaries.ts";
import type { FitRequest } from "../method.ts";
import type { MethodResult } from "../result.ts";
import type { Optimum } from "../shared/optimum.ts";
import { fittingStep } from "../shared/particle-fit/problem.ts";

export interface ParticleCheck extends Pick<MethodResult, "particleLogLik" | "warnings"> {
  settings?: Pick<ParticleLogLik, "particles" | "dt">;
}

/** Particle-steps over all replicates: for a first look, and for a second where the first is too rough. */
const FIRST_WORK = 2e6;
const SECOND_WORK = 3e7;
const REPLICATES = 3;
/** A second look needs this many times the particles to show anything new. */
const WORTHWHILE = 4;
/** The gap that is put down to the approximation: a constant, and so much for each count. */
const ALLOWED_GAP = 3;
const ALLOWED_PER_COUNT = 0.03;

function disagreement(
  { model, score }: Optimum,
  found: ParticleLogLik,
  conditional: readonly number[],
): Warning[] {
  const counts = countsOf(model).length;
  const gap = found.estimate - score.logLik;
  if (
    Math.abs(gap) <=
    ALLOWED_GAP + ALLOWED_PER_COUNT * counts + 2 * Math.min(found.standardError ?? 0, ALLOWED_GAP)
  )
    return [];
  const gaps = conditional.map((logLik, r) => Math.sign(gap) * (found.conditionalLogLik[r] - logLik));
  const worst = gaps.reduce((best, each, r) => (each > gaps[best] ? r : best), 0);
  const cause =
    found.effectiveSize[worst] < 3 && gap < 0
      ? "Few particles came near that count, so the check itself may be too low: more --particles will tell."
      : "The Gaussian approximation is rough here, as it is when few people are infected: confirm the result with --method if2.";
  const message = `The particle filter's log likelihood (${formatNumber(found.estimate, 5)}) differs from the fit's (${formatNumber(score.logLik, 5)}), most in ${describeReport(model.series.rows[worst])}. ${cause}`;
  return [{ code: "likelihoods-disagree", message }];
}

/** `conditional` is the Gaussian filter's log likelihood of each report. */
export async function checkByParticles(
  { options, seed }: FitRequest,
  optimum: Optimum,
  conditional: readonly number[],
  context: RunContext,
): Promise<ParticleCheck> {
  const { model, values, weights } = optimum;
  const span = model.series.rows[model.series.rows.length - 1].end - model.t0;
  const dt = options.dt ?? fittingStep(model, values);
  const { replicates = REPLICATES, stepCorrection } = options;
  const particlesFor = (work: number): number =>
    options.particles ?? clamp(64 * Math.round((work * dt) / span / REPLICATES / 64), 256, 20_480);
  const run = (particles: number): Promise<ParticleLogLik> =>
    particleLogLik(
      withValues(model, values, weights),
      model.series,
      values,
      { particles, replicates, dt, stepCorrection, seed: deriveSeed(seed, "check") },
      context,
    );
  try {
    let found = await run(particlesFor(FIRST_WORK));
    // Too few particles give an estimate that is too low, often with a small standard error.
    const isRough = Math.abs(found.estimate - optimum.score.logLik) > ALLOWED_GAP;
    if (isRough && particlesFor(SECOND_WORK) >= WORTHWHILE * found.particles)
      found = await run(particlesFor(SECOND_WORK));
    return {
      particleLogLik: { estimate: found.estimate, standardError: found.standardError },
      settings: { particles: found.particles, dt },
      warnings: disagreement(optimum, found, conditional),
    };
  } catch (error) {
    if (!(error instanceof FitError)) throw error;
    const message = `The particle filter could not check the fit. ${error.message}`;
    return { particleLogLik: null, warnings: [{ code: "particle-check-failed", message }] };
  }
}
