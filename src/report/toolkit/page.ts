import type { Canvas } from "./draw.ts";
import { PAGE_STYLE } from "./page-style.ts";
import type { Block, Figure, Page, Table } from "./section.ts";
import { inlineSvg, loadCanvas } from "./svg.ts";
import { cellClass, formatCell, numericColumns } from "./table.ts";
import { escapeMarkup, FLAG } from "./text.ts";

const NARROW_WIDTH = 360;
const PANELS_ON_SHEET = 6;
/** Fewer would be drawn wider than the rest. */
const FEWEST_ON_SHEET = 5;
/** A second guard beside the escaping: the browser runs no script in the page and fetches nothing for it. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

function element(tag: string, text: string | undefined, className?: string): string {
  if (text === undefined) return "";
  const inner = escapeMarkup(text).replace(FLAG, '<span class="flag">$1</span>');
  return `<${tag}${className ? ` class="${className}"` : ""}>${inner}</${tag}>`;
}

function tableHtml(table: Table): string {
  const numeric = numericColumns(table);
  const rowHtml = (tag: string, texts: string[]): string =>
    `<tr>${texts.map((text, j) => element(tag, text, cellClass(text, numeric[j]))).join("")}</tr>`;
  const head = table.header.some(Boolean) ? `<thead>${rowHtml("th", table.header)}</thead>` : "";
  const body = table.rows.map((row) => rowHtml("td", row.map(formatCell))).join("\n");
  const note = element("p", table.caption, "note");
  return `<div class="table"><table>${head}<tbody>${body}</tbody></table></div>${note}`;
}

/** A printer cuts a drawing that is taller than the page anywhere, so many panels make several drawings. */
function sheetsOf(figure: Figure): Figure[] {
  const { plot } = figure;
  if (!Array.isArray(plot) || plot.length < PANELS_ON_SHEET + FEWEST_ON_SHEET) return [figure];
  const rest = { ...figure, legend: undefined, plot: plot.slice(PANELS_ON_SHEET) };
  return [{ ...figure, plot: plot.slice(0, PANELS_ON_SHEET) }, ...sheetsOf(rest)];
}

/** Drawn twice, since a wide drawing shrunk to a phone has unreadable labels, and the page has no script. */
function figureHtml(figure: Figure, canvas: Canvas): string {
  return `<figure>${element("h3", figure.title)}
<div class="wide">${sheetsOf(figure)
    .map((sheet) => inlineSvg(sheet, canvas))
    .join("")}</div>
<div class="narrow">${inlineSvg(figure, { ...canvas, width: NARROW_WIDTH })}</div>
${element("figcaption", figure.caption)}</figure>`;
}

function blockHtml(block: Block, canvas: Canvas): string {
  if (typeof block === "string") return element("p", block);
  switch (block.kind) {
    case "figure":
      return figureHtml(block, canvas);
    case "table":
      return tableHtml(block);
    case "code":
      return element("pre", block.text);
    case "list": {
      const items = block.items.map((item) => element("li", item)).join("\n");
      return `<ul${block.warning ? ' class="warning"' : ""}>${items}</ul>`;
    }
  }
}

/** One HTML file that needs nothing else. */
export async function renderPage(page: Page): Promise<string> {
  const canvas = await loadCanvas();
  const sections = page.sections.filter(({ blocks }) => blocks.length > 0);
  const links = sections.map(({ title }, i) => `<a href="#section-${i + 1}">${escapeMarkup(title)}</a>`);
  const bodies = sections.map(({ title, blocks }, i) => {
    const content = blocks.map((block) => blockHtml(block, canvas)).join("\n");
    return `<section id="section-${i + 1}">${element("h2", title)}\n${content}</section>`;
  });
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<link rel="icon" href="data:,">
<title>${escapeMarkup(page.title)}</title>
<style>${PAGE_STYLE}</style>
</head>
<body><main>
<header>${element("h1", page.title)}${element("p", page.subtitle, "subtitle")}${element("p", page.lead, page.inDoubt ? "lead in-doubt" : "lead")}</header>
${links.length > 3 ? `<nav aria-label="Contents">${links.join("\n")}</nav>` : ""}
${bodies.join("\n")}
</main></body>
</html>
`;
}
