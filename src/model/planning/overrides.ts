// The options that change a model's parameters.
import { InputError } from "../../common/errors.ts";
import { suggestName } from "../../common/wording.ts";
import { parseDuration } from "../../data/clock.ts";
import { middleOf } from "../../data/series.ts";
import { mean } from "../../numerics/summaries.ts";
import { bindModel } from "../bind.ts";
import { FormulaError, parseFormula } from "../expression/parse.ts";
import { entryOf, type Formula, isVarying, type RangeEntry, type VaryingEntry } from "../file.ts";
import { forcingNames } from "../forcings.ts";
import { parseForm } from "../forms/form.ts";
import { expandFormulaForms } from "../forms/formulas.ts";
import { schoolCalendar } from "../forms/school-calendar.ts";
import { startingValues, valueAt } from "../inputs.ts";
import type { Draft } from "./draft.ts";

/** Shares, which stay between 0 and 1 when a fixed one of a built-in comes to be estimated. */
const SHARES = ["rho", "s0"];

export function refuseOption(problem: string, remedy: string, code = "bad-option"): never {
  throw new InputError({ code, problem, remedy });
}

/** Gives a mistake in an option's formula the option as its place. */
function inOption<T>(option: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof FormulaError)) throw error;
    return refuseOption(`In ${option}: ${error.message}`, error.remedy, error.code);
  }
}

/** --infectious-period, --latent-period and --generation-interval. */
export function applyPeriods(draft: Draft): void {
  const { infectiousPeriod, latentPeriod, generationInterval } = draft.options;
  const fix = (flag: string, period: string | number, name: string): void => {
    if (!draft.has(name))
      refuseOption(
        `${flag} sets ${name}, which the model does not have.`,
        "Use --set with the model's own parameter, or another --model.",
      );
    if (draft.mentions(name))
      refuseOption(`${flag} fixes ${name}, and so does another option.`, "Give only one of them.");
    const duration = parseDuration(period, draft.series.clock, flag);
    draft.put(name, name === "gMean" ? duration : 1 / duration);
  };
  if (infectiousPeriod !== undefined)
    fix("--infectious-period", infectiousPeriod, draft.file.renewal ? "gMean" : "gamma");
  if (latentPeriod !== undefined) fix("--latent-period", latentPeriod, "kappa");
  if (generationInterval === undefined) return;

  const table = generationInterval.map(Number);
  const { renewal } = draft.file;
  if (!renewal || infectiousPeriod !== undefined) {
    refuseOption(
      "--generation-interval is for a renewal model with no other interval.",
      "Use --model renewal, without --infectious-period.",
    );
  }
  const total = table.reduce((a, b) => a + b, 0);
  if (!(table.every((p) => p >= 0) && Math.abs(total - 1) <= 0.02)) {
    refuseOption(
      "--generation-interval is not a list of probabilities that add up to 1.",
      "Write it like 0.2,0.5,0.3.",
    );
  }
  draft.editAndPrune(() => {
    renewal.interval = { table };
  });
  if (draft.has("gMean"))
    draft.put(
      "gMean",
      table.reduce((moment, p, k) => moment + (p * (k + 1)) / total, 0),
    );
}

/** The parameter that carries transmission: beta, or a renewal model's R. */
export function transmissionParameter(draft: Draft): string {
  return draft.file.renewal && entryOf(draft.file, "beta") === undefined && draft.has("R") ? "R" : "beta";
}

/** The mean over the reports of a model file's own beta, from which another form starts. */
function presentLevel(draft: Draft, name: string): number | undefined {
  if (draft.builtIn) return undefined;
  const model = bindModel(draft.spec, draft.series);
  const expr = model.quantities.get(name);
  if (
    !expr ||
    model.parameters.some((parameter) => parameter.needsStart && (parameter.curve ?? parameter.name) === name)
  )
    return undefined;
  const values = startingValues(model);
  const level = mean(draft.series.rows.map((row) => valueAt(model, expr, values, middleOf(row))));
  return level > 0 ? level : undefined;
}

export function applyBetaForm(draft: Draft, form: string): void {
  const name = transmissionParameter(draft);
  const { name: formName } = inOption("--beta", () => parseForm(form));
  if (!draft.has(name))
    refuseOption("--beta changes beta, which the model does not have.", "Name its transmission rate beta.");
  if (draft.fixes(name)) {
    if (formName === "constant") return;
    refuseOption(`--set fixes ${name}, but --beta ${form} estimates it.`, "Give only one of them.");
  }
  const old = entryOf(draft.file, name);
  const start = draft.options.start?.[name] ?? presentLevel(draft, name);
  const range = typeof old === "object" ? old.range : undefined;
  const entry: VaryingEntry = {
    varies: form,
    ...(start !== undefined && { start }),
    ...(range && { range }),
  };
  draft.editAndPrune(() => draft.put(name, entry));
}

