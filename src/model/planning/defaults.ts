// The defaults of the built-in models, in the order of docs/models.md. Each is recorded as an assumption.
import type { Warning } from "../../common/warning.ts";
import { formatNumber } from "../../common/wording.ts";
import { cyclesIn, isRecurrent, meanReportLength, type Series } from "../../data/series.ts";
import { mean } from "../../numerics/summaries.ts";
import { entryOf, isEstimated } from "../file.ts";
import { PERIODIC_FORMS, parseForm } from "../forms/form.ts";
import type { Draft } from "./draft.ts";
import { applyBetaForm, refuseOption, transmissionParameter } from "./overrides.ts";

/** Zeros in a row after which returning cases are taken to come from elsewhere. */
const FADE_OUT_REPORTS = 3;

/** The population as a fixed N where it never changes, else as the data's column. */
export function applyPopulation(draft: Draft): void {
  const { rows, populationGiven } = draft.series;
  const [{ population }] = rows;
  if (population === null || draft.fixes("N") || !(draft.builtIn || populationGiven)) return;
  if (draft.estimates("N") || rows.every((row) => row.population === population)) draft.put("N", population);
  else draft.remove("N");
}

function meanPopulation(draft: Draft): number {
  const given = Number(draft.options.set?.N ?? draft.options.start?.N);
  return given > 0 ? given : mean(draft.series.rows.map(({ population }) => population ?? Number.NaN));
}

/** Over several years, waning immunity replenishes the susceptibles as births do. */
function wanesOverYears({ builtIn, series, spec, isFit }: Draft): boolean {
  return isFit && builtIn === "sirs" && cyclesIn(series, spec.period) >= 1.999;
}

const ALL_SUSCEPTIBLE: Warning = {
  code: "assumed-all-susceptible",
  message:
    "Everyone was taken to be susceptible at the start. If the disease was already circulating, that is untrue, and beta and R0 come out too low: add --estimate s0.",
};

function decideDemography(draft: Draft): void {
  const { series } = draft;
  if (series.rows[0].population === null && !draft.mentions("N")) {
    const alternative = draft.isFit ? ", or --estimate N" : "";
    refuseOption(
      "The size of the population is not known.",
      `Give --population with a number, a column or a file${alternative}.`,
      "no-population",
    );
  }
  if (series.rows[0].births !== null && !draft.mentions("births")) draft.remove("births");
  if (!isRecurrent(series)) {
    if (wanesOverYears(draft) && !draft.mentions("s0")) draft.warnings.push(ALL_SUSCEPTIBLE);
    if (draft.mentions("mu") || draft.mentions("births")) return;
    const susceptible = draft.mentions("s0") ? "" : ", with everyone but the first infectives susceptible";
    draft.assumptions.push(`The population is closed${susceptible}.`);
    return;
  }
  draft.assumptions.push("The series is recurrent: births replenish the susceptibles.");
  if (!draft.mentions("s0")) draft.put("s0", { range: [0, 1] });
  if (draft.has("E0")) draft.put("E0", "I0 * gamma / kappa");
  if (draft.mentions("mu")) return;
  const birthRate = mean(series.rows.map(({ births }) => births ?? 0)) / meanReportLength(series);
  const population = meanPopulation(draft);
  draft.put("mu", population > 0 && !draft.estimates("N") ? birthRate / population : `${birthRate} / N`);
  draft.assumptions.push("The death rate mu is the mean birth rate per head.");
}

/** Returns whether the infectious period is known. */
function decideInfectiousPeriod(draft: Draft): boolean {
  const name = draft.file.renewal ? "gMean" : "gamma";
  if (draft.estimates(name)) return false;
  if (draft.fixes(name) || !isEstimated(entryOf(draft.file, name))) return true;
  const { beta } = draft.options;
  if (isRecurrent(draft.series)) {
    const length = meanReportLength(draft.series);
    draft.put(name, name === "gMean" ? length : 1 / length);
    const unit = draft.series.timeUnit ? ` ${draft.series.timeUnit}s` : " in the time unit";
    draft.warnings.push({
      code: "assumed-infectious-period",
      message: `The infectious period was taken to be one report (${formatNumber(length)}${unit}). Beta and R0 depend on it: give --infectious-period.`,
    });
    return true;
  }
  if (beta !== undefined && beta !== "constant") {
    const problem = "In one outbreak, counts cannot tell a changing beta from the infectious period.";
    refuseOption(
      problem,
      "Give --infectious-period, such as 6d, or use --beta constant.",
      "no-infectious-period",
    );
  }
  draft.assumptions.push(`No infectious period was given, so ${name} is estimated and beta is constant.`);
  return false;
}

