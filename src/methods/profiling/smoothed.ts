import type { Model } from "../../model/model.ts";
import { type Banded, bandOfInverse, rowQuadraticForms } from "../../numerics/banded.ts";
import { sum } from "../../numerics/summaries.ts";
import type { ProfiledLikelihood, Response } from "./outer.ts";
import type { Reference } from "./reference.ts";

/** The inner fit at an estimate, in the form from which the next fit starts. */
export interface Smoothed extends Reference {
  counts: NonNullable<Reference["counts"]>;
  likelihood: ProfiledLikelihood;
  response: Response;
  /** The band of the covariance of the spline's coefficients, given the parameters. */
  pathCovariance: Banded;
}

export function smoothedAt(model: Model, likelihood: ProfiledLikelihood, values: Float64Array): Smoothed {
  const { collocation, inner } = likelihood;
  const response = likelihood.respond(values) ?? likelihood.explainFailure(values);
  const { factor, coefficients, weights } = response.here;
  const pathCovariance = bandOfInverse(factor);
  const variances = rowQuadraticForms(pathCovariance, inner.slopes.byPath);
  const { misfits, start, reference } = collocation;
  const counts = Array.from(variances.subarray(misfits), (variance, index) => ({
    ...collocation.shapeOf(index),
    leverage: variance * weights[misfits + index],
  }));
  const path = { ...start, coefficients };
  return { model, values, offsets: reference.offsets, path, counts, likelihood, response, pathCovariance };
}

/** The freedom of the path beyond the parameters', as a number of parameters. */
export const pathDfOf = ({ counts }: Smoothed): number => sum(counts.map(({ leverage }) => leverage));

const FREE_SHARE = 0.7;

/** True where the path follows nearly every count, and so has little need of the equations. */
export const isFree = (smoothed: Smoothed): boolean =>
  pathDfOf(smoothed) > FREE_SHARE * smoothed.likelihood.inner.counts.length;
