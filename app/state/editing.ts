// Changes to the settings, each followed by a fresh look at the data and the model.
import { quickWorker } from "../work/client.ts";
import type { Inspection } from "../work/inspect.ts";
import { type FitRequest, keyOf, problemOf } from "../work/request.ts";
import { cleared, OWN_MODEL, requestOf, type Settings } from "./settings.ts";
import { getState, update } from "./store.ts";

/** Long enough that a word being typed is not refused letter by letter. */
const MS_OF_REST = 250;

let timer: number | undefined;

export function currentRequest(): FitRequest | null {
  const { source, settings } = getState();
  return source && requestOf(source, settings);
}

/** False for an outcome of other data or settings than the present ones. */
export function isCurrent(outcome: { key: string } | null): boolean {
  const request = currentRequest();
  return request !== null && outcome?.key === keyOf(request);
}

export async function inspectNow(): Promise<void> {
  clearTimeout(timer);
  const request = currentRequest();
  if (!request || isCurrent(getState().inspection)) return;
  const value = await quickWorker.run("inspect", request).catch(
    (error): Inspection => ({
      table: null,
      series: null,
      plan: null,
      problem: problemOf(error),
      methodOptions: [],
    }),
  );
  const inspection = { value, key: keyOf(request) };
  if (isCurrent(inspection)) update({ inspection });
}

export function changeSettings(change: Settings): void {
  update({ settings: { ...getState().settings, ...change } });
  clearTimeout(timer);
  timer = window.setTimeout(inspectNow, MS_OF_REST);
}

/** These options would override what the text says. Those of a built-in model are written into it. */
const IN_A_MODEL_FILE = [
  "observe",
  "family",
  "beta",
  "holidays",
  "dayOfWeek",
  "set",
  "start",
  "estimate",
  "infectiousPeriod",
  "latentPeriod",
  "generationInterval",
] as const;

export function adoptModel(modelText: string): void {
  const { modelText: earlier = modelText } = getState().settings;
  if (earlier !== modelText && !confirm("Replace your own model with this one?")) return;
  changeSettings({ ...cleared(IN_A_MODEL_FILE), model: OWN_MODEL, modelText });
}
