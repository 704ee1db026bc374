// Fits a model with any likelihood, choosing by marginal likelihood the forms that it leaves open.
import { FitError } from "../../common/errors.ts";
import type { RunContext } from "../../common/task.ts";
import type { Warning } from "../../common/warning.ts";
import { cyclesIn, meanReportLength } from "../../data/series.ts";
import { bindModel } from "../../model/bind.ts";
import { variablesIn } from "../../model/expression/tree.ts";
import { entryOf, isVarying, type VaryingEntry } from "../../model/file.ts";
import { withEntries } from "../../model/fitted.ts";
import { PERIODIC_FORMS, parseForm } from "../../model/forms/form.ts";
import { curvesOf } from "../../model/inputs.ts";
import type { Model, ModelSpec } from "../../model/model.ts";
import { fullReportingMessage } from "../../model/planning/defaults.ts";
import { sum } from "../../numerics/summaries.ts";
import type { FitRequest } from "../method.ts";
import type { FormChoice } from "../result.ts";
import { effectiveParameters } from "./covariance.ts";
import { withEachDrift } from "./drift.ts";
import { curveWithOpenJumps, findJumps } from "./jump-fit.ts";
import { type Fitter, findOptimum, type Optimum, RACE_TOLERANCE, type Weighed, weigh } from "./optimum.ts";
import { estimatedIn } from "./posterior.ts";
import { courseOf, transferValues, withPhasesWrapped } from "./transfer.ts";

export interface FormFit {
  optimum: Optimum;
  form: FormChoice;
  /** The fits that lost, the likeliest first, with their probabilities among all. */
  rivals: { form: string; optimum: Optimum; probability: number }[];
  warnings: Warning[];
}

interface Candidate extends Weighed {
  form: string;
}

interface Search {
  request: FitRequest;
  fitter: Fitter;
  context: RunContext;
}

/** In log marginal likelihood: what a changing beta must gain over a constant one, and a lost cause's deficit. */
const CHANGE_MARGIN = 2;
const HOPELESS = 10;
/** A form with jumps is tried where its nearest kin comes this close to the leader. */
const PROMISING = 4;
/** Over more cycles than this, a curve that does not repeat has too few knots to follow a plain season. */
const MOST_CYCLES: Readonly<Record<string, number>> = { smooth: 6, walk: 12 };
/** The information on the log of a noise whose variance is two standard errors above zero. */
const DETECTED_NOISE = 16;

/**
 * With full reporting assumed, a falling beta can mimic susceptibles that run out, and wins by chance on one
 * outbreak in fifty. So a constant beta whose own reporting rate is an ordinary one gets a wider margin.
 */
const DEPLETION_MARGIN = 6;
const ORDINARY_REPORTING = [0.1, 0.95];

function marginOf({ form, optimum }: Candidate): number {
  if (!form.startsWith("constant")) return 0;
  const rho = optimum.model.spec.fixedIfBetaVaries ? (courseOf(optimum, "rho")?.[0] ?? 1) : 1;
  return rho > ORDINARY_REPORTING[0] && rho < ORDINARY_REPORTING[1] ? DEPLETION_MARGIN : CHANGE_MARGIN;
}

const merit = (candidate: Candidate): number => candidate.evidence + marginOf(candidate);
const ranked = (candidates: readonly Candidate[]): Candidate[] =>
  [...candidates].sort((a, b) => merit(b) - merit(a));

/** The forms that the series is long enough to show; the first is flexible, and starts the others. */
function candidateForms(model: Model, entry: VaryingEntry): string[] {
  const { series, seasons, spec } = model;
  const form = parseForm(entry.varies);
  const covariates = form.name === "auto" ? form.covariates.map((column) => `covariate:${column}`) : [];
  const isSeasonal =
    seasons && seasons.period >= 3.999 * meanReportLength(series) && cyclesIn(series, spec.period) >= 1.999;
  const term = seasons?.calendar || entry.holidays ? ["term"] : [];
  const trends = series.rows.length >= 6 ? ["smooth", "walk"] : [];
  const abrupt = trends.length > 0 ? ["jumps"] : [];
  return isSeasonal
    ? [
        "seasonal",
        "sinusoid",
        "steps",
        ...term,
        ...covariates,
        "constant",
        ...trends,
        "seasonal-jumps",
        ...abrupt,
      ]
    : [...trends, ...covariates, "constant", ...abrupt];
}

