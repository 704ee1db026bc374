// Under a constant beta a free path absorbs seasonal forcing, so the counts fit well while the level of beta is far
// off. The forcing shows as a misfit to the equations that comes at the same time in every cycle.
import type { Warning } from "../../common/warning.ts";
import { mean, sum } from "../../numerics/summaries.ts";
import { formOf } from "../shared/form-search.ts";
import type { Smoothed } from "./smoothed.ts";

const FEWEST_CYCLES = 4;
const SIGNIFICANCE = 1e-3;

/** That points in the plane scatter about the origin: the tail of F with 2 and 2(n - 1) degrees of freedom. */
function pValueOfOrigin(coordinates: readonly Float64Array[]): number {
  const count = coordinates[0].length;
  const total = sum(coordinates.map((values) => sum(values.map((value) => value ** 2))));
  const explained = count * sum(coordinates.map((values) => mean(values) ** 2));
  return total > 0 ? Math.max(0, 1 - explained / total) ** (count - 1) : 1;
}

export function missedSeasonWarnings({ model, likelihood, path }: Smoothed): Warning[] {
  const { seasons } = model;
  if (!seasons || formOf(model) !== "constant") return [];
  const { times, outputs, allowed } = likelihood.collocation;
  const first = seasons.cyclesAt(model.t0);
  const cycles = Math.floor(seasons.cyclesAt(path.knots[path.knots.length - 1]) - first + 1e-6);
  if (cycles < FEWEST_CYCLES) return [];
  const pValues = model.compartments.map((_, j) => {
    const [cosines, sines] = [new Float64Array(cycles), new Float64Array(cycles)];
    times.forEach((time, point) => {
      const [row, elapsed] = [(point + 1) * path.size + j, seasons.cyclesAt(time) - first];
      if (elapsed >= cycles || !(allowed[row] > 0)) return;
      const misfit = outputs[row] / allowed[row];
      cosines[Math.floor(elapsed)] += misfit * Math.cos(2 * Math.PI * elapsed);
      sines[Math.floor(elapsed)] += misfit * Math.sin(2 * Math.PI * elapsed);
    });
    return pValueOfOrigin([cosines, sines]);
  });
  if (Math.min(...pValues) * pValues.length > SIGNIFICANCE) return [];
  const message =
    "Beta is constant, but the path leaves the equations at the same time in every seasonal cycle. A missed season can put the level of beta far outside its interval: try --beta seasonal.";
  return [{ code: "missed-season", message }];
}
