// The long jobs: one at a time, with progress, and cancelled by ending their worker.
import type { CompareOptions, Progress } from "../../src/index.ts";
import { longWorker } from "../work/client.ts";
import { type FitRequest, keyOf, problemOf } from "../work/request.ts";
import { currentRequest, inspectNow } from "./editing.ts";
import { focusOn, goTo } from "./navigation.ts";
import { METHOD_SPECIFIC } from "./settings.ts";
import { getState, type JobScreen, type State, update } from "./store.ts";

type Work = (onProgress: (progress: Progress) => void) => Promise<Partial<State>>;

/** What took less than this is sooner made again than worried about. */
const MS_WORTH_KEEPING = 10_000;

/** An earlier outcome stays until a new one replaces it. */
async function run(screen: JobScreen, work: Work): Promise<void> {
  if (getState().running) return;
  const { source } = getState();
  const running = { screen, progress: null, startedAt: Date.now() };
  update({ running, failure: null });
  goTo(screen);
  const change = await work((progress) => update({ running: { ...running, progress } })).catch((error) => ({
    failure: { screen, problem: problemOf(error) },
  }));
  if (getState().source !== source) return;
  const isCostly = !("failure" in change) && Date.now() - running.startedAt > MS_WORTH_KEEPING;
  update({ ...change, running: null, unsaved: getState().unsaved || isCostly });
  // The button that began the job lost the focus when it was disabled, and a form may hide the outcome.
  if (getState().screen === screen) focusOn("failure" in change ? "main .problem" : "main .lead");
}

/** Settings that are refused keep the user where they can be mended. */
async function isReady(): Promise<boolean> {
  await inspectNow();
  if (!getState().inspection?.value.problem) return true;
  goTo("model");
  focusOn("main .problem");
  return false;
}

export async function startFit(): Promise<void> {
  const request = (await isReady()) && currentRequest();
  if (!request) return;
  await run("results", async (onProgress) => ({
    result: { value: await longWorker.run("fit", request, onProgress), key: keyOf(request) },
    forecast: null,
  }));
}

/** Leaves out the settings that the comparison's own lists replace. */
export function comparisonKey(request: FitRequest, lists: CompareOptions): string {
  const varied = Object.entries(lists).flatMap(([name, list]): string[] => {
    if (!(Array.isArray(list) && list.length > 1)) return [];
    return name === "methods"
      ? ["method", ...METHOD_SPECIFIC]
      : ["beta", "observe", "family"].filter((each) => each === name);
  });
  const options = Object.entries({ ...request.options, method: request.options.method ?? "laplace" }).filter(
    ([name]) => !varied.includes(name),
  );
  return keyOf({ ...request, options: Object.fromEntries(options.sort()) });
}

/** Where methods are compared, each has its own default settings. */
export async function startComparison(lists: CompareOptions): Promise<void> {
  const request = currentRequest();
  if (!request) return;
  const { method = "laplace", ...given } = request.options;
  const common = Object.entries(given).filter(([name]) => !METHOD_SPECIFIC.some((own) => own === name));
  const options = lists.methods ? Object.fromEntries(common) : given;
  const input = { ...request, options, lists: { methods: [method], ...lists } };
  await run("compare", async (onProgress) => ({
    comparison: {
      value: await longWorker.run("compare", input, onProgress),
      key: comparisonKey(request, lists),
    },
  }));
}

export async function startForecast(horizon: number): Promise<void> {
  const result = getState().result?.value;
  if (!result) return;
  await run("forecast", async (onProgress) => {
    const forecast = await longWorker.run("forecast", { result, horizon }, onProgress);
    return getState().result?.value === result ? { forecast } : {};
  });
}

export function cancel(): void {
  longWorker.stop();
}
