import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { cancel } from "../state/running.ts";
import { type JobScreen, type State, useAppState } from "../state/store.ts";
import { CANCELLED } from "../work/client.ts";
import { ProblemBox } from "./message.tsx";

const NOUNS: Readonly<Record<JobScreen, string>> = {
  results: "fit",
  compare: "comparison",
  forecast: "forecast",
};

function formatElapsed(ms: number): string {
  const seconds = Math.max(0, Math.floor(ms / 1000));
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
}

/** Stays in sight on every screen while a job runs. */
export function ProgressBar({ screen, progress, startedAt }: NonNullable<State["running"]>): JSX.Element {
  const [now, setNow] = useState(startedAt);
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), 500);
    return () => clearInterval(timer);
  }, []);
  const label = `Progress of the ${NOUNS[screen]}`;
  return (
    <div class="running">
      <div class="stage">
        <output>{progress?.stage ?? "Starting"}…</output>
        <span class="elapsed">{formatElapsed(now - startedAt)}</span>
      </div>
      {progress && progress.done > 0 ? (
        <progress key="known" aria-label={label} max={progress.total} value={progress.done} />
      ) : (
        <progress key="unknown" aria-label={label} />
      )}
      <button
        type="button"
        onClick={() => {
          cancel();
          // This button is about to go, and would take the keyboard's place with it.
          document.querySelector("main")?.focus({ preventScroll: true });
        }}
      >
        Cancel
      </button>
    </div>
  );
}

/** Why this screen's last job gave nothing. */
export function JobFailure({ screen }: { screen: JobScreen }): JSX.Element | null {
  const { failure } = useAppState();
  if (failure?.screen !== screen) return null;
  if (failure.problem.code !== CANCELLED.code) return <ProblemBox problem={failure.problem} />;
  return <output class="notice">The {NOUNS[screen]} was cancelled.</output>;
}
