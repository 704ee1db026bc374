// The Gaussian filter: moments carried between reports, and conditioned on each.
import { type Compiled, compile } from "../../model/expression/compile.ts";
import { substitute } from "../../model/expression/tree.ts";
import { DISPERSION_KEY } from "../../model/file.ts";
import { observationTime } from "../../model/inputs.ts";
import type { Model, Observation } from "../../model/model.ts";
import { InputGrid } from "./input-grid.ts";
import { linearNoiseDynamics } from "./linear-noise.ts";
import { clearTotal, type Dynamics, type Pass } from "./moments.ts";
import { renewalDynamics } from "./renewal.ts";
import { ReportUpdate } from "./update.ts";

export interface Column {
  observation: Observation;
  /** After a step, it holds that report's prediction and likelihood. */
  update: ReportUpdate;
  lawOf: Compiled;
  grids: InputGrid[];
}

export class GaussianFilter {
  readonly dynamics: Dynamics;
  readonly columns: Column[];
  private readonly law = new Float64Array(3);

  constructor(readonly model: Model) {
    this.dynamics = model.renewal ? renewalDynamics(model, model.renewal) : linearNoiseDynamics(model);
    const { size, targets, totals, positions } = this.dynamics;
    this.columns = model.observations.map((observation, o) => {
      const exprs = [observation.reporting, observation.background, observation.dispersion].map((expr) =>
        substitute(expr, (variable) =>
          variable.kind === "state" ? { kind: "state", index: positions[variable.index] } : variable,
        ),
      );
      const lasting = o === model.observations.length - 1 ? size - totals.length : size;
      return {
        observation,
        update: new ReportUpdate(observation.family, size, targets[o], lasting),
        lawOf: compile(exprs),
        grids: model.series.rows.map((row) => new InputGrid(model, [observationTime(observation, row)])),
      };
    });
  }

  /** Takes the moments through one report, and returns its log likelihood: -Infinity where the model fails. */
  step(moments: Float64Array, report: number, values: Float64Array, pass: Pass): number {
    const { dynamics, law } = this;
    if (!dynamics.advance(moments, report, values, pass)) return -Infinity;
    let logLik = 0;
    for (let c = 0; c < this.columns.length; c++) {
      const { observation, update, lawOf, grids } = this.columns[c];
      if (pass !== "same-curves") grids[report].refresh(values);
      lawOf(moments, values, grids[report].inputs, law);
      if (pass === "fresh" && !isLawful(observation, law)) return -Infinity;
      update.predict(moments, law, pass === "fresh");
      const count = observation.counts[report];
      if (count === null) continue;
      if (!update.assimilate(moments, count, pass === "fresh")) return -Infinity;
      logLik += update.logLik;
    }
    for (let i = 0; i < dynamics.totals.length; i++) clearTotal(moments, dynamics.size, dynamics.totals[i]);
    return logLik;
  }

  /** Filters the whole series, calling `visit` after each report. Stops at the first failure, with -Infinity. */
  run(values: Float64Array, visit?: (report: number, moments: Float64Array) => void): number {
    const moments = this.dynamics.start(values);
    if (!moments) return -Infinity;
    let logLik = 0;
    for (let report = 0; report < this.model.series.rows.length; report++) {
      logLik += this.step(moments, report, values, "fresh");
      if (!(logLik > -Infinity)) return -Infinity;
      visit?.(report, moments);
    }
    return logLik;
  }
}

function isLawful({ family }: Observation, law: Float64Array): boolean {
  const isShare = family !== "binomial" && family !== "betabinomial" ? true : law[0] <= 1;
  return law[0] >= 0 && law[1] >= 0 && isShare && (law[2] > 0 || DISPERSION_KEY[family] === null);
}