/** True where environmental noise is estimated and could be zero: beta has no changes left to explain. */
function leavesNoNoise({ model, score }: Optimum): boolean {
  const noises = variablesIn(
    model.flows.flatMap(({ noise }) => noise ?? []),
    "parameter",
  );
  const found = estimatedIn(model).flatMap((index, j) =>
    noises.includes(index) ? [score.information[j][j]] : [],
  );
  return found.length > 0 && found.every((information) => information < DETECTED_NOISE);
}

function isWorthTrying(form: string, found: readonly Candidate[], cycles: number): boolean {
  const comesWithin = (gap: number, ...forms: string[]): boolean =>
    found.some((each) => forms.includes(each.form) && each.evidence > merit(ranked(found)[0]) - gap);
  if (form === "jumps") return comesWithin(PROMISING, "smooth", "walk");
  if (form === "seasonal-jumps") return comesWithin(PROMISING, "steps", "term");
  const isPlainlySeasonal =
    found.length > 1 && PERIODIC_FORMS.includes(ranked(found)[0].form) && !comesWithin(HOPELESS, "constant");
  if (!isPlainlySeasonal || !Object.hasOwn(MOST_CYCLES, form)) return true;
  return cycles <= MOST_CYCLES[form] && !leavesNoNoise(ranked(found)[0].optimum);
}

/** A fit with its evidence, after finding the jumps of a form that has them. */
async function completed(optimum: Optimum, context: RunContext): Promise<Weighed> {
  const curve = curveWithOpenJumps(optimum.model);
  return curve ? findJumps(optimum, curve, context) : weigh(optimum);
}

/** From the leader so far, and from the method's own starts where there is none or it is no guide. */
async function fitCandidate(
  search: Search,
  model: Model,
  name: string,
  form: string,
  leader?: Candidate,
): Promise<Candidate[]> {
  const { request, fitter, context } = search;
  const likelihood = fitter.likelihoodOf(model);
  const stage = `Fitting ${name}: ${form}`;
  const tried: Optimum[] = [];
  if (leader) {
    const start = transferValues(leader.optimum, model, [name]);
    const limits = form.endsWith("jumps")
      ? { maxSteps: 2, holdWeights: true }
      : { maxSteps: 60, abandonBelow: leader.evidence - HOPELESS };
    const optimum = await findOptimum(model, likelihood, start, context, {
      stage,
      tolerance: RACE_TOLERANCE,
      ...limits,
    });
    if (optimum) tried.push(optimum);
  }
  // Where only a constant beta estimates reporting, its optimum is far from the others'.
  if (tried.length === 0 || (form === "constant" && request.spec.fixedIfBetaVaries)) {
    tried.push(await fitter.fitAfresh(model, likelihood, stage));
  }
  const candidates: Candidate[] = [];
  for (const optimum of tried) candidates.push({ form, ...(await completed(optimum, context)) });
  return ranked(candidates.filter(({ evidence }) => Number.isFinite(evidence))).slice(0, 1);
}

async function searchForms(search: Search, name: string, entry: VaryingEntry): Promise<Candidate[]> {
  const { spec, series } = search.request;
  const found: Candidate[] = [];
  const failures: FitError[] = [];
  const open = bindModel(spec, series);
  for (const form of candidateForms(open, entry)) {
    if (search.fitter.skips?.includes(form) || !isWorthTrying(form, found, cyclesIn(series, spec.period)))
      continue;
    const fixed = form === "constant" ? {} : spec.fixedIfBetaVaries;
    const model = bindModel(withEntries(spec, { [name]: { ...entry, varies: form }, ...fixed }), series);
    try {
      found.push(...(await fitCandidate(search, model, name, form, ranked(found)[0])));
    } catch (error) {
      if (!(error instanceof FitError)) throw error;
      failures.push(error);
    }
  }
  if (found.length === 0) throw failures[0];
  return found;
}

/** A constant beta can win only because the fits without drift were all poor, so the season gets a second chance. */
async function seasonBesideDrift(
  search: Search,
  [name, entry]: [string, VaryingEntry],
  drifting: Candidate,
): Promise<Candidate[]> {
  const { spec, series } = drifting.optimum.model;
  const model = bindModel(withEntries(spec, { [name]: { ...entry, varies: "seasonal" } }), series);
  return fitCandidate(search, model, name, drifting.form.replace("constant", "seasonal"), drifting);
}

