import { InputError } from "../../common/errors.ts";
import type { Model } from "../../model/model.ts";
import { Integrator } from "./integrator.ts";

/** One report of a deterministic path. */
export interface PathRow {
  /** Each compartment at the report's end. */
  state: Float64Array;
  /** Each flow's total over the report. */
  flows: Float64Array;
}

export function requireEquations(model: Model): void {
  if (!model.renewal) return;
  throw new InputError({
    code: "no-equations",
    problem: "A renewal model has no differential equations to solve.",
    remedy:
      "Fit it with --method laplace, if2 or pmcmc, and simulate it with --engine steps; " +
      "or choose a model with compartments, such as seir.",
  });
}

/**
 * A function that solves the model's equations over its reports; environmental noise is left out. It throws a
 * `FitError` that names the time, the state and the parameters where they cannot be solved.
 */
export function pathSolver(model: Model): (values: Float64Array) => PathRow[] {
  requireEquations(model);
  const { rows } = model.series;
  const size = model.compartments.length;
  const integrator = new Integrator(model, [...model.flows.keys()], false);
  return (values) => {
    if (!integrator.start(values) || !integrator.advance(rows[0].start)) throw integrator.failure();
    return rows.map(({ end }) => {
      if (!integrator.advance(end)) throw integrator.failure();
      // What has emptied may lie a rounding error below zero.
      const reached = integrator.state.values.map((value) => Math.max(0, value));
      return { state: reached.slice(0, size), flows: reached.slice(size) };
    });
  };
}