function decideReporting(draft: Draft, form: string): void {
  if (draft.mentions("rho")) return;
  const confounded = (cause: string): void => {
    draft.put("rho", 1);
    draft.warnings.push({ code: "assumed-full-reporting", message: fullReportingMessage(cause) });
  };
  const { name } = parseForm(form);
  if (draft.estimates("N") && !isRecurrent(draft.series)) confounded("the size of the population");
  else if (isRecurrent(draft.series)) draft.spec.mayDrift = ["rho"];
  else if (wanesOverYears(draft) && (name === "auto" || PERIODIC_FORMS.includes(name))) return;
  else if (name === "auto") draft.spec.fixedIfBetaVaries = { rho: 1 };
  else if (name !== "constant") confounded("a changing beta");
}

export function fullReportingMessage(cause: string): string {
  return `The data cannot tell the reporting rate from ${cause}, so every case is taken to be reported (rho = 1). If you know the rate, give --set rho=.`;
}

function returnsAfterZeros({ rows }: Series): boolean {
  const pattern = rows.map(({ cases }) => (cases === null ? "" : cases > 0 ? "1" : "0")).join("");
  return new RegExp(`10{${FADE_OUT_REPORTS},}1`).test(pattern);
}

function decideNoise(draft: Draft): void {
  if (draft.purpose !== "stochastic") return;
  const recurrent = isRecurrent(draft.series);
  if (recurrent && draft.has("sigma") && !draft.mentions("sigma")) {
    draft.put("sigma", {});
    draft.assumptions.push("Transmission has environmental noise, whose intensity sigma is estimated.");
  }
  if ((recurrent || returnsAfterZeros(draft.series)) && !draft.mentions("iota")) {
    draft.put("iota", {});
    draft.assumptions.push("Infectives from elsewhere, iota, are estimated.");
  }
}

/** A run at given values needs no estimate, so what is optional takes its plainest value. */
function decideGivenValues(draft: Draft): void {
  for (const name of ["rho", "I0"].filter((each) => !draft.mentions(each))) {
    draft.put(name, 1);
    draft.assumptions.push(`${name} was not given, and is 1.`);
  }
}

/** Lets the options speak of a built-in renewal model's R, and of beta-binomial infections. */
export function adaptRenewal(draft: Draft): void {
  const { renewal } = draft.file;
  if (!renewal) return;
  if (draft.mentions("R")) {
    draft.put("R", {});
    draft.derive("beta", "R / gMean");
  }
  if (draft.mentions("gamma")) {
    draft.put("gamma", {});
    draft.put("gMean", "1 / gamma");
  }
  const theta = draft.options.family === "betabinomial" ? "infectionTheta" : "theta";
  if (draft.mentions(theta)) {
    draft.put(theta, {});
    renewal.theta = theta;
  }
  if (!draft.mentions("gVar") && draft.options.generationInterval === undefined) {
    draft.assumptions.push(
      "The generation interval is exponential, as in SIR; --set gVar= or --estimate gVar changes that.",
    );
  }
}

/** `defaultForm` is the form of beta where nothing else decides it. */
export function applyDefaults(draft: Draft, defaultForm: string): void {
  decideDemography(draft);
  const { beta } = draft.options;
  if (!draft.isFit) {
    decideGivenValues(draft);
    if (beta !== undefined) applyBetaForm(draft, beta);
    return;
  }
  const periodKnown = decideInfectiousPeriod(draft) && !draft.estimates("gamma");
  if ((draft.builtIn === "sir" || draft.builtIn === "sirs") && draft.purpose !== "regression") {
    draft.assumptions.push(
      "People are infectious as soon as they are infected, for an exponentially distributed time; --model seir or renewal changes that.",
    );
  }
  const isOpen = (periodKnown || isRecurrent(draft.series)) && !draft.mentions(transmissionParameter(draft));
  const form = beta ?? (isOpen ? defaultForm : "constant");
  if (form !== "constant" || beta !== undefined) applyBetaForm(draft, form);
  decideReporting(draft, form);
  decideNoise(draft);
}

/** Drops the flows that can move nobody and, but in a simulation, the recovered where nothing reads them. */
export function dropIdleParts(draft: Draft): void {
  const { file, series } = draft;
  if (!file.flows || !file.initial) return;
  const [observed] = Object.values(file.observe);
  const noDeaths = Number(entryOf(file, "mu")) === 0;
  const noBirths = draft.has("births") ? noDeaths && !draft.mentions("births") : !isRecurrent(series);
  const isRead =
    observed.prevalence === "R" || observed.incidence === "deathR" || draft.namesInUse().has("R");
  const dropsRecovered = draft.purpose !== "simulation" && draft.builtIn !== "sirs" && !isRead;
  for (const [name, flow] of Object.entries(file.flows)) {
    const isIdle =
      name === "birth"
        ? noBirths
        : name.startsWith("death") && (noDeaths || (dropsRecovered && flow.from === "R"));
    if (isIdle && observed.incidence !== name) delete file.flows[name];
    if (dropsRecovered && flow.to === "R") delete flow.to;
  }
  if (dropsRecovered) delete file.initial.R;
  if (!file.flows.birth && !draft.namesInUse().has("births")) draft.remove("births");
}
