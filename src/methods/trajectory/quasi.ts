// The dispersion of a quasi-Poisson column, by Pearson's statistic as in generalised linear models.
import type { RunContext } from "../../common/task.ts";
import { odeLikelihood } from "../../engines/ode/likelihood.ts";
import { MEAN, Predictions } from "../../engines/ode/predictions.ts";
import { bindModel } from "../../model/bind.ts";
import { withEntries, withValues } from "../../model/fitted.ts";
import { startingValues } from "../../model/inputs.ts";
import { bisect } from "../../numerics/bisect.ts";
import { gammainc } from "../../numerics/special.ts";
import { sum } from "../../numerics/summaries.ts";
import type { ParameterEstimate } from "../result.ts";
import { effectiveParameters } from "../shared/covariance.ts";
import { findOptimum, type Optimum } from "../shared/optimum.ts";

const SMALLEST_PHI = 1e-6;

/** The quantile of a chi-square variable over its degrees of freedom. */
function meanSquareQuantile(probability: number, freedom: number): number {
  return Math.exp(bisect((x) => gammainc((freedom * Math.exp(x)) / 2, freedom / 2), probability, -40, 10));
}

/**
 * The optimum with each estimated `phi` fixed at Pearson's estimate, and those estimates. The deviance, from which
 * the quasi-likelihood estimates it, is biased where counts are small and ignores the parameters fitted.
 */
export async function withPearsonDispersion(
  optimum: Optimum,
  level: number,
  context: RunContext,
): Promise<{ optimum: Optimum; dispersions: Record<string, ParameterEstimate> }> {
  const { model, values, weights } = optimum;
  const names = model.observations.map(({ family, dispersion }) => {
    if (family !== "quasipoisson" || dispersion.kind !== "parameter") return null;
    const { estimated, name } = model.parameters[dispersion.index];
    return estimated ? name : null;
  });
  const squares = new Map(names.flatMap((name): [string, number[]][] => (name === null ? [] : [[name, []]])));
  if (squares.size === 0) return { optimum, dispersions: {} };
  let reports = 0;
  new Predictions(model).walk(values, (column, report, parts) => {
    const y = model.observations[column].counts[report];
    if (y === null || !(parts[MEAN] > 0)) return;
    reports++;
    squares.get(names[column] ?? "")?.push((y - parts[MEAN]) ** 2 / parts[MEAN]);
  });
  const shareLeft = 1 - (effectiveParameters(optimum) - squares.size) / reports;
  const dispersions = [...squares].map(([name, terms]): [string, ParameterEstimate] => {
    const freedom = Math.max(1, shareLeft * terms.length);
    const estimate = Math.max(SMALLEST_PHI, sum(terms) / freedom);
    const [upper, lower] = [(1 - level) / 2, (1 + level) / 2].map(
      (p) => estimate / meanSquareQuantile(p, freedom),
    );
    return [name, { estimate, lower, upper, fixed: false }];
  });
  const fixed = Object.fromEntries(dispersions.map(([name, { estimate }]) => [name, estimate]));
  const held = bindModel(withEntries(withValues(model, values, weights), fixed), model.series);
  const [likelihood, start] = [odeLikelihood(held), startingValues(held)];
  const refitted =
    (await findOptimum(held, likelihood, start, context, { tolerance: 0.01 })) ??
    likelihood.explainFailure(start);
  return { optimum: refitted, dispersions: Object.fromEntries(dispersions) };
}
