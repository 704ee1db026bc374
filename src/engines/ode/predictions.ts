// What the equations expect of each report, with its derivatives by the estimated parameters.
import type { FitError } from "../../common/errors.ts";
import { add, type Expr, folder, times, variablesIn } from "../../model/expression/tree.ts";
import { observationTime } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { type Rows, zeros } from "../../numerics/linear.ts";
import { fromUnconstrained, toUnconstrained, unconstrainedSlope } from "../../numerics/range.ts";
import { estimatedIn, flowSizes } from "./equations.ts";
import { type Evaluator, evaluatorOf } from "./gradients.ts";
import { Integrator } from "./integrator.ts";

/** Positions in a prediction. The count is the true one, before reporting. */
export const MEAN = 0;
export const DISPERSION = 1;
export const COUNT = 2;
export const REPORTING = 3;
const PARTS = 4;

/** Of the unconstrained scale. Wide, as a path through an undeclared jump is less exact than others. */
const DIFFERENCE = 1e-3;

/** `gradients` has a row for each part, by the estimated parameters on their unconstrained scale. */
export type Visitor = (column: number, report: number, parts: Float64Array, gradients: Rows) => void;

/** True where a rate jumps at a time that moves with the estimates, which the symbolic derivatives miss. */
function hasMovingJump(model: Model): boolean {
  const conditions: Expr[] = [];
  const collect = folder<void>((expr) => {
    if (expr.kind === "call" && ["<", "<=", ">", ">="].includes(expr.op)) conditions.push(expr);
  });
  for (const size of flowSizes(model)) collect(size);
  return estimatedIn(model, conditions).length + variablesIn(conditions, "state").length > 0;
}

interface Pass {
  integrator: Integrator;
  evaluators: Evaluator[];
}

function passOf(model: Model, withGradients: boolean): Pass {
  const { observations, compartments } = model;
  const counted = [
    ...new Set(observations.flatMap(({ kind, index }) => (kind === "incidence" ? [index] : []))),
  ];
  const evaluators = observations.map(({ kind, index, reporting, background, dispersion }) => {
    const position = kind === "incidence" ? compartments.length + counted.indexOf(index) : index;
    const count: Expr = { kind: "state", index: position };
    return evaluatorOf(
      model,
      [add(times(reporting, count), background), dispersion, count, reporting],
      withGradients,
    );
  });
  return { integrator: new Integrator(model, counted, withGradients), evaluators };
}

/** Each walk visits every report of every observed column, and is false where the model cannot be run. */
export class Predictions {
  readonly estimated: number[];
  /** Whether `walkWithGradients` can be trusted, as long as what it gives is finite. */
  readonly isSmooth: boolean;
  private readonly plain: Pass;
  private sensitive: Pass | null = null;
  private readonly gradients: Rows;

  constructor(private readonly model: Model) {
    this.estimated = model.parameters.flatMap(({ estimated }, i) => (estimated ? [i] : []));
    this.isSmooth = !hasMovingJump(model);
    this.plain = passOf(model, false);
    this.gradients = zeros(PARTS, this.estimated.length);
  }

  /** Without gradients. */
  walk(values: Float64Array, visit: Visitor): boolean {
    return this.run(this.plain, values, visit);
  }

  /** Why the last `walk` was false. */
  failure(): FitError {
    return this.plain.integrator.failure();
  }

  /** By the forward sensitivity equations. */
  walkWithGradients(values: Float64Array, visit: Visitor): boolean {
    const { model, estimated, gradients } = this;
    const slopes = estimated.map((index) => unconstrainedSlope(values[index], model.parameters[index].range));
    this.sensitive ??= passOf(model, true);
    return this.run(this.sensitive, values, (column, report, parts, natural) => {
      for (let part = 0; part < PARTS; part++) {
        for (let i = 0; i < estimated.length; i++)
          gradients[part][i] = natural[part][estimated[i]] * slopes[i];
      }
      visit(column, report, parts, gradients);
    });
  }

  /** By central differences, or one-sided ones where the model cannot be run on the other side. */
  walkWithDifferences(values: Float64Array, visit: Visitor): boolean {
    const { model, estimated, gradients } = this;
    const columns = model.observations.length;
    const tabulate = (at: Float64Array): Float64Array | null => {
      const table = new Float64Array(PARTS * columns * model.series.rows.length);
      return this.walk(at, (column, report, parts) => table.set(parts, PARTS * (report * columns + column)))
        ? table
        : null;
    };
    const centre = tabulate(values);
    if (!centre) return false;
    const slopes = estimated.map((index) => {
      const { range } = model.parameters[index];
      const x = toUnconstrained(values[index], range);
      const [below, above] = [-1, 1].map((side) =>
        tabulate(values.with(index, fromUnconstrained(x + side * DIFFERENCE, range))),
      );
      const width = below && above ? 2 * DIFFERENCE : DIFFERENCE;
      return (above ?? centre).map((value, i) => (value - (below ?? centre)[i]) / width);
    });
    return this.walk(values, (column, report, parts) => {
      const at = PARTS * (report * columns + column);
      for (let part = 0; part < PARTS; part++) {
        for (let i = 0; i < estimated.length; i++) gradients[part][i] = slopes[i][at + part];
      }
      visit(column, report, parts, gradients);
    });
  }

  private run({ integrator, evaluators }: Pass, values: Float64Array, visit: Visitor): boolean {
    const { observations, series } = this.model;
    if (!integrator.start(values) || !integrator.advance(series.rows[0].start)) return false;
    for (let report = 0; report < series.rows.length; report++) {
      const row = series.rows[report];
      if (!integrator.advance(row.end)) return false;
      for (let column = 0; column < observations.length; column++) {
        const found = evaluators[column](
          values,
          observationTime(observations[column], row),
          integrator.state,
        );
        visit(column, report, found.values, found.gradients);
      }
    }
    return true;
  }
}
