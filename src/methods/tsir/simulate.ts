// Forward and step-ahead simulation of the fitted map.
import { FAMILIES } from "../../model/families.ts";
import type { Random } from "../../numerics/random.ts";
import type { ProcessName } from "../shared/regression-options.ts";
import { type Course, expectedInfections, type TsirMap } from "./map.ts";

/** Draws a generation from its mean and the infectives who cause it. */
export type Draw = (mean: number, infectives: number) => number;

export const NO_NOISE: Draw = (mean) => mean;

/** Each infective's offspring are geometric, so their sum is negative binomial (Bjørnstad and others 2002). */
export function drawOf(process: ProcessName, random: Random): Draw {
  if (process === "deterministic") return NO_NOISE;
  return (mean, infectives) => FAMILIES[process].draw(random, mean, infectives, 0);
}

/** Where a forward simulation starts, and the reports at which it takes up the reconstructed state again. */
export interface Launch {
  first: number;
  susceptibles: number;
  infections: number;
  restarts: ReadonlySet<number>;
}

/** After each fade-out, the first report with at least `threshold` cases. */
export function restartsIn(
  counts: readonly (number | null)[],
  first: number,
  threshold: number,
): Set<number> {
  const restarts = new Set<number>();
  let faded = false;
  for (let t = first + 1; t < counts.length; t++) {
    const count = counts[t];
    if (count === 0) faded = true;
    else if (faded && count !== null && count >= threshold) {
      restarts.add(t);
      faded = false;
    }
  }
  return restarts;
}

/** The infections of each report; 0 before the launch. */
export function simulateForward(map: TsirMap, course: Course, launch: Launch, draw: Draw): Float64Array {
  const path = new Float64Array(map.contact.length);
  let { susceptibles, infections } = launch;
  path[launch.first] = infections;
  for (let t = launch.first + 1; t < path.length; t++) {
    if (launch.restarts.size > 0 && launch.restarts.has(t)) {
      [susceptibles, infections] = [course.susceptibles[t], course.infections[t]];
    } else {
      const mean = expectedInfections(map, t - 1, susceptibles, infections);
      const available = Math.max(0, susceptibles + map.supply[t]);
      infections = Math.min(available, draw(mean, infections + map.imports[t - 1]));
      susceptibles = available - infections;
    }
    path[t] = infections;
  }
  return path;
}

/** Each report from the reconstructed state of the one before; the first stands as it is. */
export function simulateStepAhead(
  map: TsirMap,
  { susceptibles, infections }: Course,
  draw: Draw,
): Float64Array {
  return infections.map((own, t) => {
    if (t === 0) return own;
    const mean = expectedInfections(map, t - 1, susceptibles[t - 1], infections[t - 1]);
    const available = Math.max(0, susceptibles[t - 1] + map.supply[t]);
    return Math.min(available, draw(mean, infections[t - 1] + map.imports[t - 1]));
  });
}
