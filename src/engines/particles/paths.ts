import type { Report } from "../../data/series.ts";
import { FAMILIES } from "../../model/families.ts";
import { observationTime } from "../../model/inputs.ts";
import type { Random } from "../../numerics/random.ts";
import type { Swarm } from "./types.ts";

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
