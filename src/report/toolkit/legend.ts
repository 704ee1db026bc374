import { BAND_OPACITY } from "./palette.ts";
import type { LegendEntry } from "./section.ts";

/** Adds an SVG element to the figure. */
export type AddElement = (tag: string, attributes: Record<string, string | number>, text?: string) => void;

const ROW_HEIGHT = 19;
const SWATCH_WIDTH = 20;
/** Text cannot be measured without a browser: this is ample for a 12px sans-serif font. */
export const CHARACTER_WIDTH = 6.6;

function addSwatch(add: AddElement, { colour, shape }: LegendEntry, x: number, y: number): void {
  if (shape === "dot") {
    add("circle", { cx: x + SWATCH_WIDTH / 2, cy: y, r: 3, fill: colour });
  } else if (shape === "band") {
    add("rect", { x, y: y - 6, width: SWATCH_WIDTH, height: 12, fill: colour, "fill-opacity": BAND_OPACITY });
  } else {
    const stroke = {
      stroke: colour,
      "stroke-width": 2,
      "stroke-dasharray": shape === "dashed" ? "5 3" : "none",
    };
    add("line", { x1: x, x2: x + SWATCH_WIDTH, y1: y, y2: y, ...stroke });
  }
}

/** Draws a legend from `top` down and returns where it ends. Plot's own are HTML, which an SVG file would lose. */
export function addLegend(
  add: AddElement,
  entries: readonly LegendEntry[],
  top: number,
  width: number,
): number {
  if (entries.length === 0) return top;
  let [x, y] = [0, top + ROW_HEIGHT / 2];
  for (const entry of entries) {
    const length = SWATCH_WIDTH + 6 + entry.label.length * CHARACTER_WIDTH;
    if (x > 0 && x + length > width) [x, y] = [0, y + ROW_HEIGHT];
    addSwatch(add, entry, x, y);
    add("text", { x: x + SWATCH_WIDTH + 6, y: y + 4 }, entry.label);
    x += length + 16;
  }
  return y + ROW_HEIGHT / 2 + 4;
}
