import type { Report } from "../../data/series.ts";
import { FAMILIES } from "../../model/families.ts";
import { observationTime } from "../../model/inputs.ts";
import { deriveSeed, Random } from "../../numerics/random.ts";
import type { Swarm } from "./types.ts";

/** Each is indexed by observed column, compartment or flow; then by report; then by particle. */
export interface Paths {
  reported: Float64Array[][];
  states: Float64Array[][];
  totals: Float64Array[][];
}

/** Each particle's mean report, once the swarm has advanced over the report. */
export function reportMeans(swarm: Swarm, observationIndex: number, report: Report): Float64Array {
  const observation = swarm.model.observations[observationIndex];
  const time = observationTime(observation, report);
  const counts = swarm.trueCounts(observationIndex);
  const means = swarm.evaluate(observation.reporting, time).slice();
  const background = swarm.evaluate(observation.background, time);
  for (let i = 0; i < means.length; i++) means[i] = means[i] * counts[i] + background[i];
  return means;
}

/** A reported count for each particle. */
export function drawReports(
  swarm: Swarm,
  observationIndex: number,
  report: Report,
  random: Random,
): Float64Array {
  const observation = swarm.model.observations[observationIndex];
  const { draw } = FAMILIES[observation.family];
  const counts = swarm.trueCounts(observationIndex);
  const drawn = reportMeans(swarm, observationIndex, report);
  const dispersion = swarm.evaluate(observation.dispersion, observationTime(observation, report));
  for (let i = 0; i < drawn.length; i++) drawn[i] = draw(random, drawn[i], dispersion[i], counts[i]);
  return drawn;
}

/** Runs every particle from the start, with no weighting. The swarm needs `totals: "all"`. */
export function simulatePaths(swarm: Swarm, reports: readonly Report[], seed: number): Paths {
  const { observations, compartments, flows } = swarm.model;
  const paths: Paths = {
    reported: observations.map(() => []),
    states: compartments.map(() => []),
    totals: flows.map(() => []),
  };
  const random = new Random(deriveSeed(seed, "reports"));
  swarm.start(seed);
  for (const report of reports) {
    swarm.advanceOver(report);
    for (const [i, path] of paths.reported.entries()) path.push(drawReports(swarm, i, report, random));
    for (const [i, path] of paths.states.entries()) path.push(swarm.state(i).slice());
    for (const [i, path] of paths.totals.entries()) path.push(swarm.total(i).slice());
  }
  return paths;
}
