import type { Warning } from "../common/warning.ts";
import { formatNumber, suggestName } from "../common/wording.ts";
import { dateAt, parseDuration } from "../data/clock.ts";
import { parseTime } from "../data/parse-time.ts";
import { meanReportLength, type Series } from "../data/series.ts";
import { bindModel } from "./bind.ts";
import { BUILT_INS, type BuiltInName } from "./built-ins.ts";
import type { ModelFile } from "./file.ts";
import type { ModelSpec } from "./model.ts";
import { BUILT_IN_NAMES, type ModelOptions } from "./options.ts";
import { adaptRenewal, applyDefaults, applyPopulation, dropIdleParts } from "./planning/defaults.ts";
import { Draft, type Purpose } from "./planning/draft.ts";
import { limitFastRates } from "./planning/fast-rates.ts";
import { applyFamily, applyObserve } from "./planning/observation.ts";
import {
  applyAssignments,
  applyBetaForm,
  applyHolidays,
  applyPeriods,
  refuseOption,
} from "./planning/overrides.ts";
import { checkSuitability } from "./planning/suitability.ts";
import { applyDayOfWeek } from "./planning/weekday.ts";
import { copyModel } from "./source.ts";

export type { Purpose };

export interface ModelPlan {
  spec: ModelSpec;
  /** The defaults that were applied, in plain words. */
  assumptions: string[];
  warnings: Warning[];
}

/** The model may start at most this many reports' lengths before the data. */
const MAX_LEAD_IN = 100_000;

async function loadModel(
  source: string | ModelFile,
): Promise<{ file: ModelFile; builtIn: BuiltInName | null }> {
  const builtIn = BUILT_IN_NAMES.find((name) => name === source);
  if (builtIn) return { file: copyModel(BUILT_INS[builtIn]), builtIn };
  if (typeof source === "string" && !/[\n{]/.test(source)) {
    const remedy = `${suggestName(source, BUILT_IN_NAMES)} Or give a model file.`;
    refuseOption(`There is no built-in model "${source}".`, remedy, "unknown-model");
  }
  const { defineModel } = await import("./define.ts");
  return { file: defineModel(source), builtIn: null };
}

function startTime(series: Series, t0: string | number | undefined): number | null {
  if (t0 === undefined) return null;
  const time = parseTime(t0, series.clock, "--t0");
  const [{ start }] = series.rows;
  const lead = (start - time) / meanReportLength(series);
  const shown = dateAt(series.clock, start) ?? formatNumber(start, 8);
  if (lead < -1e-9)
    refuseOption(
      `--t0 ${t0} is after the start of the first report (${shown}).`,
      "Start earlier, or drop reports with --from.",
    );
  if (lead > MAX_LEAD_IN)
    refuseOption(`--t0 ${t0} is over ${MAX_LEAD_IN} reports before the first (${shown}).`, "Start later.");
  return Math.min(time, start);
}

function describeObservations({ file, assumptions, purpose }: Draft): void {
  for (const [column, { incidence, prevalence, family = "negbin" }] of Object.entries(file.observe)) {
    const counted =
      incidence === undefined
        ? `the number in ${prevalence} at the end of each report`
        : `the flow "${incidence}" during each report`;
    const errors = purpose === "regression" ? "" : `, with ${family} errors`;
    assumptions.push(`The column "${column}" counts ${counted}${errors}.`);
  }
}

/**
 * The model that the options ask for, with the defaults that suit the series, checked against it.
 * `defaultForm` is the form of a built-in's beta where nothing else decides it.
 */
export async function planModel(
  series: Series,
  options: ModelOptions,
  purpose: Purpose,
  defaultForm = "auto",
): Promise<ModelPlan> {
  const { file, builtIn } = await loadModel(options.model ?? "sir");
  const period =
    options.period === undefined ? null : parseDuration(options.period, series.clock, "--period");
  const draft = new Draft(
    { file, t0: startTime(series, options.t0), period },
    builtIn,
    series,
    options,
    purpose,
  );
  if (builtIn && draft.isFit) file.observe = { [series.casesColumn]: file.observe.cases };
  if (builtIn) adaptRenewal(draft);
  applyObserve(draft);
  const plainReports = builtIn && !draft.isFit && !draft.mentions("k");
  const family = options.family ?? (plainReports ? "poisson" : undefined);
  if (family) applyFamily(draft, family);
  applyPopulation(draft);
  applyPeriods(draft);
  if (builtIn) applyDefaults(draft, defaultForm);
  else if (options.beta !== undefined) applyBetaForm(draft, options.beta);
  applyHolidays(draft);
  applyDayOfWeek(draft);
  applyAssignments(draft);
  if (builtIn) dropIdleParts(draft);
  limitFastRates(draft);
  describeObservations(draft);
  checkSuitability(bindModel(draft.spec, series), draft);
  return { spec: draft.spec, assumptions: draft.assumptions, warnings: draft.warnings };
}
