// A binomial report cannot exceed the true count. Beyond that limit an optimiser has no slope to follow, and at it
// one report decides the fit.
import type { RunContext } from "../../common/task.ts";
import type { Warning } from "../../common/warning.ts";
import { listInWords } from "../../common/wording.ts";
import { describeReport } from "../../data/series.ts";
import type { Likelihood, Score } from "../../engines/likelihood.ts";
import { COUNT, Predictions, type Visitor } from "../../engines/ode/predictions.ts";
import { isBinomial } from "../../engines/ode/report-score.ts";
import type { Model } from "../../model/model.ts";
import { zeros } from "../../numerics/linear.ts";
import { findOptimum, type Optimum } from "../shared/optimum.ts";

/** True counts are aimed at these multiples of the reports, in turn. */
const MARGINS = [1.3, 1.05, 1.005];
/** How much more it costs to fall short of that aim than to exceed it. */
const SHORTFALL_WEIGHT = 1e4;

function binomialReport({ observations }: Model, column: number, report: number): number {
  const { family, counts } = observations[column];
  return isBinomial(family) ? (counts[report] ?? 0) : 0;
}

/** Lopsided least squares of the log true counts, whose optimum lies just above the reports. */
function shortfall(model: Model, likelihood: Likelihood, margin: number): Likelihood {
  const predictions = new Predictions(model);
  const size = predictions.estimated.length;
  const scoreBy = (walk: (visit: Visitor) => boolean): Score | null => {
    const score: Score = { logLik: 0, gradient: new Float64Array(size), information: zeros(size) };
    const ran = walk((column, report, parts, gradients) => {
      const y = binomialReport(model, column, report);
      if (y === 0) return;
      const miss = Math.log(parts[COUNT] / (margin * y));
      const weight = miss < 0 ? SHORTFALL_WEIGHT : 1;
      score.logLik -= (weight * miss ** 2) / 2;
      const slopes = gradients[COUNT]?.map((slope) => slope / parts[COUNT]) ?? [];
      slopes.forEach((slope, i) => {
        score.gradient[i] -= weight * miss * slope;
        for (let j = 0; j < size; j++) score.information[i][j] += weight * slope * slopes[j];
      });
    });
    return ran && Number.isFinite(score.logLik) ? score : null;
  };
  return {
    ...likelihood,
    logLik: (values) => scoreBy((visit) => predictions.walk(values, visit))?.logLik ?? -Infinity,
    score: (values) => scoreBy((visit) => predictions.walkWithDifferences(values, visit)),
  };
}

/** The starts at which the model can be run, after raising the true counts where need be; failing that, as they are. */
export async function feasibleStarts(
  model: Model,
  likelihood: Likelihood,
  starts: Float64Array[],
  context: RunContext,
): Promise<Float64Array[]> {
  const isFeasible = (values: Float64Array): boolean => likelihood.logLik(values) > -Infinity;
  const margins = model.observations.some(({ family }) => isBinomial(family)) ? MARGINS : [];
  const settings = { tolerance: 0.001, maxSteps: 60, holdWeights: true };
  const feasible: Float64Array[] = [];
  for (let values of starts) {
    for (const margin of margins) {
      if (isFeasible(values)) break;
      const raised = await findOptimum(
        model,
        shortfall(model, likelihood, margin),
        values,
        context,
        settings,
      );
      values = raised?.values ?? values;
    }
    if (isFeasible(values)) feasible.push(values);
  }
  return feasible.length > 0 ? feasible : starts;
}

export function reportsAtLimit({ model, values }: Optimum): Warning[] {
  if (!model.observations.some(({ family }) => isBinomial(family))) return [];
  const reports: string[] = [];
  new Predictions(model).walk(values, (column, report, parts) => {
    const y = binomialReport(model, column, report);
    if (y > 0 && parts[COUNT] < y) reports.push(describeReport(model.series.rows[report]));
  });
  if (reports.length === 0) return [];
  const message = `The fit takes every case to be reported in ${listInWords(reports, "and", 3)}, the most that a binomial family allows. That limit pins the estimates, so the intervals are too narrow. Use --family negbin.`;
  return [{ code: "report-at-limit", message }];
}
