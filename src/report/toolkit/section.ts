// What a page is made of, as data. Every string is plain text: whoever shows it escapes it.
import type * as PlotLibrary from "@observablehq/plot";
import type { Warning } from "../../common/warning.ts";

/** Where a plot is drawn. It brings the library, so that describing a figure never loads it. */
export interface View {
  Plot: typeof PlotLibrary;
  /** In pixels. */
  width: number;
  /** True in a live page, where marks may have tooltips. */
  interactive: boolean;
  /** In a live page, the first and the last time to show. */
  span?: [number, number];
}

/** Options for `Plot.plot`, without its own `title`, `caption` or `legend`, which are not SVG. */
export type PlotRecipe = (view: View) => PlotLibrary.PlotOptions;

export interface LegendEntry {
  label: string;
  colour: string;
  shape: "line" | "dashed" | "dot" | "band";
}

export interface Panel {
  title: string;
  plot: PlotRecipe;
}

export interface Figure {
  kind: "figure";
  /** The stem of its SVG file, such as `seasonal-beta`. */
  name: string;
  title: string;
  caption: string;
  legend?: LegendEntry[];
  /** One plot, or small multiples: panels with scales of their own, as many abreast as fit. */
  plot: PlotRecipe | Panel[];
}

/** Numbers are rounded for reading; null is shown as a dash. */
export type Cell = string | number | null;

export interface Table {
  kind: "table";
  header: string[];
  rows: Cell[][];
  caption?: string;
}

export interface List {
  kind: "list";
  items: string[];
  /** Set apart, as something to read before trusting the result. */
  warning?: boolean;
}

export interface Code {
  kind: "code";
  text: string;
}

/** A string is a paragraph. */
export type Block = string | Figure | Table | List | Code;

export interface Section {
  title: string;
  /** A section with none is left out. */
  blocks: Block[];
}

export interface Page {
  title: string;
  /** A line under the title: what was done, to which data. */
  subtitle?: string;
  /** The answer, in a sentence or two. */
  lead?: string;
  /** True where the lead opens with a reason not to believe it. */
  inDoubt?: boolean;
  sections: Section[];
}

export interface OutputFile {
  /** Without a folder. */
  name: string;
  content: string;
}

/** No block for no items, so that their section is left out. */
export function listOf(items: string[]): List[] {
  return items.length > 0 ? [{ kind: "list", items }] : [];
}

export function cautionsOf(items: string[]): List[] {
  return listOf(items).map((list) => ({ ...list, warning: true }));
}

export function warningsSection(warnings: readonly Warning[]): Section {
  return { title: "Warnings", blocks: cautionsOf([...new Set(warnings.map(({ message }) => message))]) };
}

export function figuresOf(sections: readonly Section[]): Figure[] {
  return sections
    .flatMap(({ blocks }) => blocks)
    .filter((block) => typeof block !== "string" && block.kind === "figure");
}