/** Drift could be mistaken for a trend in beta, so the best form without a trend is given the chance too. */
async function driftingCandidates(
  search: Search,
  found: readonly Candidate[],
  open?: [string, VaryingEntry],
): Promise<Candidate[]> {
  const { fitter, context } = search;
  const repeats = ({ form }: Candidate): boolean => form === "constant" || PERIODIC_FORMS.includes(form);
  const drifting: Candidate[] = [];
  for (const base of new Set([ranked(found)[0], ...ranked(found.filter(repeats)).slice(0, 1)])) {
    const mayTrend = open?.[0] === "beta" && repeats(base) && base.form !== "constant";
    for (const { added, ...better } of await withEachDrift(base, mayTrend, fitter, context))
      drifting.push({ ...better, form: `${base.form} + ${added}` });
  }
  const level = drifting.find(({ form }) => form.startsWith("constant"));
  const hasSeason = found.some(({ form }) => form === "seasonal");
  return open && level && hasSeason
    ? [...drifting, ...(await seasonBesideDrift(search, open, level))]
    : drifting;
}

/** The name of the form that a model's beta has. */
export function formOf(model: Model, asked?: string): string {
  const beta = model.quantities.get("beta");
  if (!beta || variablesIn([beta], "input").length + variablesIn([beta], "state").length === 0)
    return "constant";
  const curve = curvesOf(model).find(({ name }) => name === "beta" || (model.renewal && name === "R"));
  return asked && !asked.startsWith("auto") ? asked : (curve?.form ?? "formula");
}

function openEntry(spec: ModelSpec): [string, VaryingEntry] | undefined {
  return Object.entries(spec.file.parameters ?? {}).flatMap(([name, entry]): [string, VaryingEntry][] =>
    isVarying(entry) && parseForm(entry.varies).name === "auto" ? [[name, entry]] : [],
  )[0];
}

/** Fitted freely, the short levels of `jumps` can run through every count. So it begins at a walk, as under `auto`. */
async function fitJumpsFromWalk(search: Search, model: Model, name: string): Promise<Candidate[]> {
  const { spec, series } = model;
  const { start, range } = entryOf(spec.file, name) as VaryingEntry;
  const walk = bindModel(withEntries(spec, { [name]: { varies: "walk", start, range } }), series);
  const leader = weigh(await search.fitter.fitAfresh(walk, search.fitter.likelihoodOf(walk), "Fitting"));
  return fitCandidate(search, model, name, "jumps", { form: "walk", ...leader });
}

async function fitAsGiven(search: Search): Promise<Candidate> {
  const { request, fitter, context } = search;
  const model = bindModel(request.spec, request.series);
  const curve = curveWithOpenJumps(model);
  const [jumps] = curve?.form === "jumps" ? await fitJumpsFromWalk(search, model, curve.name) : [];
  const fitted =
    jumps ?? (await completed(await fitter.fitAfresh(model, fitter.likelihoodOf(model), "Fitting"), context));
  return { ...fitted, form: formOf(model, request.options.beta) };
}

export async function fitForms(request: FitRequest, fitter: Fitter, context: RunContext): Promise<FormFit> {
  const search = { request, fitter, context };
  const open = openEntry(request.spec);
  const found = open ? await searchForms(search, ...open) : [await fitAsGiven(search)];
  const drifting = fitter.allowsDrift ? await driftingCandidates(search, found, open) : [];
  const all = ranked([...found, ...drifting]);
  const { model, likelihood, weights } = all[0].optimum;
  const optimum =
    (await findOptimum(model, likelihood, withPhasesWrapped(all[0].optimum), context, { weights })) ??
    all[0].optimum;
  const candidates = all.map((each) => ({
    form: each.form,
    logMarginalLikelihood: each.evidence,
    df: effectiveParameters(each.optimum),
    ...(!each.optimum.converged && each !== all[0] && { unfinished: true }),
  }));
  const odds = all.map((each) => Math.exp(merit(each) - merit(all[0])));
  const rivals = all
    .map((each, i) => ({ form: each.form, optimum: each.optimum, probability: odds[i] / sum(odds) }))
    .slice(1);
  const [chosen] = all[0].form.split(" + ");
  const assumesReporting = chosen !== "constant" && request.spec.fixedIfBetaVaries;
  return {
    optimum,
    rivals,
    form: { chosen, candidates: open ? candidates : [] },
    warnings: assumesReporting
      ? [{ code: "assumed-full-reporting", message: fullReportingMessage("a changing beta") }]
      : [],
  };
}
