import type { JSX } from "preact";
import type { Series } from "../../src/index.ts";
import { timeAxis } from "../../src/report/toolkit/axes.ts";

/** The first and the last report to show, by position. */
export type ReportRange = [first: number, last: number];

const FEWEST_SHOWN = 5;

interface WindowProps {
  series: Series;
  range: ReportRange;
  onChange(range: ReportRange): void;
}

/** Two sliders that narrow the plots of a long series. Either pushes the other ahead of it. */
export function TimeWindow({
  series: { rows, clock },
  range: [first, last],
  onChange,
}: WindowProps): JSX.Element {
  const end = rows.length - 1;
  const slider = (label: string, at: number, moveTo: (to: number) => ReportRange): JSX.Element => {
    const text = rows[at].date ?? timeAxis(clock).describe(rows[at].time);
    return (
      <label>
        <span>
          {label} <strong>{text}</strong>
        </span>
        <input
          type="range"
          min={0}
          max={end}
          value={at}
          aria-label={label}
          aria-valuetext={text}
          onInput={({ currentTarget }) => onChange(moveTo(currentTarget.valueAsNumber))}
        />
      </label>
    );
  };
  return (
    <div class="window">
      {slider("Show from", first, (to) => [
        Math.min(to, end - FEWEST_SHOWN),
        Math.min(end, Math.max(last, to + FEWEST_SHOWN)),
      ])}
      {slider("Show to", last, (to) => [
        Math.max(0, Math.min(first, to - FEWEST_SHOWN)),
        Math.max(to, FEWEST_SHOWN),
      ])}
    </div>
  );
}
