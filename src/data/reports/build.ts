import { InputError } from "../../common/errors.ts";
import { listInWords } from "../../common/wording.ts";
import { type Clock, DAYS_IN, timeOfDay } from "../clock.ts";
import type { Options, Part } from "../dataset.ts";
import { type Log, quote } from "../log.ts";
import type { Report, Series } from "../series.ts";
import { parseNumber } from "../table/cells.ts";
import type { Layout } from "../table/layouts.ts";
import type { Roles } from "../table/roles.ts";
import { isoDate } from "../time/calendar.ts";
import type { Scale } from "../time/timeline.ts";
import { aggregate } from "./aggregate.ts";
import { doubtCounts, doubtTotals, reportGaps, withoutCorrections } from "./counts.ts";
import { warnOfBacklog } from "./cumulative.ts";
import { type Demographic, doubtBirths } from "./demography.ts";
import { type Draft, edgeAt, hasEqualSteps, type Values } from "./draft.ts";
import { gather } from "./gather.ts";
import type { SideFile } from "./side-file.ts";
import { selectWindow } from "./window.ts";

/** What all the series of a file have in common. */
export interface Reading {
  roles: Roles;
  layout: Layout | null;
  options: Options;
  sideFiles: Partial<Record<Demographic, SideFile>>;
}

function clockOf(scale: Scale, originYear: number | null, { timeUnit }: Options): Clock {
  if (scale.kind === "plain") return { unit: timeUnit ?? scale.unit, originYear: null, unitsPerYear: null };
  const unit = timeUnit ?? "day";
  const isBiweekly = unit === "biweek" && scale.kind === "part" && scale.perYear === 26;
  return { unit, originYear, unitsPerYear: unit === "year" ? 1 : isBiweekly ? 26 : null };
}

/** The time of an edge on the series' clock. */
function timeOfEdge(draft: Draft, clock: Clock, i: number): number {
  const { scale } = draft;
  const instant = edgeAt(draft, i);
  if (scale.kind === "plain") {
    const factor = scale.unit && clock.unit ? DAYS_IN[scale.unit] / DAYS_IN[clock.unit] : 1;
    return Number((instant * factor).toPrecision(15));
  }
  const time = timeOfDay(clock, instant) as number;
  return Math.abs(time - Math.round(time)) < 1e-9 ? Math.round(time) + 0 : time;
}

/** The births or population that an option gives as a number or a file; otherwise those of the column. */
function peopleOf(draft: Draft, kind: Demographic, part: Part, reading: Reading, log: Log): Values | null {
  const [given, column, file] = [reading.options[kind], reading.roles[kind], reading.sideFiles[kind]];
  const label = kind === "births" ? "Births" : "Population";
  if (file) return file(draft, part.where, log);
  if (column !== null && draft[kind]) log.note(`${label}: ${quote(part.table.header[column])}.`);
  if (given === undefined || column !== null) return draft[kind];
  const value = typeof given === "number" ? given : parseNumber(String(given).trim());
  if (!(value < Infinity && (kind === "births" ? value >= 0 : value > 0))) {
    const remedy = "Give a number of people, a column or a file.";
    throw new InputError({ code: "bad-option", problem: `--${kind} cannot be ${given}.`, remedy });
  }
  log.note(`${label}: ${value}${kind === "births" ? " in each report" : ""}, as given.`);
  return draft.rows.map(() => value);
}

function reportsOf(draft: Draft, clock: Clock): Report[] {
  const isPlain = draft.scale.kind === "plain";
  const times = draft.edges.map((_, i) => timeOfEdge(draft, clock, i));
  return draft.counts[0].map((cases, i) => ({
    time: times[isPlain ? i + 1 : i],
    date: isPlain ? null : isoDate(edgeAt(draft, i)),
    start: times[i],
    end: times[i + 1],
    cases,
    births: draft.births?.[i] ?? null,
    population: draft.population?.[i] ?? null,
  }));
}

export function buildSeries(part: Part, reading: Reading, log: Log): Omit<Series, "name" | "source"> {
  const { roles, layout, options } = reading;
  const { table, timeline } = part;
  const names = roles.counts.length > 0 ? roles.counts.map(({ name }) => name) : ["cases"];
  if (roles.counts.length > 0 && !table.across) log.note(`Counts: ${listInWords(names.map(quote))}.`);
  const { draft: whole, wereTotals } = gather(part, roles, layout, options, log);
  const { scale } = whole;
  const clock = clockOf(scale, timeline.originYear, options);
  if (scale.kind === "plain" && scale.unit && scale.unit !== clock.unit) {
    log.note(`Times were converted from ${scale.unit}s to ${clock.unit}s.`);
  }
  if (!wereTotals && !options.lineList) doubtTotals(whole.counts[0], names[0], layout, log);

  const timeAt = (i: number): number => timeOfEdge(whole, clock, scale.kind === "plain" ? i + 1 : i);
  let draft = selectWindow(whole, timeline, clock, timeAt, options);
  if (!options.lineList) reportGaps(draft, options, log);
  if (wereTotals && draft.edges[0] === whole.edges[0]) warnOfBacklog(draft, log);
  draft.counts = draft.counts.map((counts, c) => withoutCorrections(draft, counts, names[c], log));
  const isCounted = options.lineList && (scale.kind === "day" || scale.kind === "plain");
  if (options.aggregate && !isCounted) draft = aggregate(draft, options, log);
  for (const [c, counts] of draft.counts.entries()) doubtCounts(draft, counts, names[c], log);
  draft.births = peopleOf(draft, "births", part, reading, log);
  draft.population = peopleOf(draft, "population", part, reading, log);
  const plainUnit = scale.kind === "plain" ? (scale.unit ?? clock.unit) : "day";
  doubtBirths(
    draft,
    roles.births === null ? "" : table.header[roles.births],
    plainUnit && DAYS_IN[plainUnit],
    log,
  );

  return {
    timeUnit: clock.unit,
    clock,
    rows: reportsOf(draft, clock),
    casesColumn: names[0],
    columns: [
      ...draft.counts.slice(1).map((values, c) => ({ name: names[c + 1], values })),
      ...draft.covariates.map((values, c) => ({ name: table.header[roles.covariates[c]], values })),
    ],
    equalSteps: hasEqualSteps(draft),
    populationGiven: options.population !== undefined,
    notes: log.notes,
    warnings: log.warnings,
  };
}
