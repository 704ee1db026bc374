import { InputError } from "../common/errors.ts";
import { checkOptions, pickOptions } from "../common/options.ts";
import { type Dataset, type Options, openDataset, type Part, partsOf } from "./dataset.ts";
import { Log } from "./log.ts";
import { type DataInput, type NamedFile, READ_OPTIONS, type ReadOptions } from "./options.ts";
import { buildSeries, type Reading } from "./reports/build.ts";
import { severalSeries } from "./reports/order.ts";
import { openSideFile } from "./reports/side-file.ts";
import type { Series, SeriesSource } from "./series.ts";
import { chooseRoles, type Roles } from "./table/roles.ts";
import { columnNamed } from "./table/table.ts";

/** One of a file's series, or why it cannot be read. */
export type SeriesOutcome = { name: string; series: Series } | { name: string; error: InputError };

const isFile = (value: unknown): value is NamedFile => typeof value === "object" && value !== null;

export function checkReadOptions({ fileName, observed, withoutCounts, ...given }: Options): Options {
  const options = checkOptions(READ_OPTIONS, given);
  for (const kind of ["births", "population"] as const) {
    const value = options[kind];
    if (
      isFile(value)
        ? typeof value.name === "string" && value.content !== undefined
        : typeof value !== "boolean"
    )
      continue;
    const remedy = "Give a number, a column's name, or a file as { name, content }.";
    throw new InputError({ code: "bad-option", problem: `The option ${kind} cannot be read.`, remedy });
  }
  if (options.lineList && options.cumulative) {
    const problem = "--line-list and --cumulative cannot go together.";
    throw new InputError({ code: "bad-option", problem, remedy: "Leave one out." });
  }
  return { ...options, fileName, observed, withoutCounts };
}

function sourceOf(given: Options, where: ReadOptions["where"]): SeriesSource {
  const { births, population } = given;
  const options = {
    ...pickOptions(READ_OPTIONS, given),
    by: undefined,
    where,
    births: isFile(births) ? births.name : births,
    population: isFile(population) ? population.name : population,
  };
  const entries = Object.entries(options).filter(([, value]) => value !== undefined);
  return { file: given.fileName ?? null, options: Object.fromEntries(entries) as SeriesSource["options"] };
}

/** What the columns hold, judged on the rows of all the parts. */
export function rolesOf({ wide, options, timeline }: Dataset, parts: Part[], log: Log): Roles {
  const [{ table, rows, where }] = parts;
  const choosing = Object.keys(where ?? {}).map((name) => columnNamed(table.header, name));
  if (wide) return chooseRoles(table, rows, [0], { ...options, cases: "cases", observed: undefined }, log);
  const all = parts.length === 1 ? rows : parts.flatMap((part) => part.rows);
  return chooseRoles(table, all, [...timeline.columns, ...choosing], options, log);
}

/** `given` are the user's own options, without the defaults of the file's layout. */
export async function readParts(
  { layout, options }: Dataset,
  parts: Part[],
  roles: Roles,
  given: Options,
  log: Log,
): Promise<SeriesOutcome[]> {
  const reading: Reading = { roles, layout, options, sideFiles: {} };
  for (const kind of ["births", "population"] as const) {
    const file = options[kind];
    if (isFile(file)) reading.sideFiles[kind] = await openSideFile(file, kind, given);
  }
  return parts.map((part) => {
    const name = part.name ?? options.fileName ?? "series";
    try {
      const series = buildSeries(part, reading, new Log(log));
      return { name, series: { name, ...series, source: sourceOf(given, part.where) } };
    } catch (error) {
      if (!(error instanceof InputError) || parts.length === 1) throw error;
      return { name, error };
    }
  });
}

async function read(input: DataInput, given: Options, isOneWanted: boolean): Promise<SeriesOutcome[]> {
  const options = checkReadOptions(given);
  const log = new Log();
  const dataset = await openDataset(input, options, log);
  const parts = partsOf(dataset, options, log);
  if (isOneWanted && parts.length > 1) {
    const { table, rows } = dataset;
    const labels = Object.keys(parts[0].where ?? {}).filter((name) =>
      parts.some(({ where }) => where?.[name] !== parts[0].where?.[name]),
    );
    const problem = `The file holds ${parts.length} series.`;
    if (options.by === undefined && labels.length > 0) {
      const columns = labels.map((name) => columnNamed(table.header, name));
      const filled = (column: number): number => table.columns[column].filter(Boolean).length;
      throw severalSeries(
        table,
        rows[0],
        problem,
        columns.sort((a, b) => filled(b) - filled(a)),
      );
    }
    const remedy = "Choose one with --where, or keep only its rows.";
    throw new InputError({ code: "several-series", problem, remedy, place: { file: table.file } });
  }
  return readParts(dataset, parts, rolesOf(dataset, parts, log), options, log);
}

/** A series for each value of `by`, or for each row of a wide file; otherwise the file's one series. */
export function readAllSeries(input: DataInput, options: Options = {}): Promise<SeriesOutcome[]> {
  return read(input, options, false);
}

/** Reads a series from a file's bytes or text, or from an array of rows. */
export async function readSeries(input: DataInput, options: Options = {}): Promise<Series> {
  const [outcome] = await read(input, options, true);
  if ("error" in outcome) throw outcome.error;
  return outcome.series;
}
