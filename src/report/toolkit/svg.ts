import { type Canvas, drawFigure, SVG_NAMESPACE } from "./draw.ts";
import { type Figure, figuresOf, type OutputFile, type Section } from "./section.ts";
import { escapeMarkup } from "./text.ts";

const FULL_WIDTH = 760;
const FILE_PADDING = 14;
const TEXT_NODE = 3;

/** Loads the plot library, and a document to draw in where there is no browser's. */
export async function loadCanvas(): Promise<Canvas> {
  const Plot = await import("@observablehq/plot");
  const document = globalThis.document ?? (await import("linkedom")).parseHTML("<html></html>").document;
  return { Plot, document, width: FULL_WIDTH, interactive: false };
}

const GEOMETRY = new Set([
  "d",
  "transform",
  "x",
  "y",
  "x1",
  "x2",
  "y1",
  "y2",
  "cx",
  "cy",
  "r",
  "width",
  "height",
]);

/** Markup that is both HTML and XML, which linkedom's own is not: it leaves & and < in attributes. */
function serialise(node: Node): string {
  if (node.nodeType === TEXT_NODE) return escapeMarkup(node.textContent ?? "");
  const { localName, attributes, childNodes } = node as Element;
  const written = Array.from(attributes, ({ name, value }) => {
    // A hundredth of a pixel is enough, and halves the size of a page.
    const short = GEOMETRY.has(name) ? value.replace(/(\.\d\d)\d+/g, "$1") : value;
    return ` ${name}="${escapeMarkup(short)}"`;
  }).join("");
  const inner = Array.from(childNodes, serialise).join("");
  return inner ? `<${localName}${written}>${inner}</${localName}>` : `<${localName}${written}/>`;
}

/** For a page, whose colours it takes. */
export function inlineSvg(figure: Figure, canvas: Canvas): string {
  return serialise(drawFigure(figure, canvas));
}

function standAloneSvg(figure: Figure, canvas: Canvas): string {
  const svg = drawFigure(figure, canvas, true);
  const width = canvas.width + 2 * FILE_PADDING;
  const height = Number(svg.getAttribute("height")) + 2 * FILE_PADDING;
  return `<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="${SVG_NAMESPACE}" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" color="#1b1f24">
<title>${escapeMarkup(figure.title)}</title><desc>${escapeMarkup(figure.caption)}</desc>
<rect width="${width}" height="${height}" fill="#fff"/>
<g transform="translate(${FILE_PADDING},${FILE_PADDING})">${serialise(svg)}</g>
</svg>
`;
}

/** Each figure as a file. A name may hold users' text: it is cut down to a safe one that no other has. */
export async function svgFiles(sections: readonly Section[]): Promise<OutputFile[]> {
  const canvas = await loadCanvas();
  const taken = new Set<string>();
  return figuresOf(sections).map((figure) => {
    const words = figure.name.toLowerCase().match(/[a-z0-9]+/g) ?? ["figure"];
    const stem = words.join("-").slice(0, 60);
    let name = stem;
    for (let copy = 2; taken.has(name); copy++) name = `${stem}-${copy}`;
    taken.add(name);
    return { name: `${name}.svg`, content: standAloneSvg(figure, canvas) };
  });
}
