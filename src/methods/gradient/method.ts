// Gradient matching (Ellner and others 2002) on reconstructed susceptibles.
import { FitError } from "../../common/errors.ts";
import type { RunContext } from "../../common/task.ts";
import { formatNumber } from "../../common/wording.ts";
import { describeReport, middleOf } from "../../data/series.ts";
import { familyQuantile } from "../../model/families.ts";
import { spreadOf } from "../../numerics/reml.ts";
import { studentCritical } from "../../numerics/student.ts";
import type { SmootherName } from "../../numerics/trend-smoothers.ts";
import type { FitRequest, Method } from "../method.ts";
import type { FittedRow, Interval, MethodResult } from "../result.ts";
import {
  compareSmoothers,
  reconstructionDetails,
  reconstructionWarnings,
  type SmootherRow,
} from "../shared/reconstruction/findings.ts";
import { reconstruct } from "../shared/reconstruction/reconstruct.ts";
import type { SbarFit } from "../shared/reconstruction/sbar-fit.ts";
import { OTHER_METHODS } from "../shared/reconstruction/setting.ts";
import {
  countResidual,
  fixedValue,
  isInSpan,
  knownParameters,
  meanBetaAndR0,
  pointValue,
  transmissionRow,
  varyingReporting,
  withoutUninformed,
} from "../shared/reconstruction/tables.ts";
import { RECONSTRUCTION_OPTION_NAMES } from "../shared/regression-options.ts";
import { unexplainedReports } from "../shared/residual-warnings.ts";
import { bootstrap, rematch } from "./bootstrap.ts";
import { fitGradients, type GradientFit, LEAST_MEAN } from "./core.ts";
import type { GradientDetails, GradientRow } from "./details.ts";
import { type Estimator, estimatorOf, type Quantities, SINGLE } from "./quantities.ts";
import { fitWarnings, formWarnings } from "./warnings.ts";

function checkPositive({ setting, best }: GradientFit, { first }: Estimator, { beta }: Quantities): void {
  const i = beta.findIndex((value) => !(value > 0 && value < Infinity));
  if (i < 0) return;
  throw new FitError({
    code: "no-positive-beta",
    problem: `At ${describeReport(setting.rows[first + i])}, with sbar ${formatNumber(best.state.sbar)}, the gradients give no positive beta.`,
    remedy: `Use --gradient-form log-link with a simple --beta, check the infectious period, or use ${OTHER_METHODS}.`,
  });
}

function smootherRows(gradient: GradientFit, estimator: Estimator): SmootherRow[] {
  const { ledger, sample } = gradient;
  const refitWith = (smoother: SmootherName): SbarFit | null => {
    const other = reconstruct(ledger.rows, ledger.cases, { ...ledger.options, smoother });
    return rematch(gradient, sample, other, ledger.cases[0]);
  };
  const meanBetaOf = (fit: SbarFit): number => estimator.estimate(sample, fit).single[SINGLE.meanBeta];
  return compareSmoothers(ledger, gradient.best, refitWith, meanBetaOf);
}

/** The smooth curve, with the range of a count about it. */
function fittedRows({ setting, reports, smoothed }: GradientFit, level: number): FittedRow[] {
  const { family, dispersion } = smoothed.errors;
  return reports.map(({ end, cases }, t) => {
    const mean = smoothed.means[t];
    const [lower, upper] = [(1 - level) / 2, (1 + level) / 2].map((p) =>
      familyQuantile(family, p, mean, dispersion, 0),
    );
    const residual = cases === null ? null : countResidual(family, cases, mean, dispersion);
    return { column: setting.column, time: end, observed: cases, mean, lower, upper, residual };
  });
}

function gradientRows(gradient: GradientFit, { effective }: Quantities): GradientRow[] {
  const { setting, reports, smoothed, rateVariances, sample, best } = gradient;
  const removal = setting.gamma + setting.mu;
  const shares = sample.sharesOf(best.state);
  const used = new Set(gradient.matching.used);
  return reports.map((report, t) => ({
    time: middleOf(report),
    smoothed: smoothed.gradients[t],
    gradient: smoothed.infectionRates[t] - removal,
    standardError: Math.sqrt(rateVariances[t]),
    fitted: effective[t] - removal,
    susceptibleShare: shares[t],
    matched: used.has(t),
  }));
}

