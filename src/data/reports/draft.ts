import { formatNumber } from "../../common/wording.ts";
import { isoDate } from "../time/calendar.ts";
import { instantOf, type Scale } from "../time/timeline.ts";

export type Values = (number | null)[];

/** Consecutive intervals of time, each with the row of the table that reports on it. */
export interface Grid {
  scale: Scale;
  /** Positions on the scale: one more than there are reports. */
  edges: number[];
  /** Days added to each position: 1 where dates are the last days of their reports. */
  shift: number;
  /** Null where the file has no row for a report. */
  rows: (number | null)[];
}

/** A series in the making, by column. */
export interface Draft extends Grid {
  /** The cases first. */
  counts: Values[];
  births: Values | null;
  population: Values | null;
  covariates: Values[];
}

/** Days from 1970-01-01 at an edge, or the plain number. */
export const edgeAt = ({ scale, edges, shift }: Grid, i: number): number =>
  instantOf(scale, edges[i]) + shift;

export const instantsOf = (grid: Grid): number[] => grid.edges.map((_, i) => edgeAt(grid, i));

export const gapsOf = (marks: readonly number[]): number[] =>
  marks.slice(1).map((mark, i) => mark - marks[i]);

/** Equal but for the error of arithmetic on dates and decimals. */
export const isSame = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-6 * Math.abs(b);

export const hasEqualSteps = ({ edges }: Grid): boolean =>
  gapsOf(edges).every((gap) => isSame(gap, edges[1] - edges[0]));

/** A report's first day, or "time 4", for messages. */
export function labelOf(grid: Grid, i: number): string {
  return grid.scale.kind === "plain"
    ? `time ${formatNumber(grid.edges[i + 1], 8)}`
    : isoDate(edgeAt(grid, i));
}

/** The indices at which a test holds. */
export function indicesWhere<Item>(
  items: readonly Item[],
  test: (item: Item, i: number) => boolean,
): number[] {
  const indices: number[] = [];
  for (let i = 0; i < items.length; i++) if (test(items[i], i)) indices.push(i);
  return indices;
}

/** Keeps only the given edges. Between them counts and births are summed, and the rest averaged. */
export function regroup(draft: Draft, cuts: readonly number[]): Draft {
  const groups = cuts.slice(1).map((end, i) => [cuts[i], end]);
  const total = (values: Values): Values =>
    groups.map(([start, end]) =>
      values.slice(start, end).reduce((sum, value) => (sum === null || value === null ? null : sum + value)),
    );
  const mean = (values: Values): Values =>
    groups.map(([start, end]) => {
      const known = values.slice(start, end).filter((value) => value !== null);
      return known.length === 0 ? null : known.reduce((a, b) => a + b) / known.length;
    });
  return {
    ...draft,
    edges: cuts.map((cut) => draft.edges[cut]),
    rows: groups.map(([, end]) => draft.rows[end - 1]),
    counts: draft.counts.map(total),
    births: draft.births && total(draft.births),
    population: draft.population && mean(draft.population),
    covariates: draft.covariates.map(mean),
  };
}
