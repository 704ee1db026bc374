import type { PlotOptions } from "@observablehq/plot";
import { type AddElement, addLegend, CHARACTER_WIDTH } from "./legend.ts";
import type { Figure, PlotRecipe, View } from "./section.ts";
import { shorten, wrapText } from "./text.ts";

/** A view, and the document in which to draw: a browser's own, or one from linkedom. */
export interface Canvas extends View {
  document: Document;
}

export const SVG_NAMESPACE = "http://www.w3.org/2000/svg";
const FONT = "system-ui, Helvetica, Arial, sans-serif";
const LINE_HEIGHT = 18;
const LEAST_PANEL_WIDTH = 230;

function setAttributes(element: Element, attributes: Record<string, string | number>): void {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
}

function drawPlot(recipe: PlotRecipe, canvas: Canvas, defaultHeight: number): Element {
  const { Plot, document, width, interactive, span } = canvas;
  const options = recipe({ Plot, width, interactive, span });
  const yLabel = options.y?.label;
  const axes: PlotOptions = {
    x: { labelAnchor: "center", labelArrow: "none", ...options.x },
    y: { labelArrow: "none", ...options.y, label: yLabel && shorten(yLabel, width / CHARACTER_WIDTH) },
  };
  // The ticks of dates take two lines.
  const marginBottom = options.x?.type === "utc" && options.x.label ? 54 : 40;
  const margins = { marginLeft: 50, marginRight: 18, marginTop: 26, marginBottom };
  const height = options.height ?? defaultHeight;
  const plot = Plot.plot({ ...margins, ...options, ...axes, width, height, document, figure: false });
  // Plot's style sheet is for a plot that stands alone in a page.
  plot.querySelector("style")?.remove();
  plot.removeAttribute("class");
  setAttributes(plot, { "font-size": 12, "font-family": FONT, overflow: "visible" });
  if (interactive) {
    // An SVG inside another feels the pointer only where something is painted.
    const backdrop = document.createElementNS(SVG_NAMESPACE, "rect");
    setAttributes(backdrop, { width, height, fill: "transparent" });
    plot.prepend(backdrop);
  }
  return plot;
}

/**
 * A figure as one SVG element, with its legend and panels. `titled` writes the title into it, for a file.
 * A live page sets the CSS variable `--plot-background` to the colour that tooltips should have.
 */
export function drawFigure(figure: Figure, canvas: Canvas, titled = false): SVGSVGElement {
  const { document, width } = canvas;
  const svg = document.createElementNS(SVG_NAMESPACE, "svg");
  const add: AddElement = (tag, attributes, text = "") => {
    const element = svg.appendChild(document.createElementNS(SVG_NAMESPACE, tag));
    setAttributes(element, attributes);
    element.textContent = text;
  };
  const addHeading = (text: string, x: number, top: number, room: number, size: number): number => {
    const lines = text ? wrapText(text, (room * 11) / size / CHARACTER_WIDTH) : [];
    for (const [i, line] of lines.entries()) {
      add("text", { x, y: top + 14 + i * LINE_HEIGHT, "font-size": size, "font-weight": 600 }, line);
    }
    return top + lines.length * LINE_HEIGHT;
  };

  let top = titled ? addHeading(figure.title, 0, 0, width, 15) + 6 : 0;
  top = addLegend(add, figure.legend ?? [], top, width);
  const panels = Array.isArray(figure.plot) ? figure.plot : [{ title: "", plot: figure.plot }];
  const most = Math.max(1, Math.floor(width / LEAST_PANEL_WIDTH));
  // Four panels go two by two, not three and one.
  const abreast = Math.ceil(panels.length / Math.ceil(panels.length / most));
  const panelWidth = Math.floor(width / abreast);
  const height = panels.length > 1 ? 200 : Math.round(Math.min(320, 170 + width / 6));
  for (let first = 0; first < panels.length; first += abreast) {
    const row = panels.slice(first, first + abreast);
    const y = Math.max(...row.map(({ title }, i) => addHeading(title, i * panelWidth, top, panelWidth, 13)));
    for (const [i, panel] of row.entries()) {
      const plot = svg.appendChild(drawPlot(panel.plot, { ...canvas, width: panelWidth }, height));
      setAttributes(plot, { x: i * panelWidth, y });
      top = Math.max(top, y + Number(plot.getAttribute("height")) + 6);
    }
  }
  setAttributes(svg, { width, height: top, viewBox: `0 0 ${width} ${top}`, overflow: "visible" });
  setAttributes(svg, { role: "img", "aria-label": figure.title });
  setAttributes(svg, { fill: "currentColor", "font-family": FONT, "font-size": 12 });
  return svg;
}
