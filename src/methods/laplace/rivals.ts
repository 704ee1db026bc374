// What the forms that lost narrowly add to the uncertainty of beta.
import type { Warning } from "../../common/warning.ts";
import { formatNumber } from "../../common/wording.ts";
import { criticalValue } from "../../numerics/special.ts";
import { mean } from "../../numerics/summaries.ts";
import type { Interval } from "../result.ts";
import { covarianceOf } from "../shared/covariance.ts";
import { type Tables, tablesOf } from "../shared/estimates.ts";
import type { FormFit } from "../shared/form-search.ts";
import { courseOf } from "../shared/transfer.ts";

/** A form less likely than this widens nothing; one more likely than the second gets a word where beta is constant. */
const NEGLIGIBLE = 0.02;
const NOTABLE = 0.15;
/** A constant beta this likely gets a word where it tells another story, with fewer cases reported than this. */
const CONCEIVABLE = 0.002;
const NEARLY_ALL = 0.9;

/** The variance of a log, from its interval. */
function logVariance({ estimate, upper }: Interval, z: number): number {
  return upper === null ? Infinity : (Math.log(upper / estimate) / z) ** 2;
}

/** An interval whose log has more variance on each side. */
function stretched(
  { estimate, lower, upper }: Interval,
  extra: number,
  z: number,
): Pick<Interval, "lower" | "upper"> {
  const side = (bound: number | null, sign: number): number | null =>
    bound === null || !(bound > 0)
      ? bound
      : estimate * Math.exp(sign * Math.sqrt(Math.log(bound / estimate) ** 2 + z * z * extra));
  return { lower: side(lower, -1), upper: side(upper, 1) };
}

/** The estimates stay the chosen form's. Their bands take the mean square error over the forms (Burnham and Anderson 2002). */
export function allowForRivals(tables: Tables, { form, rivals }: FormFit, level: number): Tables {
  const close = rivals.filter(({ probability }) => probability > NEGLIGIBLE);
  if (form.chosen === "constant" || close.length === 0) return tables;
  const z = criticalValue(level);
  const others = close.map(({ optimum, probability }) => {
    const { model, values } = optimum;
    return {
      probability,
      ...tablesOf({ model, values, level, uncertainty: { covariance: covarianceOf(optimum) } }),
    };
  });
  const extraVariance = (own: Interval, pick: (other: Tables) => Interval | undefined): number => {
    const terms = others.map((other) => {
      const found = pick(other);
      return found
        ? other.probability *
            (logVariance(found, z) + Math.log(found.estimate / own.estimate) ** 2 - logVariance(own, z))
        : 0;
    });
    return Math.max(
      0,
      terms.filter(Number.isFinite).reduce((a, b) => a + b, 0),
    );
  };
  const betaIn = ({ transmission }: Tables, r: number): Interval => ({
    ...transmission[r],
    estimate: transmission[r].beta,
  });
  const transmission = tables.transmission.map((row, r) => {
    const extra = extraVariance(betaIn(tables, r), (other) => betaIn(other, r));
    const R0 = stretched(
      { estimate: row.R0 ?? 1, lower: row.R0Lower ?? null, upper: row.R0Upper ?? null },
      extra,
      z,
    );
    const Rt = stretched(
      { estimate: row.Rt ?? 1, lower: row.RtLower ?? null, upper: row.RtUpper ?? null },
      extra,
      z,
    );
    return {
      ...row,
      ...stretched(betaIn(tables, r), extra, z),
      R0Lower: R0.lower,
      R0Upper: R0.upper,
      RtLower: Rt.lower,
      RtUpper: Rt.upper,
    };
  });
  const seasonalBeta = tables.details.seasonalBeta?.map((row, i) => ({
    ...row,
    ...stretched(
      row,
      extraVariance(row, (other) => other.details.seasonalBeta?.[i]),
      z,
    ),
  }));
  return { ...tables, transmission, details: { ...tables.details, seasonalBeta } };
}

/** Says where the choice of form, which no band holds in full, decides the answer. */
export function rivalWarnings({ form, rivals }: FormFit): Warning[] {
  const [second] = rivals;
  if (
    form.chosen === "constant" &&
    second &&
    !second.form.startsWith("constant") &&
    second.probability > NOTABLE
  ) {
    const message = `Beta is taken to be constant, but one that changes fits about as well, and the intervals do not allow for that. Compare with --beta ${second.form.split(" + ")[0]}.`;
    return [{ code: "form-uncertain", message }];
  }
  const constant = rivals.find((rival) => rival.form === "constant" && rival.probability > CONCEIVABLE);
  const rho = constant?.optimum.model.spec.fixedIfBetaVaries && courseOf(constant.optimum, "rho")?.[0];
  if (rho && rho < NEARLY_ALL) {
    const message = `A constant beta with ${formatNumber(100 * rho, 2)}% of cases reported explains the counts nearly as well: what looks like a change in beta may be susceptibles running out. Give --set rho= if you know the rate, or compare with --beta constant.`;
    return [{ code: "form-uncertain", message }];
  }
  return [];
}

/** Says what a drift can and cannot be taken for. */
export function driftWarnings({ derived, parameters }: Tables, { form, rivals }: FormFit): Warning[] {
  // The chosen form is among its own rivals only without its drift.
  const steady = rivals.find((rival) => rival.form === form.chosen);
  if (!steady) return [];
  const message =
    "Births and cases balance only if something changed slowly over the years. The data can hardly tell whether it was reporting, transmission, or the supply of susceptibles (migration, vaccination), so do not read the fitted drift as a finding.";
  const warnings = [{ code: "drift-unattributed", message }];
  const level = mean(courseOf(steady.optimum, "beta") ?? []);
  const { lower = null, upper = null } = derived.meanBeta ?? parameters.beta ?? {};
  if (lower !== null && upper !== null && (level < 0.9 * lower || level > 1.1 * upper)) {
    const message = `The level of beta and R0 depends on allowing for slow change: in the poorer fit without it, mean beta is ${formatNumber(level)}. Trust the shape of beta and Rt more than that level.`;
    warnings.push({ code: "level-depends-on-drift", message });
  }
  return warnings;
}
