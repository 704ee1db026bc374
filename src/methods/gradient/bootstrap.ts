// Intervals by a parametric bootstrap of every step: the smoother, the reconstruction, sbar and the regression.
import { InputError } from "../../common/errors.ts";
import type { RunContext } from "../../common/task.ts";
import { cubicBasis } from "../../numerics/bspline.ts";
import { deriveSeed, Random } from "../../numerics/random.ts";
import { rowValue } from "../shared/reconstruction/basis.ts";
import { fillGaps } from "../shared/reconstruction/gaps.ts";
import { knownSbar } from "../shared/reconstruction/ledger.ts";
import { type Reconstruction, reconstruct } from "../shared/reconstruction/reconstruct.ts";
import { refit, type SbarFit, searchSbar } from "../shared/reconstruction/sbar-fit.ts";
import { flowPerCount, type GradientFit, sampleOf } from "./core.ts";
import { logLinkRegression, type Sample } from "./matching.ts";
import type { Estimator, Quantities } from "./quantities.ts";

export const DRAWS = 200;
/** A draw in which a quantity is not positive counts as this far below the estimate, on the log scale. */
const FARTHEST = 5;
/** The misfit is redrawn in stretches of about this many of the smoother's pieces. */
const PIECES_A_STRETCH = 2;

export interface Bootstrap {
  /** The root mean square difference of the draws' logs from the estimate's, which includes any bias. */
  errors: Quantities;
  /** How many draws gave a fit, and in how many sbar reached each end of its range. */
  draws: number;
  atLowest: number;
  atHighest: number;
}

/** The fit for other counts or another smoother, at the same tuning. */
export function rematch(
  gradient: GradientFit,
  sample: Sample,
  reconstruction: Reconstruction,
  firstCases: number,
): SbarFit | null {
  const { setting, matching, basis, basisRows, best } = gradient;
  const problem = logLinkRegression(matching, basis, basisRows, sample);
  const sbar = knownSbar(setting, reconstruction, firstCases);
  return sbar === null
    ? searchSbar(problem, reconstruction, best, 4)
    : refit(problem, reconstruction.at(sbar), best);
}

/** The part of each residual that the noise of the counts does not explain: process noise, and a wrong model. */
function unexplainedResiduals(
  { matching, smoothed, rateVariances }: GradientFit,
  fitted: Float64Array,
): Float64Array {
  const residuals = new Float64Array(fitted.length);
  let [found, expected] = [0, 0];
  matching.used.forEach((t, i) => {
    residuals[t] = smoothed.infectionRates[t] - fitted[t];
    found += matching.weights[i] * residuals[t] ** 2;
    expected += matching.weights[i] * rateVariances[t];
  });
  const share = found > expected ? Math.sqrt(1 - expected / found) : 0;
  return residuals.map((residual) => residual * share);
}

/** Standard normal multipliers that change smoothly, as the residuals do (Shao 2010). */
function multipliers(count: number, size: number, random: Random): Float64Array {
  const normals = Float64Array.from({ length: size }, () => random.normal());
  return new Float64Array(count).map((_, t) => {
    const row = cubicBasis(t / (count - 1), size);
    return rowValue(row, normals) / Math.hypot(...row.weights);
  });
}

export async function bootstrap(
  gradient: GradientFit,
  estimator: Estimator,
  estimate: Quantities,
  seed: number,
  context: RunContext,
): Promise<Bootstrap> {
  const { setting, ledger, smoothed } = gradient;
  const names = Object.keys(estimate) as (keyof Quantities)[];
  const squares = Object.fromEntries(
    names.map((name) => [name, new Float64Array(estimate[name].length)]),
  ) as Quantities;
  const unexplained = unexplainedResiduals(gradient, estimate.effective);
  const stretches = 3 + Math.ceil(smoothed.knots / PIECES_A_STRETCH);
  const result = { errors: squares, draws: 0, atLowest: 0, atHighest: 0 };

  const addDraw = (random: Random): void => {
    const curve = smoothed.redraw(random);
    const factors = multipliers(unexplained.length, stretches, random);
    const infectionRates = curve.infectionRates.map((rate, t) => rate + factors[t] * unexplained[t]);
    const rows = ledger.rows.map((row, t) => ({
      ...row,
      cases: row.cases === null ? null : curve.counts[t] * flowPerCount(setting, row),
    }));
    const cases = fillGaps(rows, 1 / setting.gamma);
    const reconstruction = reconstruct(rows, cases, ledger.options);
    const sample = sampleOf(gradient, { ...curve, infectionRates }, cases, reconstruction);
    const fit = rematch(gradient, sample, reconstruction, cases[0]);
    if (!fit) return;
    const drawn = estimator.estimate(sample, fit);
    for (const name of names) {
      for (let i = 0; i < drawn[name].length; i++) {
        const ratio = drawn[name][i] / estimate[name][i];
        squares[name][i] += (ratio > 0 && ratio < Infinity ? Math.log(ratio) : FARTHEST) ** 2;
      }
    }
    const [lowest, highest] = reconstruction.range;
    result.draws++;
    result.atLowest += Number(fit.state.sbar < 1.02 * lowest);
    result.atHighest += Number(fit.state.sbar > 0.98 * highest);
  };
  for (let draw = 0; draw < DRAWS; draw++) {
    await context.step({ stage: "Redrawing the counts", done: draw, total: DRAWS });
    try {
      addDraw(new Random(deriveSeed(seed, "gradient", draw)));
    } catch (error) {
      // Drawn counts may admit no reconstruction. The caller reports how many did.
      if (!(error instanceof InputError)) throw error;
    }
  }
  for (const name of names) squares[name] = squares[name].map((total) => Math.sqrt(total / result.draws));
  return result;
}
