// Where the places are, and how far apart.
import { InputError, type Place } from "../../common/errors.ts";
import { listInWords } from "../../common/wording.ts";
import { Log, quote } from "../../data/log.ts";
import type { DataInput, NamedFile } from "../../data/options.ts";
import type { Series } from "../../data/series.ts";
import { loadTable } from "../../data/table/load.ts";
import { keyOf } from "../../data/table/names.ts";
import { readNumbers } from "../../data/table/numbers.ts";
import { allColumns, placeOf } from "../../data/table/table.ts";

interface Located {
  /** Longitude and latitude, or else km. */
  onGlobe: boolean;
  points: { x: number | null; y: number | null; place?: Place }[];
}

const EARTH_RADIUS_KM = 6371;
const LONGITUDES = ["lon", "long", "lng", "longitude"];
const LATITUDES = ["lat", "latitude"];
const COLUMNS_NEEDED = "columns lon and lat (in degrees), or x and y (in km)";

function refuse(problem: string, remedy: string, place?: Place): never {
  throw new InputError({ code: "bad-locations", problem, remedy, place });
}

export const isNamedFile = (given: DataInput | NamedFile): given is NamedFile =>
  typeof given === "object" && "content" in given;

function coordinateColumns(header: readonly string[]): { onGlobe: boolean; columns: number[] } | null {
  const find = (names: string[]): number => header.findIndex((name) => names.includes(keyOf(name)));
  const [globe, plane] = [
    [LONGITUDES, LATITUDES].map(find),
    [
      ["x", "xkm"],
      ["y", "ykm"],
    ].map(find),
  ];
  if (!globe.includes(-1)) return { onGlobe: true, columns: globe };
  return plane.includes(-1) ? null : { onGlobe: false, columns: plane };
}

function locateFromData(places: readonly Series[]): Located {
  const found = places.map(({ columns }) => coordinateColumns(columns.map(({ name }) => name)));
  if (found.every((each) => each === null)) {
    refuse(
      "Gravity coupling needs to know where the places are.",
      `Give --locations, a file with a column of places and ${COLUMNS_NEEDED}. Or weight by size alone, with --set distanceExponent=0.`,
    );
  }
  const points = places.map(({ columns }, i) => {
    const [x = null, y = null] = (found[i]?.columns ?? []).map((column) =>
      columns[column].values.find((value) => value !== null),
    );
    return { x, y };
  });
  return { onGlobe: found.some((each) => each?.onGlobe), points };
}

async function locateFromTable(
  places: readonly Series[],
  given: DataInput | NamedFile,
  log: Log,
): Promise<Located> {
  const { name: file, content } = isNamedFile(given) ? given : { name: "locations", content: given };
  const table = await loadTable(content, { fileName: file }, log);
  const found = coordinateColumns(table.header);
  if (!found) refuse("The file has no coordinates.", `Give ${COLUMNS_NEEDED}.`, { file });
  const rowsNamed = (column: number, name: string): number[] => {
    const cells = table.columns[column];
    const exact = [...cells.keys()].filter((row) => cells[row] === name);
    const lower = name.toLowerCase();
    return exact.length > 0 ? exact : [...cells.keys()].filter((row) => cells[row].toLowerCase() === lower);
  };
  const matches = allColumns(table)
    .filter((column) => !found.columns.includes(column))
    .map((column) => places.map(({ name }) => rowsNamed(column, name)));
  const countFound = (rows: number[][]): number => rows.filter(({ length }) => length > 0).length;
  const rows = matches.reduce((best, each) => (countFound(each) > countFound(best) ? each : best), []);
  const absent = places.filter((_, i) => !rows[i]?.length).map(({ name }) => quote(name));
  if (absent.length > 0) {
    refuse(
      `There is no row for ${listInWords(absent, "or", 6)}.`,
      "Give each place a row, spelt as in the data.",
      { file },
    );
  }
  const all = rows.flat();
  const [xs, ys] = found.columns.map((column) => {
    const values = readNumbers(table, column, all, "other", log);
    return new Map(all.map((row, i) => [row, values[i]]));
  });
  const points = rows.map(([row, ...repeats], i) => {
    const other = repeats.find((each) => xs.get(each) !== xs.get(row) || ys.get(each) !== ys.get(row));
    if (other !== undefined)
      refuse(`${quote(places[i].name)} has two locations.`, "Keep one of them.", placeOf(table, other));
    return { x: xs.get(row) ?? null, y: ys.get(row) ?? null, place: placeOf(table, row) };
  });
  return { onGlobe: found.onGlobe, points };
}

/** By the haversine formula. */
function greatCircle([lon1, lat1]: number[], [lon2, lat2]: number[]): number {
  const radians = Math.PI / 180;
  const haversine = (degrees: number): number => Math.sin((degrees * radians) / 2) ** 2;
  const share =
    haversine(lat2 - lat1) + Math.cos(lat1 * radians) * Math.cos(lat2 * radians) * haversine(lon2 - lon1);
  return 2 * EARTH_RADIUS_KM * Math.asin(Math.min(1, Math.sqrt(share)));
}

/** In km, between each two places. Without a table, the coordinates are columns of the series. */
export async function distancesBetween(
  places: readonly Series[],
  table: DataInput | NamedFile | undefined,
  log: Log = new Log(),
): Promise<number[][]> {
  const { onGlobe, points } =
    table === undefined ? locateFromData(places) : await locateFromTable(places, table, log);
  const pairs = points.map(({ x, y, place }, i) => {
    const name = quote(places[i].name);
    if (x === null || y === null)
      refuse(`${name} lacks a coordinate.`, `Fill in the ${COLUMNS_NEEDED}.`, place);
    if (onGlobe && (Math.abs(y) > 90 || Math.abs(x) > 360)) {
      refuse(
        `${name} has longitude ${x} and latitude ${y}, which is not on the globe.`,
        "Give degrees, and check that the two are not swapped.",
        place,
      );
    }
    return [x, y];
  });
  return pairs.map((from, i) =>
    pairs.map((to, j) => {
      const distance = onGlobe ? greatCircle(from, to) : Math.hypot(from[0] - to[0], from[1] - to[1]);
      if (distance > 0 || i === j) return distance;
      const problem = `${quote(places[i].name)} and ${quote(places[j].name)} are at the same point, where gravity has no finite weight.`;
      return refuse(problem, "Give more exact coordinates, or add the two places together.", points[j].place);
    }),
  );
}
