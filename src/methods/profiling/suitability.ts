import { InputError } from "../../common/errors.ts";
import { isRecurrent } from "../../data/series.ts";
import { requireEquations } from "../../engines/ode/path.ts";
import { FAMILIES } from "../../model/families.ts";
import type { Model } from "../../model/model.ts";

const MOST_FADE_OUT_SHARE = 0.5;

/** The share of zeros in a recurrent series; 0 for an outbreak, whose zeros come before and after it. */
export function fadeOutShare({ series, observations }: Model): number {
  const counts = observations.flatMap((observation) => observation.counts).filter((count) => count !== null);
  return isRecurrent(series) ? counts.filter((count) => count === 0).length / counts.length : 0;
}

export function checkSuitability(model: Model): void {
  requireEquations(model);
  if (model.observations.some(({ family }) => !FAMILIES[family].hasLikelihood)) {
    throw new InputError({
      code: "no-likelihood",
      problem: "Profiling weighs the counts by their likelihood, and the family quasipoisson has none.",
      remedy: "Use --family negbin1, which has the same variance, or --method trajectory, tsir or gradient.",
    });
  }
  const zeros = fadeOutShare(model);
  if (zeros > MOST_FADE_OUT_SHARE) {
    throw new InputError({
      code: "fade-outs",
      problem: `${Math.round(100 * zeros)}% of the counts are zero: the disease keeps dying out and returning, which the smooth path of profiling cannot do.`,
      remedy: "Use --method if2 or laplace, which allow for imported cases.",
    });
  }
}
