// A regression on reconstructed susceptibles, at the mean level sbar that fits best.
import {
  fitRegression,
  type Regression,
  type RegressionFit,
} from "../../../numerics/penalised-regression.ts";
import { fitByReml, restrictedLogLik, spreadOf } from "../../../numerics/reml.ts";
import { scalarMinimum } from "../../../numerics/scalar-minimum.ts";
import type { FormChoice } from "../../result.ts";
import type { Basis } from "./basis.ts";
import type { Reconstructed, Reconstruction } from "./reconstruct.ts";
import { OTHER_METHODS, refuse } from "./setting.ts";

/** The first coefficients are the basis's, and give log beta up to a constant. */
export interface SusceptibleRegression {
  basis: Basis;
  at(state: Reconstructed): Regression;
  start(state: Reconstructed): Float64Array;
}

export interface SbarFit {
  state: Reconstructed;
  regression: Regression;
  fit: RegressionFit;
}

/** The search stops this share of the lowest sbar short of it, where the susceptibles would run out. */
const NEAREST = 0.01;
const TOLERANCE = 4e-3;

/** Sbar is searched as the log of its excess over the lowest, on which scale its profile is nearly a parabola. */
export function sbarScale({ range: [lowest, highest] }: Reconstruction): {
  ends: [number, number];
  sbarAt(x: number): number;
  of(sbar: number): number;
} {
  if (!(highest > lowest * (1 + 2 * NEAREST))) {
    refuse(
      "no-reconstruction",
      "The reconstructed susceptibles swing by more than the whole population.",
      `Check --births, --population and any --set rho=, or use ${OTHER_METHODS}.`,
    );
  }
  const of = (sbar: number): number => Math.log(Math.max(sbar - lowest, NEAREST * lowest, 1e-6));
  return { ends: [of(lowest), of(highest)], sbarAt: (x) => lowest + Math.exp(x), of };
}

/** At another state, with the same tuning. It starts from the same beta times sbar. */
export function refit(problem: SusceptibleRegression, state: Reconstructed, near: SbarFit): SbarFit | null {
  const shift = Math.log(near.state.sbar / state.sbar);
  const start = near.fit.coefficients.map((value, j) => (j < problem.basis.size ? value + shift : value));
  const regression = problem.at(state);
  const fit = fitRegression(regression, near.fit, start);
  return fit && { state, regression, fit };
}

/** The best sbar at the tuning of an earlier fit; null where no sbar gives a fit. */
export function searchSbar(
  problem: SusceptibleRegression,
  reconstruction: Reconstruction,
  near: SbarFit,
  points: number,
): SbarFit | null {
  const { ends, sbarAt } = sbarScale(reconstruction);
  let best: SbarFit | null = null;
  const objective = (x: number): number => {
    const tried = refit(problem, reconstruction.at(sbarAt(x)), best ?? near);
    if (tried && tried.fit.objective < (best?.fit.objective ?? Infinity)) best = tried;
    return tried?.fit.objective ?? Infinity;
  };
  scalarMinimum(objective, ...ends, { points, tolerance: TOLERANCE });
  return best;
}

function tuned(
  problem: SusceptibleRegression,
  state: Reconstructed,
  start = problem.start(state),
): SbarFit | null {
  const regression = problem.at(state);
  const fit = fitByReml(regression, start);
  return fit && { state, regression, fit };
}

/** From the fit to nearly the same regression, the tuning and then any free sbar again. */
export function retune(
  problem: SusceptibleRegression,
  reconstruction: Reconstruction,
  sbar: number | null,
  { state, fit: near }: SbarFit,
): SbarFit | null {
  const regression = problem.at(state);
  const fit = fitByReml(regression, near.coefficients, {}, near);
  const retuned = fit && { state, regression, fit };
  return retuned && sbar === null ? searchSbar(problem, reconstruction, retuned, 4) : retuned;
}

function fitOverSbar(
  problem: SusceptibleRegression,
  reconstruction: Reconstruction,
  sbar: number | null,
): SbarFit | null {
  if (sbar !== null) return tuned(problem, reconstruction.at(sbar));
  const { ends, sbarAt, of } = sbarScale(reconstruction);
  const first = tuned(problem, reconstruction.at(sbarAt(Math.min(ends[1], of(3 * reconstruction.range[0])))));
  const best = first && searchSbar(problem, reconstruction, first, 8);
  if (!best || (best.regression.family !== "negbin" && !best.regression.roughness)) return best;
  const retuned = tuned(problem, best.state, best.fit.coefficients);
  return retuned && searchSbar(problem, reconstruction, retuned, 5);
}

/** Fits each form, and keeps the one of highest restricted likelihood. `sbar` is null where it is to be profiled. */
export function fitBestForm<Problem extends SusceptibleRegression>(
  problems: Problem[],
  reconstruction: Reconstruction,
  sbar: number | null,
): { problem: Problem; best: SbarFit; form: FormChoice } {
  const fits = problems.flatMap((problem) => {
    const best = fitOverSbar(problem, reconstruction, sbar);
    return best ? [{ problem, best }] : [];
  });
  if (fits.length === 0) {
    refuse(
      "undetermined",
      `The reports do not determine every coefficient of the form ${problems[0].basis.form}.`,
      `Use a simpler --beta, such as seasonal or constant, or ${OTHER_METHODS}.`,
    );
  }
  if (problems.length === 1) return { ...fits[0], form: { chosen: problems[0].basis.form, candidates: [] } };
  const candidates = fits.map(({ problem, best: { regression, fit } }) => ({
    form: problem.basis.form,
    logMarginalLikelihood: restrictedLogLik(regression, fit),
    df: spreadOf(regression, fit).df,
  }));
  const winner = candidates.reduce(
    (kept, { logMarginalLikelihood }, i) =>
      logMarginalLikelihood > candidates[kept].logMarginalLikelihood ? i : kept,
    0,
  );
  return { ...fits[winner], form: { chosen: candidates[winner].form, candidates } };
}
