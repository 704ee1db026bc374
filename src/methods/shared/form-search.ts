// Fits a model with any likelihood, choosing by marginal likelihood the forms that it leaves open.
import { FitError } from "../../common/errors.ts";
import type { RunContext } from "../../common/task.ts";
import type { Warning } from "../../common/warning.ts";
import { meanReportLength } from "../../data/series.ts";
import type { Likelihood } from "../../engines/likelihood.ts";
import { bindModel } from "../../model/bind.ts";
import { variablesIn } from "../../model/expression/tree.ts";
import { isVarying, type VaryingEntry } from "../../model/file.ts";
import { withEntries } from "../../model/fitted.ts";
import { parseForm } from "../../model/forms/form.ts";
import { curvesOf } from "../../model/inputs.ts";
import type { Model, ModelSpec } from "../../model/model.ts";
import { fullReportingMessage } from "../../model/planning/defaults.ts";
import type { FitRequest } from "../method.ts";
import type { FormChoice } from "../result.ts";
import { effectiveParameters } from "./covariance.ts";
import { findOptimum, logMarginalLikelihood, type Optimum } from "./optimum.ts";
import { transferValues } from "./transfer.ts";

/** What a method brings to the search. */
export interface Fitter {
  likelihoodOf(model: Model): Likelihood;
  /** The best optimum of a model from the method's own starts. It throws where the model cannot be run. */
  fitAfresh(model: Model, likelihood: Likelihood, stage: string): Promise<Optimum>;
}

export interface FormFit {
  optimum: Optimum;
  form: FormChoice;
  warnings: Warning[];
}

interface Candidate {
  form: string;
  optimum: Optimum;
  evidence: number;
}

/** In log marginal likelihood: what a changing beta must gain over a constant one, and a lost cause's deficit. */
const CHANGE_MARGIN = 2;
const HOPELESS = 10;
const RACE_TOLERANCE = 0.01;

/** The forms that the series is long enough to show; the first is flexible, and starts the others. */
function candidateForms(model: Model, entry: VaryingEntry): string[] {
  const { series, seasons } = model;
  const form = parseForm(entry.varies);
  const covariates = form.name === "auto" ? form.covariates.map((column) => `covariate:${column}`) : [];
  const reportsPerCycle = seasons ? seasons.period / meanReportLength(series) : 0;
  const isSeasonal = reportsPerCycle >= 4 && series.rows.length >= 2 * reportsPerCycle;
  const term = seasons?.calendar || entry.holidays ? ["term"] : [];
  const periodic = isSeasonal ? ["seasonal", "sinusoid", "steps", ...term] : [];
  const trends = series.rows.length >= 6 ? ["smooth", "walk"] : [];
  return [...periodic, ...trends, ...covariates, "constant"];
}

async function searchForms(
  request: FitRequest,
  name: string,
  entry: VaryingEntry,
  fitter: Fitter,
  context: RunContext,
): Promise<Candidate[]> {
  const { spec, series } = request;
  const found: Candidate[] = [];
  let failure: unknown;
  const modelOf = (form: string): Model => {
    const fixed = form === "constant" ? {} : spec.fixedIfBetaVaries;
    return bindModel(withEntries(spec, { [name]: { ...entry, varies: form }, ...fixed }), series);
  };
  for (const form of candidateForms(bindModel(spec, series), entry)) {
    const model = modelOf(form);
    const likelihood = fitter.likelihoodOf(model);
    const stage = `Fitting ${name}: ${form}`;
    const leader = found.length > 0 ? found.reduce((a, b) => (b.evidence > a.evidence ? b : a)) : null;
    const tried: (Optimum | null)[] = [];
    if (leader) {
      const settings = {
        stage,
        tolerance: RACE_TOLERANCE,
        maxSteps: 60,
        abandonBelow: leader.evidence - HOPELESS,
      };
      tried.push(
        await findOptimum(
          model,
          likelihood,
          transferValues(leader.optimum, model, [name]),
          context,
          settings,
        ),
      );
    }
    // Where only a constant beta estimates reporting, its optimum is far from the others'.
    if (!tried[0] || (form === "constant" && spec.fixedIfBetaVaries)) {
      try {
        tried.push(await fitter.fitAfresh(model, likelihood, stage));
      } catch (error) {
        if (!(error instanceof FitError)) throw error;
        failure ??= error;
      }
    }
    const scored = tried.flatMap((optimum) =>
      optimum ? [{ form, optimum, evidence: logMarginalLikelihood(optimum) }] : [],
    );
    const [best] = scored
      .filter(({ evidence }) => Number.isFinite(evidence))
      .sort((a, b) => b.evidence - a.evidence);
    if (best) found.push(best);
  }
  if (found.length === 0) throw failure;
  return found;
}

/** The name of the form that a model's beta has. */
export function formOf(model: Model, asked?: string): string {
  const beta = model.quantities.get("beta");
  if (!beta || variablesIn([beta], "input").length + variablesIn([beta], "state").length === 0)
    return "constant";
  const curve = curvesOf(model).find(
    (_, i, all) => all[i].name === "beta" || (model.renewal && all[i].name === "R"),
  );
  return asked && !asked.startsWith("auto") ? asked : (curve?.form ?? "formula");
}

function openEntry(spec: ModelSpec): [string, VaryingEntry] | undefined {
  return Object.entries(spec.file.parameters ?? {}).flatMap(([name, entry]): [string, VaryingEntry][] =>
    isVarying(entry) && parseForm(entry.varies).name === "auto" ? [[name, entry]] : [],
  )[0];
}

export async function fitForms(request: FitRequest, fitter: Fitter, context: RunContext): Promise<FormFit> {
  const { spec, series, options } = request;
  const open = openEntry(spec);
  const polish = async (rough: Optimum): Promise<Optimum> =>
    (await findOptimum(rough.model, rough.likelihood, rough.values, context, { weights: rough.weights })) ??
    rough;
  if (!open) {
    const model = bindModel(spec, series);
    const optimum = await polish(await fitter.fitAfresh(model, fitter.likelihoodOf(model), "Fitting"));
    return { optimum, form: { chosen: formOf(model, options.beta), candidates: [] }, warnings: [] };
  }
  const found = await searchForms(request, ...open, fitter, context);
  const merit = ({ form, evidence }: Candidate): number =>
    evidence + (form === "constant" ? CHANGE_MARGIN : 0);
  const [winner] = found.sort((a, b) => merit(b) - merit(a));
  const candidates = found.map(({ form, evidence, optimum }) => ({
    form,
    logMarginalLikelihood: evidence,
    df: effectiveParameters(optimum),
  }));
  const assumesReporting = winner.form !== "constant" && spec.fixedIfBetaVaries;
  return {
    optimum: await polish(winner.optimum),
    form: { chosen: winner.form, candidates },
    warnings: assumesReporting
      ? [{ code: "assumed-full-reporting", message: fullReportingMessage("a changing beta") }]
      : [],
  };
}
