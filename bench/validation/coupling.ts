// How well coupling is recovered from simulated towns: tsx bench/validation/coupling.ts [RUNS] [SCENARIO…]
import { readAllSeries } from "../../src/data/read.ts";
import type { Coupling } from "../../src/methods/tsir/coupling/result.ts";
import { median } from "../../src/numerics/summaries.ts";
import { fitPlaces } from "../../src/workflows/batch.ts";
import { layOutTowns, simulateTowns } from "../../tests/tsir/towns.ts";

const GRAVITY = { strength: 1e-3, sizeExponent: 1, distanceExponent: 1.5, iota: 0.02 };
const SCENARIOS: Record<string, Record<string, number>> = {
  plain: { strength: 2e-4, iota: 0.02 },
  "plain-half-reported": { strength: 2e-4, iota: 0.02, rho: 0.5 },
  gravity: GRAVITY,
  "gravity-half-reported": { ...GRAVITY, rho: 0.5 },
  none: { strength: 0, iota: 0.2 },
  "none-half-reported": { strength: 0, iota: 0.2, rho: 0.5 },
};

const [runs = "20", ...names] = process.argv.slice(2);
console.log("| scenario | quantity | truth | median estimate | covered |\n|---|---|---|---|---|");
for (const name of names.length > 0 ? names : Object.keys(SCENARIOS)) {
  const truth = SCENARIOS[name];
  const found: Coupling[] = [];
  for (let seed = 1; seed <= Number(runs); seed++) {
    const towns = layOutTowns(12, seed);
    const places = await readAllSeries(simulateTowns(towns, { ...truth, seed }), { by: "town" });
    const kind =
      "sizeExponent" in truth
        ? ({ coupling: "gravity", locations: towns } as const)
        : ({ coupling: "plain" } as const);
    const { coupling } = await fitPlaces(places, { method: "tsir", ...kind });
    if (coupling) found.push(coupling);
  }
  for (const quantity of Object.keys(found[0].parameters)) {
    const [value, intervals] = [truth[quantity], found.map(({ parameters }) => parameters[quantity])];
    const covered = intervals.filter(
      ({ lower, upper }) => (lower ?? -Infinity) <= value && value <= (upper ?? Infinity),
    );
    const middle = median(intervals.map(({ estimate }) => estimate)).toPrecision(3);
    console.log(`| ${name} | ${quantity} | ${value} | ${middle} | ${covered.length} of ${runs} |`);
  }
}
