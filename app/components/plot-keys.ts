// Plot's tooltips follow only a pointer, so the keys move an imagined one across the figure.

export interface PointerKeys {
  /** The text of the tooltip that the key leads to; null for a key that means nothing here. */
  press(key: string): string | null;
}

/** Plot keeps the pointed datum on its element. */
type PlotElement = SVGSVGElement & { value?: { text?: string } | null };

const PAGE_PIXELS = 60;
const STEPS = new Map([
  ["ArrowRight", 1],
  ["ArrowLeft", -1],
  ["PageDown", PAGE_PIXELS],
  ["PageUp", -PAGE_PIXELS],
]);

export function keyboardPointer(figure: SVGSVGElement): PointerKeys {
  const plots = [...figure.querySelectorAll<PlotElement>(":scope > svg")];
  const width = plots[0]?.width.baseVal.value ?? 0;
  const end = width * plots.length;
  /** In pixels, as if the panels stood in one row. */
  let position = -1;

  const leave = (): void => {
    for (const plot of plots) plot.dispatchEvent(new PointerEvent("pointerleave", { pointerType: "mouse" }));
  };
  const pointAt = (at: number): string | undefined => {
    const plot = plots[Math.floor(at / width)];
    if (plot !== plots[Math.floor(position / width)]) leave();
    const point = new DOMPoint(at % width, plot.height.baseVal.value / 2);
    const { x: clientX, y: clientY } = point.matrixTransform(plot.getScreenCTM() ?? undefined);
    plot.dispatchEvent(new PointerEvent("pointermove", { pointerType: "mouse", clientX, clientY }));
    return plot.value?.text;
  };
  /** Moves on to the next tooltip; at the last, stays there. */
  const move = (from: number, step: number): string => {
    const present = from === position && position >= 0 ? pointAt(position) : undefined;
    for (let at = Math.max(0, Math.min(end - 1, from + step)); at >= 0 && at < end; at += Math.sign(step)) {
      const text = pointAt(at);
      if (text === undefined || text === present) continue;
      position = at;
      return text;
    }
    return (position >= 0 && pointAt(position)) || "";
  };

  return {
    press(key: string): string | null {
      const step = STEPS.get(key);
      if (step !== undefined) return move(position, step);
      if (key === "Home") return move(-2, 1);
      if (key === "End") return move(end, -1);
      if (key !== "Escape") return null;
      leave();
      return "";
    },
  };
}
