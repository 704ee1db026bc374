// The one state of the app. Screens read it with `useAppState`; actions change it with `update`.
import { useLayoutEffect, useReducer } from "preact/hooks";
import type { Comparison, FitResult, Forecast, Progress } from "../../src/index.ts";
import type { Inspection } from "../work/inspect.ts";
import type { Problem, Source } from "../work/request.ts";
import type { OptionName, Settings } from "./settings.ts";

export const SCREENS = ["start", "data", "model", "results", "compare", "forecast"] as const;
export type Screen = (typeof SCREENS)[number];

/** The screens that show the outcome of a long job. */
export type JobScreen = "results" | "compare" | "forecast";

/** An outcome, and the key of the request that it answers. */
export interface Answered<Value> {
  value: Value;
  key: string;
}

export interface State {
  screen: Screen;
  /** The field that takes the focus when its screen is next drawn. */
  wantedField: OptionName | null;
  source: Source | null;
  /** Why the last file could not be opened. */
  openProblem: Problem | null;
  settings: Settings;
  inspection: Answered<Inspection> | null;
  running: { screen: JobScreen; progress: Progress | null; startedAt: number } | null;
  /** Why the last long job gave nothing. */
  failure: { screen: JobScreen; problem: Problem } | null;
  result: Answered<FitResult> | null;
  comparison: Answered<Comparison> | null;
  forecast: Forecast | null;
  /** True from the end of a slow job until something is downloaded. */
  unsaved: boolean;
}

export const EMPTY: State = {
  screen: "start",
  wantedField: null,
  source: null,
  openProblem: null,
  settings: {},
  inspection: null,
  running: null,
  failure: null,
  result: null,
  comparison: null,
  forecast: null,
  unsaved: false,
};

let state = EMPTY;
const listeners = new Set<() => void>();

export const getState = (): State => state;

export function update(change: Partial<State>): void {
  state = { ...state, ...change };
  for (const listener of listeners) listener();
}

export function useAppState(): State {
  const [, redraw] = useReducer((count: number, _: null) => count + 1, 0);
  useLayoutEffect(() => {
    const listener = (): void => redraw(null);
    listeners.add(listener);
    return () => void listeners.delete(listener);
  }, []);
  return state;
}
