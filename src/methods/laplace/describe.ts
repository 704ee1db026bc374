// An optimum as a result: intervals, predictions, and what the residuals say.
import type { Warning } from "../../common/warning.ts";
import { isRecurrent } from "../../data/series.ts";
import { GaussianFilter } from "../../engines/gaussian/filter.ts";
import { filteredStates, predictReports } from "../../engines/gaussian/predictions.ts";
import { countsOf, initialState } from "../../model/inputs.ts";
import { sum } from "../../numerics/summaries.ts";
import type { FittedRow, MethodResult } from "../result.ts";
import {
  covarianceOf,
  effectiveParameters,
  withBestInformation,
  withFewCounts,
} from "../shared/covariance.ts";
import { fittedModelOf, type Tables, tablesOf, withGrowthRate } from "../shared/estimates.ts";
import type { FormFit } from "../shared/form-search.ts";
import type { Optimum } from "../shared/optimum.ts";
import type { Examination } from "../shared/profile.ts";
import { withProfiles } from "../shared/profile-tables.ts";
import { patternedResiduals, unexplainedReports } from "../shared/residual-warnings.ts";
import type { Estimated } from "../shared/uncertainty.ts";
import { allowForRivals, driftWarnings, rivalWarnings } from "./rivals.ts";

/** Above this share of zeros, a recurrent disease keeps dying out. */
const FADE_OUT_SHARE = 0.15;

function tablesWithGrowth(fit: Estimated, filter: GaussianFilter): Tables {
  const at = (values: Float64Array): number[][] => filteredStates(filter, values).means;
  return withGrowthRate(tablesOf(fit, { at, variances: filteredStates(filter, fit.values).variances }), fit);
}

function cautions({ model, values, converged }: Optimum): Warning[] {
  const counts = countsOf(model);
  const zeros = counts.filter((count) => count === 0).length / counts.length;
  const warnings: Warning[] = [];
  if (!converged) {
    const message =
      "The search stopped before it reached an optimum, so neither the estimates nor their intervals can be trusted. Try more --starts, fix a parameter with --set, or choose a simpler --beta.";
    warnings.push({ code: "not-converged", message });
  }
  if (isRecurrent(model.series) && zeros > FADE_OUT_SHARE) {
    const message = `${Math.round(100 * zeros)}% of the counts are zero. Where a disease keeps dying out, the Gaussian approximation is rough: confirm the result with --method if2.`;
    warnings.push({ code: "fade-outs", message });
  }
  const startsEarly =
    model.t0 < model.series.rows[0].start &&
    !model.parameters.some(({ name }, i) => name === "iota" && values[i] > 0);
  if (startsEarly && initialState(model, values).some((count) => count > 0 && count < 0.5)) {
    const message =
      "The fit needs less than one infective at --t0: a random outbreak that began so early would have died out or been over before these counts, so the estimates may be biased. Give a later --t0, or use --method trajectory.";
    warnings.push({ code: "early-start", message });
  }
  return warnings;
}

/** With the log likelihood of each report, for the particle check. */
export function describeFit(
  found: FormFit,
  examination: Examination | null,
  level: number,
): { result: MethodResult; conditional: number[] } {
  const optimum = examination?.optimum ?? found.optimum;
  const { model, values, weights } = optimum;
  const df = effectiveParameters(optimum);
  const fit: Estimated = {
    model,
    values,
    level,
    uncertainty: {
      covariance: withFewCounts(covarianceOf(withBestInformation(optimum)), optimum, df, level),
    },
  };
  const filter = new GaussianFilter(model);
  const own = allowForRivals(tablesWithGrowth(fit, filter), found, level);
  const tablesAt = (other: Float64Array): Tables =>
    tablesWithGrowth({ ...fit, values: other, uncertainty: null }, filter);
  const tables = examination ? withProfiles(own, examination, tablesAt) : own;
  const predictions = predictReports(filter, values, level);
  const fitted = model.observations.flatMap(({ column, counts }, c) =>
    predictions[c].map(
      ({ logLik: _, ...prediction }, r): FittedRow => ({
        column,
        time: model.series.rows[r].end,
        observed: counts[r],
        ...prediction,
      }),
    ),
  );
  const result: MethodResult = {
    status: optimum.converged ? "converged" : "not-converged",
    logLik: optimum.score.logLik,
    logLikKind: "gaussian-filter",
    df,
    particleLogLik: null,
    ...tables,
    fitted,
    warnings: [
      ...cautions(optimum),
      ...found.warnings,
      ...(examination?.warnings ?? []),
      ...rivalWarnings(found),
      ...driftWarnings(tables, found),
      ...unexplainedReports(fitted, model.series),
      ...patternedResiduals(fitted),
    ],
    details: {
      ...tables.details,
      form: found.form,
      ...(examination?.profiles.length && { profiles: examination.profiles }),
    },
    fittedModel: fittedModelOf(fit, weights),
  };
  return {
    result,
    conditional: model.series.rows.map((_, r) => sum(predictions.map((column) => column[r].logLik ?? 0))),
  };
}
