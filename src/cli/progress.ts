import type { Progress } from "../common/task.ts";
import { escapeControls, setStatusLine } from "./terminal.ts";

export interface ProgressBar {
  update(progress: Progress): void;
  close(): void;
}

const MS_BEFORE_SHOWING = 300;
const MS_BETWEEN_DRAWS = 100;
const MS_BEFORE_FORECAST = 1000;

export function describeDuration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 90 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** Forecasts from the pace since a stage was first seen, so that tasks of an earlier run do not count. */
export function createForecaster(): (progress: Progress, now: number) => number | null {
  let first = { stage: "", done: Infinity, time: 0 };
  return ({ stage, done, total }, now) => {
    if (stage !== first.stage || done < first.done) first = { stage, done, time: now };
    const elapsed = now - first.time;
    if (elapsed < MS_BEFORE_FORECAST || done === first.done) return null;
    return (Math.max(0, total - done) * elapsed) / (done - first.done) / 1000;
  };
}

/** A bar with the time left on standard error; null where that is not a terminal. */
export async function openProgressBar(): Promise<ProgressBar | null> {
  if (!process.stderr.isTTY || process.env.TERM === "dumb") return null;
  const { SingleBar, Presets } = (await import("cli-progress")).default;
  // The cursor and line wrapping are left as they are, since Ctrl-C gives no chance to restore them.
  const bar = new SingleBar(
    { format: "{bar} {percentage}% {text}", barsize: 20, clearOnComplete: true, linewrap: true },
    Presets.shades_classic,
  );
  const secondsLeft = createForecaster();
  let nextDraw = performance.now() + MS_BEFORE_SHOWING;
  const clear = (): void => bar.stop();
  setStatusLine(clear);
  return {
    update(progress: Progress): void {
      const now = performance.now();
      const left = secondsLeft(progress, now);
      if (now < nextDraw) return;
      nextDraw = now + MS_BETWEEN_DRAWS;
      const stage = escapeControls(progress.stage).replace(/\s+/g, " ");
      const text = left === null ? stage : `${stage}, ${describeDuration(left)} left`;
      const share = progress.total > 0 ? Math.min(1, progress.done / progress.total) : 0;
      if (bar.isActive) bar.update(share, { text });
      else bar.start(1, share, { text });
    },
    close(): void {
      clear();
      setStatusLine(null);
    },
  };
}
