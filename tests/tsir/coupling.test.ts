import { writeFileSync } from "node:fs";
import { join } from "node:path";
import Papa from "papaparse";
import { describe, expect, test } from "vitest";
import { readAllSeries } from "../../src/data/read.ts";
import { fitPlaces } from "../../src/workflows/batch.ts";
import { distancesBetween } from "../../src/workflows/coupling/locations.ts";
import { betafit, temporaryFolder } from "../support/command.ts";
import { layOutTowns, simulateTowns } from "./towns.ts";

const TOWNS = layOutTowns(6);
const TSIR = { method: "tsir", set: { alpha: 0.97 } };
const placesOf = (settings) =>
  readAllSeries(simulateTowns(TOWNS, { iota: 0.02, years: 15, ...settings }), { by: "town" });

function expectCovers({ lower, upper }, truth) {
  expect(lower).toBeLessThan(truth);
  expect(upper).toBeGreaterThan(truth);
}

test("plain coupling is recovered though half of the cases go unreported", async () => {
  const { coupling } = await fitPlaces(await placesOf({ strength: 3e-4, rho: 0.5 }), {
    ...TSIR,
    coupling: "plain",
  });
  const { strength } = coupling.parameters;
  expectCovers(strength, 3e-4);
  expect(strength.upper / strength.lower).toBeLessThan(2);
});

test("steady imports from outside are not taken for coupling", async () => {
  const places = await placesOf({ strength: 0, iota: 0.2, rho: 0.5 });
  const { coupling, warnings } = await fitPlaces(places, { ...TSIR, coupling: "plain" });
  expect(coupling.parameters.strength.lower).toBe(0);
  expect(warnings.map(({ code }) => code)).toContain("no-coupling");
});

test("the command recovers gravity coupling, past a place with no cases", () => {
  const folder = temporaryFolder();
  const truth = { strength: 2e-3, sizeExponent: 1, distanceExponent: 1.5 };
  const rows = simulateTowns(TOWNS, { ...truth, iota: 0.02, years: 15 });
  const empty = rows
    .filter(({ town }) => town === "Town 1")
    .map((row) => ({ ...row, town: "<b>", cases: 0 }));
  writeFileSync(join(folder, "towns.csv"), Papa.unparse([...rows, ...empty]));
  writeFileSync(join(folder, "map.csv"), Papa.unparse(TOWNS));
  const args =
    "fit towns.csv --by town --method tsir --set alpha=0.97 --coupling gravity --locations map.csv";
  const { status, stdout, stderr } = betafit([...args.split(" "), "--threads", "1", "--json"], {
    cwd: folder,
  });
  expect(status).toBe(0);
  expect(stderr).toContain("none spread from there");
  expect(stderr).toContain("too narrow");
  const { coupling, fits } = JSON.parse(stdout);
  for (const [name, value] of Object.entries(truth)) expectCovers(coupling.parameters[name], value);
  expect(fits[0].provenance.options).toMatchObject({ coupling: "gravity", locations: "map.csv" });
  expect(fits[6].error).toMatch(/zero/);
});

describe("locations", () => {
  const places = ["London", "Paris"].map((name) => ({ name, columns: [] }));

  test("give great circles, from a table or from the data's own columns", async () => {
    const table =
      "id,City,Latitude,Longitude\n1,PARIS,48.8566,2.3522\n2,London,51.5074,-0.1278\n3,Rome,41.9,12.5";
    expect((await distancesBetween(places, table))[0][1]).toBeCloseTo(343.6, 0);
    const own = places.map((place, i) => ({
      ...place,
      columns: [
        { name: "x", values: [3 * i] },
        { name: "y", values: [4 * i] },
      ],
    }));
    expect(await distancesBetween(own, undefined)).toEqual([
      [0, 5],
      [5, 0],
    ]);
  });

  test.each([
    [undefined, /--locations/],
    ["town,height\nLondon,1\nParis,2", /no coordinates/],
    ["town,lon,lat\nLondon,0,51\nRome,12,42", /no row for "Paris"/],
    ["town,lon,lat\nLondon,0,51\nParis,0,51", /line 3.*same point/],
    ["town,lon,lat\nLondon,0,51\nParis,2,149", /line 3.*not on the globe/],
    ["town,lon,lat\nLondon,0,51\nParis,2,NA", /lacks a coordinate/],
    ["town,lon,lat\nLondon,0,51\nParis,2,49\nParis,-95,33", /line 4.*two locations/],
  ])("are refused where wrong: %j", async (table, message) => {
    await expect(distancesBetween(places, table)).rejects.toThrow(message);
  });
});

test.each([
  [{ coupling: "plain" }, /--method tsir/],
  [{ ...TSIR, coupling: "plain", zeros: "drop" }, /negative binomial/],
  [{ ...TSIR, coupling: "plain", locations: "x" }, /--coupling gravity/],
  [{ method: "tsir", coupling: "gravity", set: { sizeExponent: 9 } }, /out of range/],
  [{ ...TSIR, coupling: "plain" }, /at least two places/],
])("coupling refuses %j", async (options, message) => {
  const [place] = await placesOf({ strength: 1e-3, years: 5 });
  await expect(fitPlaces([place], options)).rejects.toThrow(message);
});
