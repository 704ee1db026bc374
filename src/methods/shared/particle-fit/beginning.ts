// Where a fit by particle filter begins: at the laplace fit, or at the model's own starts.
import { InputError } from "../../../common/errors.ts";
import type { RunContext } from "../../../common/task.ts";
import type { Warning } from "../../../common/warning.ts";
import { gaussianLikelihood } from "../../../engines/gaussian/likelihood.ts";
import type { Likelihood } from "../../../engines/likelihood.ts";
import { bindModel } from "../../../model/bind.ts";
import { isVarying } from "../../../model/file.ts";
import { parseForm } from "../../../model/forms/form.ts";
import { curvesOf, startingValues } from "../../../model/inputs.ts";
import type { Model, Parameter } from "../../../model/model.ts";
import { deriveSeed, Random } from "../../../numerics/random.ts";
import { mean } from "../../../numerics/summaries.ts";
import type { FitRequest } from "../../method.ts";
import type { FormChoice } from "../../result.ts";
import { withTilts } from "../evidence.ts";
import { formOf } from "../form-search.ts";
import { estimatedIn, toPoint, toValues, type Weights } from "../posterior.ts";
import { startingPoints } from "../starts.ts";
import { evaluatePoints } from "./evaluate.ts";
import { problemAt, scalarsOf } from "./problem.ts";

export interface Beginning {
  /** With the form and the penalty weight of each curve settled. */
  model: Model;
  /** The laplace fit; null with `--warm-start off`, and where no particle can follow the counts there. */
  warm: Float64Array | null;
  /** The user's starts, completed from the data. */
  cold: Float64Array[];
  /** The terms that keep noise from being underestimated beside a flexible curve (see `withTilts`). */
  tilts: Weights;
  form: FormChoice;
  warnings: Warning[];
}

/** What laplace says of the form of beta holds for every method that takes that form from it. */
const INHERITED_WARNINGS = ["assumed-full-reporting", "form-uncertain", "level-depends-on-drift"];

export function refuseNothingToEstimate({ spec, series }: FitRequest): void {
  if (estimatedIn(bindModel(spec, series)).length > 0) return;
  throw new InputError({
    code: "nothing-to-estimate",
    problem: "Every parameter is fixed, so there is nothing to estimate.",
    remedy: "Free one with --estimate or --start, or use betafit loglik.",
  });
}

/** Even a cold start takes an open form, and the weight of a penalty, from the laplace fit. */
export function needsLaplace({ spec, series, options }: FitRequest): boolean {
  if (options.warmStart !== false) return true;
  const entries = Object.values(spec.file.parameters ?? {});
  if (entries.some((entry) => isVarying(entry) && parseForm(entry.varies).name === "auto")) return true;
  return curvesOf(bindModel(spec, series)).some(({ penalty }) => penalty?.weight === null);
}

/** The fitted model with the starts that the user gave, and none of the fit's. */
function unfitted(fitted: Model, given: Model): Model {
  const originals = new Map(given.parameters.map((parameter) => [parameter.name, parameter]));
  const forget = (parameter: Parameter): Parameter => {
    const original = originals.get(parameter.name);
    if (!parameter.estimated) return parameter;
    const kin = fitted.parameters.filter(({ curve }) => curve !== null && curve === parameter.curve);
    if (original && !original.needsStart) return { ...parameter, value: original.value };
    const value = kin.length > 0 ? mean(kin.map((each) => each.value)) : parameter.value;
    return { ...parameter, value, needsStart: true };
  };
  return { ...fitted, parameters: fitted.parameters.map(forget) };
}

function coldPoints(model: Model): Float64Array[] {
  const keepsGiven = (values: Float64Array): boolean =>
    model.parameters.every(({ needsStart, value }, i) => needsStart || values[i] === value);
  const found = startingPoints(model).filter(keepsGiven);
  return (found.length > 0 ? found : [startingValues(model)]).map((values) => toPoint(model, values));
}

