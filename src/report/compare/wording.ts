import { formatNumber, listInWords } from "../../common/wording.ts";

/** One thing that the fits say together, in plain words. */
export interface Finding {
  /** For a list of topics: "the level of beta". */
  topic: string;
  agree: boolean;
  /** True where an interval has no end, so that neither agreement nor difference means much. */
  open?: boolean;
  text: string;
}

/** A name with a comma of its own is quoted, so that a list of them can be read. */
export const nameOf = ({ name }: { name: string }): string => (name.includes(",") ? `"${name}"` : name);

export const namesOf = (fits: readonly { name: string }[]): string => listInWords(fits.map(nameOf), "and", 8);

/** "12%" */
export function percent(share: number): string {
  return `${formatNumber(100 * share, share < 0.0095 ? 1 : 2)}%`;
}

/** "by 12%" or "by a factor of 2.3" */
export function byRatio(ratio: number): string {
  return ratio < 1.5 ? `by ${percent(ratio - 1)}` : `by a factor of ${formatNumber(ratio, 2)}`;
}

/** "1.2 to 1.4", or "1.2" where they round alike. */
export function spanOf(values: readonly number[], figures = 3): string {
  const ends = [Math.min(...values), Math.max(...values)].map((value) => formatNumber(value, figures));
  return [...new Set(ends)].join(" to ");
}
