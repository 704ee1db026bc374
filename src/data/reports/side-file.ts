import { InputError } from "../../common/errors.ts";
import { listInWords } from "../../common/wording.ts";
import { type Dataset, openDataset, type Part, partsOf, requireTimes } from "../dataset.ts";
import { Log, quote } from "../log.ts";
import type { NamedFile, ReadOptions } from "../options.ts";
import { namesBirths, namesMultiple, namesNoCount, namesPopulation, namesRate } from "../table/names.ts";
import { numericColumns } from "../table/roles.ts";
import { columnNamed } from "../table/table.ts";
import { couldBeYear } from "../time/calendar.ts";
import { instantOf, type Timeline } from "../time/timeline.ts";
import { type Demographic, fillGaps, interpolator, middlesOf, readPeople } from "./demography.ts";
import { type Grid, gapsOf, indicesWhere, instantsOf } from "./draft.ts";
import { gridOf } from "./grid.ts";
import { orderRows } from "./order.ts";
import { gridOfPeriods } from "./periods.ts";

/** Gives the births or population of each report of a series, which `where` picks from its own file. */
export type SideFile = (reports: Grid, where: ReadOptions["where"], log: Log) => number[];

function valueColumn({ table, timeline, rows }: Part, kind: Demographic, name: string | undefined): number {
  const numeric = [...numericColumns(table, rows, timeline.columns).keys()];
  const isNamed = kind === "births" ? namesBirths : namesPopulation;
  const isOther = kind === "births" ? namesPopulation : namesBirths;
  const candidates = [
    numeric.filter((column) => isNamed(table.header[column])),
    numeric.filter((column) => name !== undefined && column === columnNamed(table.header, name)),
    numeric.filter((column) => !namesNoCount(table.header[column]) && !isOther(table.header[column])),
  ].find((columns) => columns.length > 0);
  const names = (candidates ?? []).map((column) => table.header[column]);
  if (candidates?.length === 1 && !namesRate(names[0]) && !namesMultiple(names[0])) return candidates[0];
  throw new InputError({
    code: "ambiguous-column",
    problem: `No one column holds the ${kind} as a number of people${names.length > 0 ? `, among ${listInWords(names.map(quote))}` : ""}.`,
    remedy: `Give the file a column of years or dates, and one called "${kind}".`,
    place: { file: table.file },
  });
}

function gridOfPart({ table, timeline, rows }: Part, column: number, log: Log): Grid {
  const sorted = orderRows(table, timeline, rows, [...timeline.columns, column], log);
  if (timeline.lastDays) return gridOfPeriods(table, timeline, sorted, false, log);
  // The births of 1920 and of 1930 are each one year's.
  return gridOf(table, timeline, sorted, timeline.step === undefined ? {} : { absent: "zero" }, log);
}

/** Births come at a steady rate within each of the file's intervals, so that its totals are kept. */
function spreadBirths(edges: number[], births: number[], reports: number[]): number[] {
  const totals = [0];
  for (const born of births) totals.push(totals[totals.length - 1] + born);
  const within = interpolator(edges, totals);
  const last = births.length;
  const rates = gapsOf(edges).map((length, i) => births[i] / length);
  const totalAt = (time: number): number =>
    within(time) +
    rates[0] * Math.min(0, time - edges[0]) +
    rates[last - 1] * Math.max(0, time - edges[last]);
  return gapsOf(reports.map(totalAt));
}

/** A population holds on its date, or in the middle of its year, month or week. */
function populationTimes(timeline: Timeline, grid: Grid): number[] {
  const middles = middlesOf(instantsOf(grid));
  if (timeline.step !== undefined || timeline.lastDays) return middles;
  return grid.rows.map((row, i) =>
    row === null ? middles[i] : instantOf(timeline.scale, timeline.marks[row]),
  );
}

function spread(part: Part, kind: Demographic, name: string | undefined, reports: Grid, log: Log): number[] {
  const { table, timeline } = part;
  requireTimes(part);
  const column = valueColumn(part, kind, name);
  const refuse = (problem: string, remedy: string): never => {
    throw new InputError({ code: "bad-time", problem, remedy, place: { file: table.file } });
  };
  if ((timeline.scale.kind === "plain") !== (reports.scale.kind === "plain")) {
    refuse(
      `Of the counts and the ${kind}, only one has calendar time.`,
      "Give both dates or years, or both plain numbers.",
    );
  }
  const { scale } = timeline;
  if (scale.kind === "plain" && reports.scale.kind === "plain" && scale.unit !== reports.scale.unit) {
    refuse(
      `The time of the ${kind} is not in the unit of the counts'.`,
      "Give both time columns one unit and name.",
    );
  }
  const grid = gridOfPart(part, column, log);
  const values = readPeople(table, column, grid, kind, log);
  const [edges, wanted] = [instantsOf(grid), instantsOf(reports)];
  const middles = middlesOf(wanted);
  const outside = middles.filter((time) => time < edges[0] || time > edges[edges.length - 1]).length;
  if (outside > 0) {
    log.warn(
      "ends-held",
      `It does not cover ${outside} of the ${middles.length} reports; its nearest value was held level.`,
    );
  }
  log.note(`${quote(table.header[column])} was spread over the reports by date.`);
  if (kind === "births")
    return spreadBirths(edges, fillGaps(grid, values, kind, table.header[column], log) ?? [], wanted);
  const known = indicesWhere(values, (value) => value !== null);
  const times = populationTimes(timeline, grid);
  const at = interpolator(
    known.map((i) => times[i]),
    known.map((i) => values[i] as number),
  );
  return middles.map(at);
}

function partFor(dataset: Dataset, where: ReadOptions["where"], log: Log): Part {
  const shared = Object.entries(where ?? {}).filter(([name]) => columnNamed(dataset.table.header, name) >= 0);
  const parts = partsOf(dataset, { where: Object.fromEntries(shared) }, log);
  if (parts.length === 1) return parts[0];
  throw new InputError({
    code: "several-series",
    problem: `The file has ${parts.length} rows, each a series of its own.`,
    remedy: "Keep one, or give it the column that --where or --by names.",
    place: { file: dataset.table.file },
  });
}

/** Beside dated counts, 1950, 1951 are years whatever their column is called. */
function withYears(part: Part, reports: Grid): Part {
  const { timeline, rows } = part;
  const areYears = timeline.scale.kind === "plain" && rows.every((row) => couldBeYear(timeline.marks[row]));
  if (!areYears || reports.scale.kind === "plain") return part;
  return { ...part, timeline: { ...timeline, scale: { kind: "part", perYear: 1 }, step: 1 } };
}

export async function openSideFile(
  file: NamedFile,
  kind: Demographic,
  options: ReadOptions,
): Promise<SideFile> {
  const fileLog = new Log();
  const { weeks, dateOrder } = options;
  const dataset = await openDataset(file.content, { weeks, dateOrder, fileName: file.name }, fileLog);
  return (reports, where, log) => {
    const own = new Log(fileLog);
    const [place] = Object.values(where ?? {})
      .slice(-1)
      .map(String);
    const values = spread(withYears(partFor(dataset, where, own), reports), kind, place, reports, own);
    const source = `${kind === "births" ? "Births" : "Population"} from ${quote(file.name)}`;
    log.note(`${source}: ${own.notes.at(-1)}`);
    for (const { code, message } of own.warnings) log.warn(code, `${source}: ${message}`);
    return values;
  };
}
