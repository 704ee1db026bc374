// A stochastic fit can single out a point of a ridge by the size of its chance fluctuations alone, which is
// evidence only if the model is exactly right. The same model without chance shows what the curve itself says.
import type { RunContext } from "../../common/task.ts";
import { flowSizes } from "../../engines/ode/equations.ts";
import { odeLikelihood } from "../../engines/ode/likelihood.ts";
import { bindModel } from "../../model/bind.ts";
import { variablesIn } from "../../model/expression/tree.ts";
import { entryOf, isEstimated } from "../../model/file.ts";
import { withEntries } from "../../model/fitted.ts";
import { curvesOf } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { onBound } from "./covariance.ts";
import { isReplenished } from "./growth.ts";
import { nuisancesOf } from "./identifiability.ts";
import { findOptimum, type Optimum } from "./optimum.ts";
import { outbreakStarts } from "./outbreak-starts.ts";
import { settle } from "./ridge-climb.ts";

/** Where the model without chance is further behind than this, in log likelihood, chance has shown itself. */
const BEHIND = 2;
const STARTS = 4;
const TOLERANCE = 0.01;
const TIE = 0.1;

/** The limits that a stochastic fit puts on rates would cut a ridge short. */
function withoutLimits({ spec, series }: Model): Model {
  const freed = (spec.limited ?? []).flatMap((name) => {
    const entry = entryOf(spec.file, name);
    return isEstimated(entry) ? [[name, { ...entry, range: undefined }]] : [];
  });
  return bindModel(withEntries(spec, Object.fromEntries(freed)), series);
}

/** The deterministic fit of one outbreak with several unknown rates; null for other fits, and where it is worse. */
export async function skeletonOf(
  { model, values, score }: Optimum,
  context: RunContext,
): Promise<Optimum | null> {
  if (model.renewal || curvesOf(model).length > 0 || isReplenished(model)) return null;
  const nuisances = nuisancesOf(model);
  const unknown = variablesIn(flowSizes(model), "parameter")
    .map((i) => model.parameters[i])
    .filter(({ name, estimated }) => estimated && !nuisances.has(name));
  if (unknown.length < 2) return null;
  const free = withoutLimits(model);
  const likelihood = odeLikelihood(free);
  const settings = { stage: "Checking identifiability", tolerance: TOLERANCE, maxSteps: 8 };
  const ends: Optimum[] = [];
  for (const start of [values, ...outbreakStarts(free).slice(0, STARTS)]) {
    const rough = await findOptimum(free, likelihood, start, context, settings);
    if (rough) ends.push(await settle(rough, context, TOLERANCE));
  }
  const best = Math.max(...ends.map((end) => end.score.logLik));
  if (best < score.logLik - BEHIND) return null;
  // An outbreak with no recovery can tie with the ridge at R0 = 1, and shows nothing of it.
  const [chosen] = ends
    .filter((end) => end.score.logLik > best - TIE)
    .sort((a, b) => onBound(a).length - onBound(b).length);
  return settle(chosen, context);
}
