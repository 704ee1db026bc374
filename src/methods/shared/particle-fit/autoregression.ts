// Negative binomial autoregressions: what the counts' likelihood comes to with no epidemiology at all. A mechanistic
// model that does worse misses something (Bretó, He, Ionides and King 2009).
import { seasonAt } from "../../../data/clock.ts";
import { meanReportLength, middleOf } from "../../../data/series.ts";
import { FAMILIES } from "../../../model/families.ts";
import type { Model } from "../../../model/model.ts";
import { dot, zeros } from "../../../numerics/linear.ts";
import { climb, type Slope } from "../../../numerics/scoring.ts";
import { digamma } from "../../../numerics/special.ts";
import { mean, sum } from "../../../numerics/summaries.ts";
import type { Benchmark } from "./details.ts";

interface Design {
  name: string;
  lags: number;
  levels: number;
  /** The level of each report. */
  levelOf(report: number): number;
}

const MOST_LEVELS = 26;
const FEWEST_CYCLES = 3;
/** Beyond this log size the counts are Poisson. */
const MOST_LOG_SIZE = 15;

/** The log likelihood of each count; 0 where it is missing. The last coordinate is the log of the size. */
async function fitColumn(counts: readonly (number | null)[], design: Design): Promise<number[]> {
  const seen = counts.flatMap((y, report) => (y === null ? [] : [{ y, report }]));
  // The counts before the first are taken to equal it, so that every count is scored.
  const rows = seen.map(({ report }, i) => [
    ...Array.from({ length: design.levels }, (_, level) => Number(level === design.levelOf(report))),
    ...Array.from({ length: design.lags }, (_, lag) => Math.log1p(seen[Math.max(0, i - lag - 1)].y)),
  ]);
  const last = design.levels + design.lags;
  const sizeAt = (point: Float64Array): number => Math.exp(Math.min(MOST_LOG_SIZE, point[last]));
  const terms = (point: Float64Array): number[] =>
    rows.map((row, i) => FAMILIES.negbin.logDensity(seen[i].y, Math.exp(dot(row, point)), sizeAt(point), 0));
  const value = (point: Float64Array): number => {
    const total = sum(terms(point));
    return Number.isNaN(total) ? -Infinity : total;
  };
  const slope = (point: Float64Array): Slope => {
    const [gradient, information, size] = [new Float64Array(last + 1), zeros(last + 1), sizeAt(point)];
    rows.forEach((row, i) => {
      const [y, mu] = [seen[i].y, Math.exp(dot(row, point))];
      const share = size / (size + mu);
      row.forEach((x, a) => {
        if (x === 0) return;
        gradient[a] += x * (y - mu) * share;
        for (let b = 0; b < last; b++) information[a][b] += x * row[b] * mu * share;
      });
      if (point[last] < MOST_LOG_SIZE)
        gradient[last] += size * (digamma(y + size) - digamma(size) + Math.log(share)) + (mu - y) * share;
      information[last][last] += (1 - share) ** 2 / 2;
    });
    return { value: value(point), gradient, information };
  };
  const start = new Float64Array(last + 1).fill(
    0.5 * Math.log1p(mean(seen.map(({ y }) => y))),
    0,
    design.levels,
  );
  const summit = await climb({ value, slope }, start.with(design.levels, 0.5), {
    tolerance: 1e-4,
    maxSteps: 200,
  });
  const byReport = new Array<number>(counts.length).fill(0);
  for (const [i, term] of terms(summit?.point ?? start).entries()) byReport[seen[i].report] = term;
  return byReport;
}

function designsFor({ series, seasons }: Model): Design[] {
  const plain = { name: "one lag", lags: 1, levels: 1, levelOf: () => 0 };
  const perCycle = seasons ? seasons.period / meanReportLength(series) : 0;
  if (!seasons || perCycle < 4 || series.rows.length < FEWEST_CYCLES * perCycle) return [plain];
  const levels = Math.min(MOST_LEVELS, Math.round(perCycle));
  const levelOf = (report: number): number =>
    Math.floor(seasonAt(seasons, middleOf(series.rows[report])) * levels) % levels;
  return [plain, { name: `two lags and ${levels} seasonal levels`, lags: 2, levels, levelOf }];
}

/** Each observed column is fitted on its own. None where a column's family is continuous. */
export async function benchmarksOf(model: Model): Promise<(Benchmark & { byReport: number[] })[]> {
  if (!model.observations.every(({ family }) => FAMILIES[family].discrete)) return [];
  const columns = model.observations
    .map(({ counts }) => counts)
    .filter((counts) => counts.some((y) => y !== null));
  const benchmarks = [];
  for (const design of designsFor(model)) {
    const terms = await Promise.all(columns.map((counts) => fitColumn(counts, design)));
    const byReport = model.series.rows.map((_, r) => sum(terms.map((column) => column[r])));
    const [logLik, df] = [sum(byReport), columns.length * (design.levels + design.lags + 1)];
    benchmarks.push({ name: design.name, logLik, df, aic: 2 * (df - logLik), byReport });
  }
  return benchmarks;
}
