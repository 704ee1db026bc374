// The likelihood of the counts where the process is the solution of the model's differential equations.
import { FitError } from "../../common/errors.ts";
import { formatNumber } from "../../common/wording.ts";
import { describeReport } from "../../data/series.ts";
import type { Model } from "../../model/model.ts";
import { type Rows, zeros } from "../../numerics/linear.ts";
import type { Likelihood, Score } from "../likelihood.ts";
import { describeValues } from "./integrator.ts";
import { requireEquations } from "./path.ts";
import { COUNT, DISPERSION, MEAN, Predictions, REPORTING, type Visitor } from "./predictions.ts";
import { isBinomial, type ReportScore, reportLogDensity, scoreReport } from "./report-score.ts";

/** Adds weight·v·v' to the lower triangle. */
function addOuter(matrix: Rows, vector: Float64Array, weight: number): void {
  for (let i = 0; i < vector.length; i++) {
    const scaled = weight * vector[i];
    const row = matrix[i];
    if (scaled !== 0) for (let j = 0; j <= i; j++) row[j] += scaled * vector[j];
  }
}

function accumulate(model: Model, size: number, walk: (visit: Visitor) => boolean): Score | null {
  const gradient = new Float64Array(size);
  const information = zeros(size);
  const spreads = model.observations.map(() => ({ information: zeros(size), expected: 0, observed: 0 }));
  const direction = new Float64Array(size);
  const one: ReportScore = {
    slopes: new Float64Array(4),
    precision: 0,
    spreadByDispersion: 0,
    spreadByReporting: 0,
    dispersionCurvature: 0,
    countCurvature: 0,
  };
  let logLik = 0;
  const ran = walk((column, report, parts, gradients) => {
    const { family, counts } = model.observations[column];
    const y = counts[report];
    if (y === null) return;
    const density = reportLogDensity(family, y, parts);
    logLik += density;
    if (!Number.isFinite(logLik)) return;
    scoreReport(family, y, parts, density, one);
    for (let part = 0; part < parts.length; part++) {
      const slope = one.slopes[part];
      if (slope !== 0) for (let i = 0; i < size; i++) gradient[i] += slope * gradients[part][i];
    }
    addOuter(information, gradients[MEAN], one.precision);
    if (one.countCurvature > 0) addOuter(information, gradients[COUNT], one.countCurvature);
    for (let i = 0; i < size; i++) {
      direction[i] =
        one.spreadByDispersion * gradients[DISPERSION][i] + one.spreadByReporting * gradients[REPORTING][i];
    }
    const spread = spreads[column];
    addOuter(spread.information, direction, 0.5);
    spread.expected += 0.5 * (one.spreadByDispersion * parts[DISPERSION]) ** 2;
    spread.observed += one.dispersionCurvature;
  });
  if (!ran || !Number.isFinite(logLik)) return null;
  // Towards the Poisson limit the expected curvature vanishes faster than the slope, and steps would be wild.
  const scales = spreads.map(({ expected, observed }) =>
    expected > 0 ? Math.max(1, observed / expected) : 1,
  );
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      for (let c = 0; c < spreads.length; c++) information[i][j] += scales[c] * spreads[c].information[i][j];
      information[j][i] = information[i][j];
    }
  }
  return { logLik, gradient, information };
}

const isUsable = ({ gradient, information }: Score): boolean =>
  gradient.every((slope, i) => Number.isFinite(slope + information[i][i]));

function impossibleReport(
  model: Model,
  values: Float64Array,
  column: number,
  report: number,
  parts: Float64Array,
): FitError {
  const { family, counts, column: name } = model.observations[column];
  const expected = isBinomial(family)
    ? `a share ${formatNumber(parts[REPORTING])} of ${formatNumber(parts[COUNT])}`
    : `${formatNumber(parts[MEAN])} (dispersion ${formatNumber(parts[DISPERSION])})`;
  return new FitError({
    code: "impossible-report",
    problem:
      `The model cannot explain ${describeReport(model.series.rows[report])}: ${name} is ${counts[report]}, ` +
      `but the ${family} family expects ${expected}, with ${describeValues(model, values)}.`,
    remedy: isBinomial(family)
      ? "A binomial report cannot exceed the true count: use --family negbin, or give other starts."
      : "Check that report, give other starts, or add a background to the observation.",
  });
}

/** For `quasipoisson` it is the extended quasi-likelihood, which is no likelihood of the counts. */
export function odeLikelihood(model: Model): Likelihood {
  requireEquations(model);
  const predictions = new Predictions(model);
  const size = predictions.estimated.length;
  const densityOf = (column: number, report: number, parts: Float64Array): number => {
    const { family, counts } = model.observations[column];
    const y = counts[report];
    return y === null ? 0 : reportLogDensity(family, y, parts);
  };
  return {
    logLik(values) {
      let total = 0;
      const ran = predictions.walk(values, (column, report, parts) => {
        total += densityOf(column, report, parts);
      });
      return ran && Number.isFinite(total) ? total : -Infinity;
    },
    score(values) {
      if (predictions.isSmooth) {
        const exact = accumulate(model, size, (visit) => predictions.walkWithGradients(values, visit));
        // A power or root of an empty compartment has no finite derivative, though the path may have one.
        if (!exact || isUsable(exact)) return exact;
      }
      const score = accumulate(model, size, (visit) => predictions.walkWithDifferences(values, visit));
      return score && isUsable(score) ? score : null;
    },
    explainFailure(values) {
      const ran = predictions.walk(values, (column, report, parts) => {
        if (Number.isFinite(densityOf(column, report, parts))) return;
        throw impossibleReport(model, values, column, report, parts);
      });
      if (!ran) throw predictions.failure();
      throw new FitError({
        code: "no-gradient",
        problem: `The likelihood has no finite slope at ${describeValues(model, values)}.`,
        remedy: "Give other values with --start.",
      });
    },
  };
}
