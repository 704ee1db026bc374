// What the regression methods take from a model: they fit a plain SIR, and refuse anything else.
import { InputError } from "../../../common/errors.ts";
import type { Warning } from "../../../common/warning.ts";
import { formatNumber, listInWords, suggestName } from "../../../common/wording.ts";
import type { Seasons } from "../../../data/clock.ts";
import { meanReportLength, middleOf, type Report, type Series } from "../../../data/series.ts";
import { bindModel } from "../../../model/bind.ts";
import { derivative } from "../../../model/expression/derivative.ts";
import { parseFormula } from "../../../model/expression/parse.ts";
import { add, constant, type Expr, variablesIn } from "../../../model/expression/tree.ts";
import { entryOf, isEstimated, isVarying, type VaryingEntry } from "../../../model/file.ts";
import { initialState, startingValues, valueAt } from "../../../model/inputs.ts";
import type { Model } from "../../../model/model.ts";
import type { FitRequest } from "../../method.ts";

/** A report whose births and population are known. */
export interface Tally extends Report {
  births: number;
  population: number;
}

export interface Setting {
  method: string;
  series: Series;
  /** Every report, with the counts, births and population that the model gives it. */
  rows: Tally[];
  column: string;
  observed: "incidence" | "prevalence" | "mortality";
  seasons: Seasons | null;
  beta: VaryingEntry;
  gamma: number;
  mu: number;
  /** Null where it is to be estimated. */
  rho: number | null;
  sbar: number | null;
  /** The number susceptible before the first report, where that is known. */
  firstSusceptibles: number | null;
  /** Infectives from elsewhere. */
  iota: number;
  warnings: Warning[];
}

export const OTHER_METHODS = "--method laplace or trajectory";

export function refuse(code: string, problem: string, remedy: string): never {
  throw new InputError({ code, problem, remedy });
}

/** The value of a name that `--set` gives the method itself, strictly between 0 and `below`; null where it does not. */
export function settingValue(
  { options }: FitRequest,
  model: Model,
  name: string,
  below: number,
): number | null {
  const formula = options.set?.[name];
  if (formula === undefined) return null;
  const expr = parseFormula(formula, (used) => {
    const value = knownValue(model, used);
    if (value !== null) return constant(value);
    const known = [...model.quantities.keys()].filter((each) => knownValue(model, each) !== null);
    return refuse(
      "bad-option",
      `--set ${name} uses "${used}", which has no fixed value.`,
      suggestName(used, known),
    );
  });
  const value = valueAt(model, expr, startingValues(model), model.t0);
  if (value > 0 && value < below) return value;
  const meaning = name === "sbar" ? "the mean share of the population that is susceptible: " : "";
  return refuse(
    "bad-option",
    `--set ${name}=${formula} is out of range.`,
    `Give ${meaning}a number between 0 and ${below}.`,
  );
}

function isKnown(model: Model, expr: Expr): boolean {
  return (
    variablesIn([expr], "state").length === 0 &&
    variablesIn([expr], "parameter").every((index) => !model.parameters[index].estimated) &&
    variablesIn([expr], "input").every((index) => model.inputs[index].kind === "forcing")
  );
}

/** N is a parameter, or a column of the data. */
function populationOf({ quantities, inputs }: Model): Expr | undefined {
  const index = inputs.findIndex(({ name }) => name === "N");
  return quantities.get("N") ?? (index < 0 ? undefined : { kind: "input", index });
}

function constantValue(model: Model, expr: Expr | undefined): number | null {
  if (!expr || !isKnown(model, expr) || variablesIn([expr], "input").length > 0) return null;
  return valueAt(model, expr, startingValues(model), model.t0);
}

const knownValue = (model: Model, name: string): number | null =>
  constantValue(model, model.quantities.get(name));

/** The model with beta at 1, as the regression stands in for beta. */
export function bindWithoutBeta({ spec, series }: FitRequest): Model {
  const varies = isVarying(entryOf(spec.file, "beta"));
  const parameters = { ...spec.file.parameters, ...(varies && { beta: { start: 1 } }) };
  return bindModel({ ...spec, file: { ...spec.file, parameters } }, series);
}

function checkPlainSir(method: string, model: Model): void {
  const { compartments, flows, quantities, observations } = model;
  const [S, I] = [compartments.indexOf("S"), compartments.indexOf("I")];
  const infections = flows.filter(({ from, to }) => from === S && to !== null);
  const [N, beta] = [populationOf(model), quantities.get("beta")];
  const isMassAction = (): boolean => {
    if (!N || !beta) return false;
    const values = startingValues(model).map((value) => value || 1);
    const at = (expr: Expr, infectives = 1): number =>
      valueAt(
        model,
        expr,
        values,
        model.t0,
        compartments.map((_, index) => (index === I ? infectives : 1)),
      );
    const slope = derivative(infections[0].rate, { kind: "state", index: I });
    return [1, 10].every((infectives) => Math.abs((at(slope, infectives) * at(N)) / at(beta) - 1) < 1e-9);
  };
  const isSir =
    compartments.every((name) => ["S", "I", "R"].includes(name)) &&
    observations.length === 1 &&
    quantities.has("gamma") &&
    infections.length === 1 &&
    infections[0].to === I &&
    flows.every(({ from, to }) => to !== S || from === null) &&
    isMassAction();
  if (isSir) return;
  refuse(
    "unsuited-model",
    `The method ${method} fits only the SIR model: one count, infection at beta * I / N, recovery at gamma and lasting immunity.`,
    `Use --model sir with the whole generation time as --infectious-period, or ${OTHER_METHODS}.`,
  );
}