async function fit(request: FitRequest, context: RunContext): Promise<MethodResult> {
  const { level, seed } = request;
  const { gradientForm = "log-link" } = request.options;
  const gradient = fitGradients(request);
  const { setting, ledger, smoothed, reconstruction, best, sbar } = gradient;
  const estimator = estimatorOf(gradient, gradientForm);
  const estimate = estimator.estimate(gradient.sample, best);
  checkPositive(gradient, estimator, estimate);
  const drawn = await bootstrap(gradient, estimator, estimate, seed, context);
  const critical = studentCritical(level, Math.max(1, gradient.matching.used.length - smoothed.knots));
  const interval = (name: keyof Quantities, i: number): Interval => {
    const value = estimate[name][i];
    const reach = Math.exp(critical * drawn.errors[name][i]);
    return value > 0 && drawn.draws > 0
      ? { estimate: value, lower: value / reach, upper: value * reach }
      : pointValue(value);
  };
  const share = (i: number): Interval & { fixed: boolean } => {
    const { estimate: value, lower, upper } = interval("single", i);
    return {
      estimate: value,
      lower,
      upper: upper !== null && i === SINGLE.sbar ? Math.min(1, upper) : upper,
      fixed: false,
    };
  };

  const transmission = setting.rows
    .slice(estimator.first, estimator.first + estimator.count)
    .map((row, i) => {
      const t = estimator.first + i - ledger.offset;
      return transmissionRow(
        setting,
        middleOf(row),
        interval("beta", i),
        estimate.effective[t] > 0 ? interval("effective", t) : null,
      );
    });
  const times = ledger.rows.map(({ end }) => end);
  const smoothers = request.estimatesOnly ? [] : smootherRows(gradient, estimator);
  const fitted = fittedRows(gradient, level);
  const isLogLink = gradientForm === "log-link";
  const isSparse = (i: number): boolean => smoothed.means[estimator.first + i - ledger.offset] < LEAST_MEAN;
  const isFreeCurve = isLogLink && gradient.basis.span !== undefined;
  const shown = withoutUninformed(
    transmission,
    ({ time }, i) => !isFreeCurve || (isInSpan(gradient.basis, time) && !isSparse(i)),
  );
  const details: GradientDetails = {
    form: isLogLink ? gradient.form : undefined,
    seasonalBeta: estimator.seasons?.map((season, i) => ({ season, ...interval("seasonal", i) })),
    susceptibles: times.map((time, t) => ({ time, ...interval("susceptibles", t) })),
    gradientForm,
    knots: smoothed.knots,
    draws: drawn.draws,
    gradients: gradientRows(gradient, estimate),
    reconstruction: reconstructionDetails(ledger, reconstruction, best.state, smoothers),
  };
  const meanBeta = interval("single", SINGLE.meanBeta);
  return {
    status: best.fit.converged && smoothed.converged ? "converged" : "not-converged",
    logLik: null,
    logLikKind: null,
    df: isLogLink ? spreadOf(best.regression, best.fit).df + Number(sbar === null) : null,
    particleLogLik: null,
    parameters: {
      ...(isLogLink && gradient.basis.size === 1 && { beta: { ...meanBeta, fixed: false } }),
      sbar: sbar === null ? share(SINGLE.sbar) : fixedValue(sbar),
      rho: setting.rho === null ? share(SINGLE.rho) : fixedValue(setting.rho),
      ...(smoothed.errors.family === "negbin" && {
        k: { ...pointValue(smoothed.errors.dispersion), fixed: false },
      }),
      ...knownParameters(setting),
    },
    derived: meanBetaAndR0(setting, meanBeta),
    transmission: shown.transmission,
    varying: varyingReporting(times, best.state),
    fitted,
    warnings: [
      ...gradient.warnings,
      ...shown.warnings,
      ...reconstructionWarnings(ledger, reconstruction, best.state, smoothers),
      ...fitWarnings(gradient, estimate, drawn, level),
      ...(request.estimatesOnly ? [] : formWarnings(gradient, meanBeta)),
      ...unexplainedReports(fitted, request.series),
    ],
    details,
    fittedModel: null,
  };
}

export const method: Method = {
  process: "regression",
  options: [...RECONSTRUCTION_OPTION_NAMES, "gradientForm", "knotSpacing"],
  settings: ["sbar"],
  fit,
};