/** A parameter with less information than this lies on a plateau; it is moved in until this much is lost. */
const PLATEAU = 0.1;
const NOTICED = 0.25;
const STRIDE = 0.5;
const FURTHEST = 40;

/** At a bound the likelihood is flat on the unconstrained scale, and no particle method could leave it. */
function offBounds(model: Model, likelihood: Likelihood, optimum: Float64Array): Float64Array {
  const score = likelihood.score(toValues(model, optimum));
  if (!score) return optimum;
  const point = optimum.slice();
  for (const j of scalarsOf(model).filter((each) => score.information[each][each] < PLATEAU)) {
    const floor = likelihood.logLik(toValues(model, point)) - NOTICED;
    const isNoticed = (move: number): boolean =>
      likelihood.logLik(toValues(model, point.with(j, point[j] + move))) < floor;
    for (let distance = STRIDE; distance <= FURTHEST; distance += STRIDE) {
      const side = [1, -1].find((sign) => isNoticed(sign * distance));
      if (side === undefined) continue;
      point[j] += side * (distance - STRIDE);
      break;
    }
  }
  return point;
}

/** The particles that try a warm start: few at first, as they nearly always do. */
const TRIAL_PARTICLES = [256, 8192];

const COLD_INSTEAD: Warning = {
  code: "warm-start-failed",
  message:
    "No particle could follow the counts at the estimates of the laplace fit, so the search began at the model's own starts, as with --warm-start off.",
};

/** The Gaussian filter lets a fraction of one infective bridge a fade-out, which no particle can. */
async function canBeFiltered(
  { options, seed }: FitRequest,
  model: Model,
  point: Float64Array,
  context: RunContext,
): Promise<boolean> {
  const problem = problemAt(model, point, options);
  for (const particles of TRIAL_PARTICLES) {
    const effort = { particles, replicates: 1 };
    const [{ failure }] = await evaluatePoints(
      problem,
      [point],
      effort,
      deriveSeed(seed, "warm start"),
      context,
      "Trying the start",
    );
    if (failure?.code !== "filter-failed") return true;
  }
  return false;
}

export async function beginningOf(request: FitRequest, context: RunContext): Promise<Beginning> {
  const { spec, series, options, warmStart } = request;
  const given = bindModel(spec, series);
  const form = warmStart?.details.form ?? { chosen: formOf(given, options.beta), candidates: [] };
  if (!warmStart?.fittedModel)
    return { model: given, warm: null, cold: coldPoints(given), tilts: new Map(), form, warnings: [] };
  const model = bindModel(warmStart.fittedModel.spec, series);
  const likelihood = gaussianLikelihood(model);
  const values = startingValues(model);
  const point = toPoint(model, values);
  const score = curvesOf(model).some(({ penalty }) => penalty) ? likelihood.score(values) : null;
  const warm = options.warmStart === false ? null : offBounds(model, likelihood, point);
  const fails = warm !== null && !(await canBeFiltered(request, model, warm, context));
  const inherited = warmStart.warnings.filter(({ code }) => INHERITED_WARNINGS.includes(code));
  return {
    model,
    warm: fails ? null : warm,
    cold: coldPoints(unfitted(model, given)),
    tilts: score ? withTilts({ model, point, score }, likelihood, new Map()) : new Map(),
    form,
    warnings: fails ? [COLD_INSTEAD, ...inherited] : inherited,
  };
}

/** Of further cold starts, on the unconstrained scale. */
const SCATTER = 0.3;

/** The cold starts, and then scattered copies of them, up to a count. A curve moves as a whole. */
export function coldStarts({ model, cold }: Beginning, count: number, seed: number): Float64Array[] {
  const random = new Random(deriveSeed(seed, "cold starts"));
  const scalars = new Set(scalarsOf(model));
  return Array.from({ length: count }, (_, i) => {
    if (i < cold.length) return cold[i];
    const level = random.normal();
    return cold[i % cold.length].map((x, j) => x + SCATTER * (scalars.has(j) ? random.normal() : level));
  });
}
