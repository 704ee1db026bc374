// Cumulative cases need a value for every report. These values enter no likelihood.
import { cholesky, solveCholesky, zeros } from "../../../numerics/linear.ts";
import { sum } from "../../../numerics/summaries.ts";
import type { Tally } from "./setting.ts";

/** In generations. A longer gap can hide a whole epidemic. */
const LONGEST_BRIDGED = 8;
/** In generations: about four years of measles, which holds an epidemic or two. */
const NEIGHBOURHOOD = 104;

/** Missing reports from `first` up to `end`. */
export interface Gap {
  first: number;
  end: number;
}

const lengthOf = ({ start, end }: Tally): number => end - start;

/** The rows from the first count to the last. */
export function countedSpan(rows: readonly Tally[]): Gap {
  const isCounted = ({ cases }: Tally): boolean => cases !== null;
  return { first: Math.max(0, rows.findIndex(isCounted)), end: rows.findLastIndex(isCounted) + 1 };
}

export function gapsIn(rows: readonly Tally[]): Gap[] {
  const gaps: Gap[] = [];
  rows.forEach(({ cases }, i) => {
    if (cases !== null) return;
    const last = gaps.at(-1);
    if (last?.end === i) last.end++;
    else gaps.push({ first: i, end: i + 1 });
  });
  return gaps;
}

export function isLongGap(rows: readonly Tally[], { first, end }: Gap, generation: number): boolean {
  return end - first > 2 && rows[end - 1].end - rows[first].start > (LONGEST_BRIDGED + 0.5) * generation;
}

/** Exponential growth or decay between the counts on either side; adding 1 lets it start from zero. */
function bridge(rows: readonly Tally[], { first, end }: Gap, cases: Float64Array): void {
  const step = lengthOf(rows[first]);
  const [before, after] = [first - 1, end].map((i) => Math.log1p((cases[i] * step) / lengthOf(rows[i])));
  for (let i = first; i < end; i++) {
    const share = (i - first + 1) / (end - first + 1);
    cases[i] = (Math.expm1(before + share * (after - before)) * lengthOf(rows[i])) / step;
  }
}

/** The cases to add to a gap so that cumulative births lie on one line in cumulative cases on both sides. */
function shortfall(rows: readonly Tally[], gap: Gap, cases: Float64Array, reach: number): number {
  const gram = zeros(3);
  const moments = new Float64Array(3);
  let [cumulativeCases, cumulativeBirths] = [0, 0];
  for (let i = Math.max(0, gap.first - reach); i < Math.min(rows.length, gap.end + reach); i++) {
    cumulativeCases += cases[i];
    cumulativeBirths += rows[i].births;
    if (rows[i].cases === null) continue;
    const terms = [1, cumulativeCases, Number(i >= gap.end)];
    terms.forEach((term, a) => {
      moments[a] += term * cumulativeBirths;
      for (let b = 0; b <= a; b++) gram[a][b] += term * terms[b];
    });
  }
  const factor = cholesky(gram);
  if (!factor) return 0;
  const [, slope, jump] = solveCholesky(factor, moments);
  return slope > 0 ? jump / slope : 0;
}

/** The counts, with the gaps filled. The first and the last report have counts. */
export function fillGaps(rows: readonly Tally[], generation: number): Float64Array {
  const cases = Float64Array.from(rows.map((row) => row.cases ?? 0));
  const countedBirths = sum(rows.map((row) => (row.cases === null ? 0 : row.births)));
  const casesPerBirth = sum(cases) / countedBirths;
  const hidden: Gap[] = [];
  for (const gap of gapsIn(rows)) {
    if (countedBirths > 0 && isLongGap(rows, gap, generation)) hidden.push(gap);
    else bridge(rows, gap, cases);
  }
  for (const { first, end } of hidden) {
    for (let i = first; i < end; i++) cases[i] = casesPerBirth * rows[i].births;
  }
  for (const gap of hidden) {
    const reach = Math.ceil((NEIGHBOURHOOD * generation) / lengthOf(rows[gap.first]));
    const total = sum(cases.subarray(gap.first, gap.end)) + shortfall(rows, gap, cases, reach);
    cases.fill(Math.max(0, total) / (gap.end - gap.first), gap.first, gap.end);
  }
  return cases;
}