function formOfBeta(method: string, { spec }: FitRequest): VaryingEntry {
  const entry = entryOf(spec.file, "beta");
  if (isVarying(entry)) return entry;
  if (isEstimated(entry)) return { varies: "constant" };
  return refuse(
    "unsuited-model",
    `The method ${method} estimates log beta by regression, so beta cannot be fixed, or a formula such as a sinusoid or a covariate.`,
    `Use --beta steps, term, seasonal, smooth, walk, breaks or constant, or ${OTHER_METHODS}.`,
  );
}

function checkNothingElseEstimated(method: string, model: Model, { options }: FitRequest): void {
  const asked = [...(options.estimate ?? []), ...Object.keys(options.start ?? {})];
  const beyond = asked.filter((name) => !["beta", "rho", "s0", "alpha", "sbar", "k"].includes(name));
  const { reporting, background } = model.observations[0];
  const N = populationOf(model);
  if (N && !isKnown(model, N) && !beyond.includes("N")) beyond.push("N");
  if (variablesIn([reporting], "input").length > 0) beyond.push("a given form of the reporting rate");
  if (constantValue(model, background) !== 0) beyond.push("a background of cases");
  if (options.t0 !== undefined) beyond.push("what happens between --t0 and the first report");
  if (beyond.length === 0) return;
  const problem = `The method ${method} cannot estimate ${listInWords(beyond, "or")}.`;
  refuse("unsuited-model", problem, `Fix it or leave it out, or use ${OTHER_METHODS}.`);
}

function talliesOf(model: Model): Tally[] {
  const S = model.compartments.indexOf("S");
  const inflow = add(
    ...model.flows.filter(({ from, to }) => from === null && to === S).map(({ rate }) => rate),
  );
  if (!isKnown(model, inflow)) {
    refuse("unsuited-model", "Susceptibles cannot be reconstructed from unknown births.", "Give --births.");
  }
  const values = startingValues(model);
  const N = populationOf(model) ?? constant(1);
  return model.series.rows.map((row, i) => ({
    ...row,
    cases: model.observations[0].counts[i],
    births: valueAt(model, inflow, values, middleOf(row)) * (row.end - row.start),
    population: valueAt(model, N, values, middleOf(row)),
  }));
}

function observedKind({ observations: [{ kind, index }], flows, compartments }: Model): Setting["observed"] {
  const source = compartments[kind === "prevalence" ? index : (flows[index].from ?? -1)];
  if (source === "I") return kind === "prevalence" ? kind : "mortality";
  if (kind === "incidence" && source === "S" && flows[index].to !== null) return kind;
  return refuse(
    "unsuited-model",
    "The counts are not of infections, infectives or removals.",
    `Use ${OTHER_METHODS}.`,
  );
}

export function readSetting(method: string, request: FitRequest, model: Model): Setting {
  const { series } = request;
  checkPlainSir(method, model);
  checkNothingElseEstimated(method, model, request);
  const rows = talliesOf(model);
  const rho = constantValue(model, model.observations[0].reporting);
  if (rho === null && rows.every(({ births }) => births === 0)) {
    refuse(
      "no-reporting-rate",
      `With no births to compare the cases with, the method ${method} cannot find the reporting rate or the susceptibles.`,
      `For one outbreak give --set rho=; for a recurrent series give --births. Or use ${OTHER_METHODS}, which estimate rho.`,
    );
  }
  const warnings: Warning[] = [];
  const gamma = knownValue(model, "gamma");
  if (gamma === null) {
    const message = `The method ${method} cannot estimate gamma, so the infectious period was taken to be one report (${formatNumber(meanReportLength(series))} in the time unit). Beta and R0 depend on it, and without it no change in beta over an outbreak is looked for: give --infectious-period.`;
    warnings.push({ code: "assumed-infectious-period", message });
  }
  const sbar = settingValue(request, model, "sbar", 1);
  const startIsKnown = rho !== null && sbar === null && !isEstimated(entryOf(model.spec.file, "s0"));
  return {
    method,
    series,
    rows,
    column: model.observations[0].column,
    observed: observedKind(model),
    seasons: model.seasons,
    beta: formOfBeta(method, request),
    gamma: gamma ?? 1 / meanReportLength(series),
    mu: knownValue(model, "mu") ?? 0,
    rho,
    sbar,
    firstSusceptibles: startIsKnown
      ? initialState(model, startingValues(model))[model.compartments.indexOf("S")]
      : null,
    iota: knownValue(model, "iota") ?? 0,
    warnings,
  };
}
