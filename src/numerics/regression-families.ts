// The error distributions of a regression. The normal has the identity link, and the others the log link.
import { gammaln, LOG_TWO_PI } from "./special.ts";

export type RegressionFamily = "normal" | "poisson" | "quasipoisson" | "negbin";

/** True where the variance has a factor that is estimated from the residuals. */
export function hasScale(family: RegressionFamily): boolean {
  return family === "normal" || family === "quasipoisson";
}

/** One observation's deviance, with its log likelihood's slope and curvature in the predictor. */
export class UnitTerms {
  deviance = 0;
  slope = 0;
  curvature = 0;

  constructor(
    private readonly family: RegressionFamily,
    private readonly size: number,
  ) {}

  set(y: number, predictor: number): void {
    if (this.family === "normal") {
      this.slope = y - predictor;
      this.deviance = this.slope * this.slope;
      this.curvature = 1;
      return;
    }
    const mean = Math.exp(predictor);
    const surprise = y > 0 ? y * (Math.log(y) - predictor) : 0;
    if (this.family === "negbin") {
      const { size } = this;
      this.deviance = 2 * (surprise - (y + size) * Math.log1p((y - mean) / (mean + size)));
      this.slope = (size * (y - mean)) / (size + mean);
      this.curvature = ((size * mean) / (size + mean)) * ((size + y) / (size + mean));
    } else {
      this.deviance = 2 * (surprise - y + mean);
      this.slope = y - mean;
      this.curvature = mean;
    }
  }
}

/** The log likelihood of a fit with no deviance. A quasi-Poisson has none. */
export function saturatedLogLik(
  family: Exclude<RegressionFamily, "quasipoisson">,
  response: Float64Array,
  { scale, size }: { scale: number; size: number },
): number {
  if (family === "normal") return -0.5 * response.length * (LOG_TWO_PI + Math.log(scale));
  const ofSize = gammaln(size);
  let total = 0;
  for (const y of response) {
    if (y === 0) continue;
    total += y * Math.log(y) - gammaln(y + 1);
    if (family === "poisson") total -= y;
    else total += gammaln(y + size) - ofSize - y * Math.log(y + size) - size * Math.log1p(y / size);
  }
  return total;
}
