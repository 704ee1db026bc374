import { FitError } from "../../common/errors.ts";
import { formatNumber, listInWords } from "../../common/wording.ts";
import { describeReport } from "../../data/series.ts";
import { DISPERSION_KEY } from "../../model/file.ts";
import { observationTime } from "../../model/inputs.ts";
import type { Model } from "../../model/model.ts";
import { reportMeans } from "./paths.ts";
import type { Swarm } from "./types.ts";

/** "the report at time 4 (cases = 5000)" */
export function describeCounts({ series, observations }: Model, reportIndex: number): string {
  const seen = observations.filter(({ counts }) => counts[reportIndex] !== null);
  const counts = seen.map(({ column, counts }) => `${column} = ${counts[reportIndex]}`);
  return `${describeReport(series.rows[reportIndex])} (${listInWords(counts) || "no count"})`;
}

/** What makes every count impossible for a particle, such as "The size of the column "cases" is -1". */
function impossibleSetting(swarm: Swarm, reportIndex: number, particle: number): string | null {
  const { observations, series } = swarm.model;
  for (const observation of observations.filter(({ counts }) => counts[reportIndex] !== null)) {
    const { column, family } = observation;
    const time = observationTime(observation, series.rows[reportIndex]);
    const [reporting, dispersion] = [observation.reporting, observation.dispersion].map(
      (expr) => swarm.evaluate(expr, time)[particle],
    );
    const key = DISPERSION_KEY[family];
    const isChance = family === "binomial" || family === "betabinomial";
    const of = `of the column "${column}"`;
    if (reporting < 0 || (isChance && reporting > 1))
      return `The reporting ${of} is ${formatNumber(reporting)}, but must be ${isChance ? "from 0 to 1" : "at least 0"}`;
    if (key && (dispersion < 0 || (dispersion === 0 && key !== "phi")))
      return `The ${key} ${of} is ${formatNumber(dispersion)}, but must be above 0`;
  }
  return null;
}

/** The error for a report that left no particle any weight. It shows the particle that came nearest. */
export function unexplainedReport(
  swarm: Swarm,
  reportIndex: number,
  describe: (particle: number) => string,
): FitError {
  const { model } = swarm;
  const misses = new Float64Array(swarm.size);
  const expected = [...model.observations.entries()].flatMap(([index, { column, counts }]) => {
    const count = counts[reportIndex];
    if (count === null) return [];
    const means = reportMeans(swarm, index, model.series.rows[reportIndex]);
    for (const [i, mean] of means.entries()) misses[i] += Math.abs(mean - count) / (1 + Math.abs(count));
    return [{ column, means }];
  });
  const nearest = misses.reduce((best, miss, i) => (miss < misses[best] ? i : best), 0);
  const setting = impossibleSetting(swarm, reportIndex, nearest);
  if (setting) {
    const problem = `${setting}, in ${describeCounts(model, reportIndex)}, ${describe(nearest)}.`;
    return new FitError({ code: "filter-failed", problem, remedy: "Change the parameters or the formula." });
  }
  const shown = expected.map(
    ({ column, means }) =>
      `${column} = ${Number.isFinite(means[nearest]) ? formatNumber(means[nearest]) : "undefined"}`,
  );
  const found = swarm.dropped.includes(0)
    ? `The nearest expects ${listInWords(shown)}`
    : "Each has a rate or a starting value that is negative or not finite, as in one";
  return new FitError({
    code: "filter-failed",
    problem: `None of the ${swarm.size} particles can give ${describeCounts(model, reportIndex)}. ${found}, ${describe(nearest)}.`,
    remedy:
      "Check that count and the parameters. If cases return after dying out, allow imports (iota); otherwise try more --particles.",
  });
}