export function applyHolidays(draft: Draft): void {
  const { holidays } = draft.options;
  if (holidays === undefined) return;
  const entry = entryOf(draft.file, transmissionParameter(draft));
  if (!isVarying(entry) || !["term", "auto"].includes(parseForm(entry.varies).name)) {
    refuseOption("--holidays is for the form term.", "Add --beta term.");
  }
  entry.holidays = holidays.map((text): [Formula, Formula] => {
    const [from, to = from] = String(text).split("..");
    return [from, to];
  });
  inOption("--holidays", () => schoolCalendar(entry.holidays));
}

function checkAssignment(draft: Draft, flag: string, name: string, formula?: Formula): void {
  const { parameters = {}, derived = {}, initial = {} } = draft.file;
  if (!draft.has(name)) {
    const remedy = suggestName(name, Object.keys(parameters));
    refuseOption(
      `${flag} names "${name}", which is not a parameter of the model.`,
      remedy,
      "unknown-parameter",
    );
  }
  if (
    (Object.hasOwn(derived, name) && !draft.namesInUse().has(name)) ||
    (name === "R0" && Object.hasOwn(derived, name) && draft.builtIn)
  ) {
    refuseOption(
      `${flag} names "${name}", which only follows from the parameters.`,
      "Name one of those, such as beta.",
    );
  }
  if (formula === undefined) return;
  const known = [...Object.keys({ ...parameters, ...derived, ...initial }), ...forcingNames(draft.series)];
  inOption(`${flag} ${name}=${formula}`, () => {
    const expr = parseFormula(formula, (other, offset) => {
      if (known.includes(other)) return { kind: "parameter", index: 0 };
      throw new FormulaError("unknown-name", `"${other}" is not defined.`, suggestName(other, known), offset);
    });
    if (expr.kind === "number" && !Number.isFinite(expr.value))
      throw new FormulaError("bad-formula", "It is not a finite number.", "Check it.", 0);
  });
}

/** A fixed value of a built-in is never negative, and a share is at most 1. */
function checkBuiltInValue(name: string, formula: Formula): void {
  const expr = parseFormula(formula, () => ({ kind: "parameter", index: 0 }));
  if (expr.kind !== "number" || ["phase", "b1"].includes(name)) return;
  const isPositive = ["N", "k", "rho", "phi", "theta", "sd", "gMean"].includes(name);
  if (expr.value < 0 || (isPositive && expr.value === 0) || (SHARES.includes(name) && expr.value > 1)) {
    const allowed = `${isPositive ? "above 0" : "of at least 0"}${SHARES.includes(name) ? " and at most 1" : ""}`;
    refuseOption(`--set ${name}=${formula} is not possible.`, `Give a value ${allowed}.`, "bad-parameter");
  }
}

function estimate(draft: Draft, name: string, given?: Formula): void {
  const old = entryOf(draft.file, name);
  if (typeof old === "object") {
    const { start: _, ...rest } = old;
    const kept = given === undefined ? old : { ...rest, start: given };
    draft.put(name, isVarying(kept) && given !== undefined ? { ...kept, coefficients: undefined } : kept);
    return;
  }
  // A model file's fixed value is a better start than any that could be guessed, unless it lies on a bound.
  const isShare = SHARES.includes(name) && !(Number(old) > 1);
  const usable =
    old !== undefined &&
    Number(old) !== 0 &&
    !(isShare && Number(old) === 1) &&
    (!draft.builtIn || name === "N");
  const start = given ?? (usable ? old : undefined);
  const range: RangeEntry | undefined = isShare
    ? [0, 1]
    : Number(start) < 0 && !draft.builtIn
      ? [null, null]
      : undefined;
  draft.put(name, { ...(start !== undefined && { start }), ...(range && { range }) });
}

/** --set, --start and --estimate, after the forms that are formulas have named their parts. */
export function applyAssignments(draft: Draft): void {
  const { set = {}, start = {}, estimate: others = [] } = draft.options;
  draft.spec.file = expandFormulaForms(draft.file, draft.series);
  const isFormOfBeta = (name: string): boolean =>
    draft.options.beta !== undefined && name === transmissionParameter(draft);
  for (const [name, formula] of Object.entries(set)) {
    checkAssignment(draft, "--set", name, formula);
    if (draft.estimates(name))
      refuseOption(
        `"${name}" is both fixed and estimated.`,
        "Give it to --set or to --start or --estimate, not both.",
      );
    if (draft.builtIn) checkBuiltInValue(name, formula);
    draft.editAndPrune(() => draft.put(name, formula));
  }
  for (const name of new Set([...others.map(String), ...Object.keys(start)])) {
    const given = Object.hasOwn(start, name) ? start[name] : undefined;
    checkAssignment(draft, given === undefined ? "--estimate" : "--start", name, given);
    if (!isFormOfBeta(name)) draft.editAndPrune(() => estimate(draft, name, given));
  }
}
