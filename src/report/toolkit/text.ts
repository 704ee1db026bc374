import { formatNumber } from "../../common/wording.ts";

/** Control characters can drive a terminal and are not allowed in XML; direction overrides disguise text. */
const UNPRINTABLE = /[^\P{Cc}\n]|[\p{Cs}\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu;

/** Text that is safe to print: line breaks stay, tabs become spaces, other control characters are marked. */
export function printable(text: string): string {
  return text.replace(/\r\n/g, "\n").replace(/\t/g, " ").replace(UNPRINTABLE, "\ufffd");
}

/** For the text and the quoted attributes of HTML and SVG. */
export function escapeMarkup(text: string): string {
  return printable(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Pages mark flags, as browsers would break a line at their hyphens. */
export const FLAG = /(?<= )(--[a-z][a-z0-9-]{0,24})/g;

export const TERMINAL_WIDTH = 80;

/** Breaks text at spaces. A word longer than the width stays whole. */
export function wrapText(text: string, width = TERMINAL_WIDTH): string[] {
  const lines: string[] = [];
  for (const word of text.trim().split(/\s+/)) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + 1 + word.length <= width) lines[last] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

/** At most `length` characters. The middle goes, as labels differ at their ends and have their unit there. */
export function shorten(text: string, length: number): string {
  const characters = [...text];
  if (characters.length <= length) return text;
  const half = Math.floor((length - 1) / 2);
  return [...characters.slice(0, half), "…", ...characters.slice(-half)].join("");
}

/** The lines of a list for a terminal, under its heading; none for an empty list. */
export function bulleted(heading: string, items: readonly string[]): string[] {
  const lines = items.flatMap((item) =>
    wrapText(item, TERMINAL_WIDTH - 2).map((line, i) => (i === 0 ? "- " : "  ") + line),
  );
  return items.length > 0 ? [heading, ...lines] : [];
}

/** Paragraphs, each given by its lines, as text for a terminal. Empty ones are left out. */
export function joinParagraphs(paragraphs: readonly (readonly string[])[]): string {
  const texts = paragraphs.filter((lines) => lines.length > 0).map((lines) => lines.join("\n"));
  return `${printable(texts.join("\n\n"))}\n`;
}

/** 0.95 is "95%". */
export function formatPercent(share: number): string {
  return `${Number((100 * share).toPrecision(6))}%`;
}

/** A log likelihood or an AIC, of which differences matter and not significant figures. */
export function formatLogLik(value: number): string {
  return Math.abs(value) < 1e10 ? value.toFixed(1) : formatNumber(value);
}

interface Bounds {
  lower: number | null;
  upper: number | null;
}

export const hasInterval = ({ lower, upper }: Bounds): boolean => lower !== null || upper !== null;

/** True for an interval with one end. */
export const isOpen = ({ lower, upper }: Bounds): boolean => (lower === null) !== (upper === null);

/** Three significant figures, or as many more as it takes to tell the bounds apart. */
export function figuresFor({ lower, upper }: Bounds): number {
  if (lower === null || upper === null || !(upper > lower)) return 3;
  const size = Math.max(Math.abs(lower), Math.abs(upper));
  return Math.min(7, Math.max(3, Math.floor(Math.log10(size)) - Math.floor(Math.log10(upper - lower)) + 1));
}

/** "1.1 to 1.3", "1.1 or more" or "1.3 or less"; null where there is no bound, or no width to claim. */
export function formatBounds({ lower, upper }: Bounds): string | null {
  const figures = figuresFor({ lower, upper });
  if (lower === null) return upper === null ? null : `${formatNumber(upper)} or less`;
  if (lower === upper) return null;
  if (upper === null) return `${formatNumber(lower)} or more`;
  return `${formatNumber(lower, figures)} to ${formatNumber(upper, figures)}`;
}

/** Stands among numbers for one that is as good as infinite. */
export const NO_LIMIT = "no limit";
/** So far above its lower bound, an estimate with no upper one is only where the search stopped. */
const RUN_AWAY = 1000;

export function hasRunAway({ estimate, lower, upper }: Bounds & { estimate: number }): boolean {
  return upper === null && lower !== null && lower >= 1 && estimate > RUN_AWAY * lower;
}

/** With as many figures as its bounds. */
export function formatEstimate(interval: Bounds & { estimate: number }): string {
  return hasRunAway(interval) ? NO_LIMIT : formatNumber(interval.estimate, figuresFor(interval));
}

/** "1.2 (1.1 to 1.3)". */
export function formatInterval(interval: Bounds & { estimate: number }): string {
  const bounds = formatBounds(interval);
  return formatEstimate(interval) + (bounds ? ` (${bounds})` : "");
}
