import { formatNumber } from "../common/wording.ts";
import type { Report } from "../data/series.ts";

const HEIGHT = 8;
const BLOCKS = " ▁▂▃▄▅▆▇█";
const WIDEST_BAR = 4;

/** The largest count in each column of the plot; null where all its reports are missing. */
function columnPeaks(rows: readonly Report[], width: number): (number | null)[] {
  const origin = rows[0].start;
  const scale = width / (rows[rows.length - 1].end - origin);
  const peaks = Array.from({ length: width }, (): number | null => null);
  for (const { start, end, cases } of rows) {
    if (cases === null) continue;
    const first = Math.min(width - 1, Math.round((start - origin) * scale));
    const last = Math.max(first + 1, Math.round((end - origin) * scale));
    for (let x = first; x < last; x++) peaks[x] = Math.max(peaks[x] ?? cases, cases);
  }
  return peaks;
}

/** Bars of the counts over time, with the axis dotted where they are missing. No lines where no count is positive. */
export function terminalPlot(rows: readonly Report[], from: string, to: string, room: number): string[] {
  const top = rows.reduce((most, { cases }) => Math.max(most, cases ?? 0), 0);
  if (top === 0) return [];
  const label = formatNumber(top);
  const most = room - label.length - 2;
  const width =
    rows.length > most ? most : rows.length * Math.min(WIDEST_BAR, Math.floor(most / rows.length));
  const peaks = columnPeaks(rows, width);
  const eighths = peaks.map((peak) => Math.ceil((8 * HEIGHT * Math.max(0, peak ?? 0)) / top));
  const margin = " ".repeat(label.length);
  const bars = Array.from({ length: HEIGHT }, (_, line) => {
    const cells = eighths.map((height) => BLOCKS[Math.max(0, Math.min(8, height - 8 * (HEIGHT - 1 - line)))]);
    return `${line === 0 ? `${label} ┤` : `${margin} │`}${cells.join("")}`.trimEnd();
  });
  return [
    ...bars,
    `${"0".padStart(label.length)} └${peaks.map((peak) => (peak === null ? "·" : "─")).join("")}`,
    `${margin}  ${from} ${to.padStart(width - from.length - 1)}`,
    ...(peaks.includes(null) ? [`${margin}  (· missing)`] : []),
  ];
}
