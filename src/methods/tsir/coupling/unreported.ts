// A report of no cases does not mean no infectives. Imports start chains that go unreported for a while, and
// crediting all that follows to the latest import would overstate coupling, by 60% where half of cases are reported.
// So the infectives are filtered: a negative binomial prediction, thinned binomially, has a mean linear in the count.
import type { SbarFit } from "../../shared/reconstruction/sbar-fit.ts";
import type { TsirRegression } from "../links.ts";
import { mapOf } from "../map.ts";

/** The expected infectives of a report are `fromCounts` there, plus `carried` times those of the report before. */
export interface Gains {
  fromCounts: Float64Array;
  carried: Float64Array;
}

/** `imports` are those of each report alone, without any steady import that the fit estimates. */
export function gainsOf(problem: TsirRegression, fit: SbarFit, imports: Float64Array): Gains {
  const { rows, cases } = problem.links.ledger;
  const { susceptibles, reporting } = fit.state;
  const { contact, alpha } = mapOf(problem, fit, new Float64Array(rows.length));
  const iota = problem.iotaOf(fit.fit.coefficients);
  const fromCounts = cases.map((count, t) => count / reporting[t]);
  const carried = new Float64Array(rows.length);
  let [expected, variance] = [fromCounts[0], 0];
  for (let t = 1; t < rows.length; t++) {
    const [infectives, rho] = [expected + imports[t - 1] + iota, reporting[t]];
    const doubt = infectives > 0 ? variance / infectives : 0;
    [expected, variance] = [fromCounts[t], 0];
    if (rows[t].cases === null || rho >= 1 || !(susceptibles[t - 1] > 0)) continue;
    const offspring = contact[t - 1] * susceptibles[t - 1] * Math.max(1, infectives) ** (alpha - 1);
    // The prediction's variance over its mean: geometric offspring, doubt about the parents, and other noise.
    const spread = 1 + offspring * (1 + doubt + infectives / fit.fit.size);
    const gain = spread / (rho * spread + 1 - rho);
    fromCounts[t] = gain * cases[t];
    carried[t] = (1 - rho * gain) * offspring;
    expected = fromCounts[t] + carried[t] * infectives;
    variance = (expected - cases[t]) * gain;
  }
  return { fromCounts, carried };
}

/** Each report's own arrivals, and what is left unreported of the chains that earlier ones started. */
export function withCarried({ carried }: Gains, arrivals: Float64Array): Float64Array {
  const totals = arrivals.slice();
  for (let t = 1; t < totals.length; t++) totals[t] += carried[t] * totals[t - 1];
  return totals;
}
