import { estimatedIn } from "../../src/methods/shared/posterior.ts";
import { bindModel } from "../../src/model/bind.ts";
import { withValues } from "../../src/model/fitted.ts";
import { startingValues } from "../../src/model/inputs.ts";

/** A result whose estimates are a model's starts, with no uncertainty in them. */
export function storedFit(file, series, { period = null, ...changes } = {}) {
  const model = bindModel({ file, t0: null, period }, series);
  const spec = withValues(model, startingValues(model));
  const names = estimatedIn(model).map((i) => model.parameters[i].name);
  return {
    method: "laplace",
    status: "converged",
    logLikKind: "gaussian-filter",
    level: 0.9,
    timeUnit: series.timeUnit,
    warnings: [],
    details: {},
    fittedModel: { spec, names, covariance: null },
    provenance: { options: {}, model: spec, data: series },
    ...changes,
  };
}

/** People arrive at a rate, and are counted. */
export const arrivals = (rate, parameters = {}, observed = {}) => ({
  initial: { X: 0 },
  flows: { in: { to: "X", rate } },
  parameters,
  observe: { cases: { incidence: "in", family: "poisson", ...observed } },
});
