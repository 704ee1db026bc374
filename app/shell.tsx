import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { version } from "../package.json";
import { controlOf } from "./components/field.tsx";
import { ProgressBar } from "./components/job-status.tsx";
import { ProblemBox } from "./components/message.tsx";
import { CompareScreen } from "./screens/compare.tsx";
import { DataScreen } from "./screens/data.tsx";
import { ForecastScreen } from "./screens/forecast.tsx";
import { ModelScreen } from "./screens/model.tsx";
import { ResultsScreen } from "./screens/results.tsx";
import { StartScreen } from "./screens/start.tsx";
import { followAddress } from "./state/navigation.ts";
import { openFile } from "./state/opening.ts";
import type { OptionName } from "./state/settings.ts";
import { getState, SCREENS, type Screen, update, useAppState } from "./state/store.ts";

const VIEWS: Readonly<Record<Screen, [title: string, view: () => JSX.Element | null]>> = {
  start: ["Open", StartScreen],
  data: ["Data", DataScreen],
  model: ["Model", ModelScreen],
  results: ["Results", ResultsScreen],
  compare: ["Compare", CompareScreen],
  forecast: ["Forecast", ForecastScreen],
};

/** Listens to the window. Returns whether a file is being dragged over it. */
function useWindowEvents(): boolean {
  const [dragging, setDragging] = useState(false);
  useEffect(() => {
    const stopper = new AbortController();
    const on = <Type extends keyof WindowEventMap>(
      type: Type,
      act: (event: WindowEventMap[Type]) => void,
    ): void => addEventListener(type, act, { signal: stopper.signal });
    on("hashchange", followAddress);
    on("beforeunload", (event) => {
      const { unsaved, running, settings } = getState();
      if (unsaved || running || settings.modelText !== undefined) event.preventDefault();
    });
    on("dragover", (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      setDragging(true);
    });
    on("dragleave", ({ relatedTarget }) => relatedTarget === null && setDragging(false));
    on("drop", (event) => {
      const [file] = event.dataTransfer?.files ?? [];
      setDragging(false);
      if (!file) return;
      event.preventDefault();
      openFile(file);
    });
    return () => stopper.abort();
  }, []);
  return dragging;
}

function focusField(name: OptionName): void {
  const field = document.getElementById(controlOf(name).id);
  field?.closest("details")?.setAttribute("open", "");
  field?.scrollIntoView({ block: "center" });
  (field?.querySelector<HTMLElement>("select, input") ?? field)?.focus({ preventScroll: true });
}

export function Shell(): JSX.Element {
  const { screen, wantedField, source, openProblem, running } = useAppState();
  const dragging = useWindowEvents();
  const main = useRef<HTMLElement>(null);
  const [title, View] = VIEWS[screen];

  useEffect(() => {
    document.title = source ? `${title}: ${source.name} – betafit` : "betafit";
    if (!source) return;
    scrollTo(0, 0);
    main.current?.focus({ preventScroll: true });
  }, [screen, source]);
  useEffect(() => {
    if (wantedField === null) return;
    focusField(wantedField);
    update({ wantedField: null });
  }, [wantedField]);
  useEffect(() => void (openProblem && scrollTo(0, 0)), [openProblem]);

  return (
    <>
      <header class="top">
        <div class="bar">
          <span class="brand">betafit</span>
          {source && (
            <nav aria-label="Steps">
              {SCREENS.map((each) => (
                <a href={`#${each}`} aria-current={each === screen ? "page" : undefined}>
                  {VIEWS[each][0]}
                </a>
              ))}
            </nav>
          )}
        </div>
        {running && <ProgressBar {...running} />}
      </header>
      <main ref={main} tabIndex={-1} aria-label={title}>
        {openProblem && <ProblemBox problem={openProblem} />}
        <View key={source?.id} />
      </main>
      <footer class="note">
        betafit {version}. All is computed in this browser: your data are sent nowhere.
      </footer>
      {dragging && <div class="drop-cover">Drop data, a model file or a result.json</div>}
    </>
  );
}
