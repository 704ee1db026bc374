import { InputError } from "../common/errors.ts";
import { type Clock, dateAt, dayOfDecimalYear, decimalYearOf, TIME_UNITS, timeOfDay } from "./clock.ts";
import type { DataInput, ReadContext, ReadOptions } from "./options.ts";
import { parseTime } from "./parse-time.ts";
import type { Series } from "./series.ts";

export type SeriesOutcome = { name: string; series: Series } | { name: string; error: InputError };
type Options = ReadOptions & ReadContext;

function build(name: string, header: string[], cells: string[][], options: Options): Series {
  const column = (key: string): (number | null)[] =>
    cells.map((row) => Number.parseFloat(row[header.indexOf(key)])).map((x) => (Number.isNaN(x) ? null : x));
  const key = options.time ?? header.find((h) => ["time", "date", "day", "week", "year"].includes(h)) ?? "";
  let raw = column(key) as number[];
  let days: number[] | null = null;
  if (key === "date") days = cells.map((row) => Date.parse(row[header.indexOf(key)]) / 86_400_000);
  else if (key === "year")
    days = column("biweek").map((b, i) => dayOfDecimalYear(raw[i] + ((b ?? 1) - 1) / 26));
  else if (raw[0] > 1500) days = raw.map((_, i) => Math.round(dayOfDecimalYear(raw[0])) + 14 * i);
  const unit = options.timeUnit ?? (days ? "day" : (TIME_UNITS.find((u) => u === key) ?? null));
  const clock: Clock = {
    unit,
    originYear: days && Math.floor(decimalYearOf(days[0])),
    unitsPerYear: unit === "year" ? 1 : unit === "biweek" && key === "year" ? 26 : null,
  };
  if (days) raw = days.map((day) => timeOfDay(clock, day) as number);
  const n = raw.length;
  const edges = days ? [...raw, 2 * raw[n - 1] - raw[n - 2]] : [2 * raw[0] - raw[1], ...raw];
  const casesColumn = options.cases ?? (header.includes("cases") ? "cases" : header[header.length - 1]);
  const [cases, births, pop] = [casesColumn, "births", "pop"].map(column);
  const from = options.from === undefined ? -Infinity : parseTime(options.from, clock, "--from");
  const to = options.to === undefined ? Infinity : parseTime(options.to, clock, "--to");
  const populationGiven = options.population !== undefined;
  const rows = raw
    .map((time, i) => ({
      time,
      date: dateAt(clock, time),
      start: edges[i],
      end: edges[i + 1],
      cases: cases[i],
      births: births[i],
      population: populationGiven ? Number(options.population) : pop[i],
    }))
    .filter(({ time }) => time >= from && time <= to);
  return {
    name,
    timeUnit: unit,
    clock,
    rows,
    casesColumn,
    columns: [],
    equalSteps: true,
    populationGiven,
    notes: [],
    warnings: [],
  };
}

/** A series for each value of `by`, or for each row of a wide file; otherwise the file's one series. */
export async function readAllSeries(input: DataInput, options: Options = {}): Promise<SeriesOutcome[]> {
  const text = typeof input === "string" ? input : new TextDecoder().decode(input as Uint8Array);
  const [header, ...cells] = text
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  const groups = new Map<string, string[][]>();
  for (const row of cells) {
    if (Object.entries(options.where ?? {}).some(([k, v]) => row[header.indexOf(k)] !== String(v))) continue;
    const name = options.by ? row[header.indexOf(options.by)] : (options.fileName ?? "series");
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name)?.push(row);
  }
  return [...groups].map(([name, rows]) => ({ name, series: build(name, header, rows, options) }));
}

export async function readSeries(input: DataInput, options: Options = {}): Promise<Series> {
  const [first] = await readAllSeries(input, options);
  if (first && "series" in first) return first.series;
  throw new InputError({ code: "no-rows", problem: "There are no rows.", remedy: "Check --where." });
}
