import { InputError, type Place } from "../../common/errors.ts";
import { type Log, quote } from "../log.ts";
import type { ReadOptions } from "../options.ts";
import { timeRoleOf } from "../table/names.ts";
import { placeOf, type Table } from "../table/table.ts";
import { dayOfDate, dayOfWeekNumber, describeWeeks, isYear } from "./calendar.ts";
import { centuryRule, chooseDateOrder, dayInOrder } from "./date-order.ts";
import { type Spelling, spellTime } from "./spelling.ts";
import { chooseWeeks, type Explanation, explainWeek, leastOf, type Timeline } from "./timeline.ts";

type Spellings = ReadonlyMap<string, Spelling>;
type Found = Omit<Timeline, "columns" | "marks" | "originYear" | "explain"> & {
  markOf(spelling: Spelling): number;
};

interface DateColumn {
  header: string;
  spellings: Spellings;
  fullYear(year: number): number;
  placeOf(text: string): Place;
}

/** `2020-04` is a month, unless the header or numbers that no month has say that it is a week. */
function periodOf({ header, spellings }: DateColumn, options: ReadOptions): "day" | "week" | "month" {
  const all = [...spellings.values()];
  const share = (test: (spelling: Spelling) => boolean): number => all.filter(test).length / all.length;
  if (share(({ kind }) => kind === "date" || kind === "either") >= 0.5) return "day";
  if (share(({ kind }) => kind === "week") >= 0.5) return "week";
  const role = timeRoleOf(header)?.role;
  if (share(({ kind }) => kind === "month") >= 0.5 || role === "month") return "month";
  const pastDecember = all.filter((spelling) => spelling.kind === "part" && spelling.part > 12).length;
  return role === "week" || options.weeks !== undefined || pastDecember > 1 ? "week" : "month";
}

function readWeeks({ header, spellings, placeOf }: DateColumn, options: ReadOptions, log: Log): Found {
  const all = [...spellings.values()];
  if (all.every((s) => s.kind === "part" && s.part === (s.year + 1) % 100)) {
    const [text] = spellings.keys();
    const problem = `${quote(text)} looks like a season, not like a week.`;
    const remedy = "Give each row a date, or a year and a week; name the columns with --time.";
    throw new InputError({ code: "bad-time", problem, remedy, place: placeOf(text) });
  }
  const isSpeltIso = all.some((s) => s.kind === "week" && s.iso) || /iso|kw|woche/i.test(header);
  const weeks = chooseWeeks(options, isSpeltIso && !/mmwr/i.test(header), log);
  log.note(`Time: ${describeWeeks(weeks)} in ${quote(header)}.`);
  const markOf = (s: Spelling): number => {
    if (s.kind === "part") return dayOfWeekNumber(s.year, s.part, weeks);
    return s.kind === "week" ? dayOfWeekNumber(s.year, s.week, weeks) + (s.weekday ?? 1) - 1 : Number.NaN;
  };
  const hasDays = all.some((s) => s.kind === "week" && s.weekday !== null);
  return { scale: { kind: "day" }, step: hasDays ? undefined : 7, weeks, markOf };
}

function readMonths({ header, spellings, fullYear, placeOf }: DateColumn, log: Log): Found {
  const markOf = (s: Spelling): number => {
    const month = s.kind === "month" ? s.month : s.kind === "part" ? s.part : 0;
    return month >= 1 && month <= 12 && isYear(fullYear(s.year))
      ? 12 * fullYear(s.year) + month - 1
      : Number.NaN;
  };
  // "Jan-20" is a month where the rows go month by month, and otherwise a day without its year.
  const short = [...spellings].filter(([, { year }]) => year < 100);
  const jumps = short.slice(1).filter(([, s], i) => Math.abs(markOf(s) - markOf(short[i][1])) >= 12);
  if (jumps.length > 0 && jumps.length >= (short.length - 1) / 2) {
    const problem = `${quote(short[0][0])} could be a month and its year, or a day without one.`;
    const remedy = "Write the year in full, as in 2020-01-24.";
    throw new InputError({ code: "ambiguous-dates", problem, remedy, place: placeOf(short[0][0]) });
  }
  const parts = [...spellings].filter(([, s]) => s.kind === "part");
  const years = new Set(parts.map(([, { year }]) => year));
  if (years.size === 1 && timeRoleOf(header)?.role !== "month") {
    log.warn(
      "months-assumed",
      `${quote(parts[0][0])} was read as a month. If it is a week, give --weeks mmwr or --weeks iso.`,
    );
  }
  const areQuarters = [...spellings.values()].some((s) => s.kind === "month" && s.isQuarter);
  log.note(`Time: ${areQuarters ? "quarters" : "months"} in ${quote(header)}.`);
  return { scale: { kind: "month", day: 1 }, step: areQuarters ? 3 : 1, markOf };
}

function readDays(column: DateColumn, options: ReadOptions, log: Log): Found {
  const { header, spellings, fullYear, placeOf } = column;
  const either = new Map(
    [...spellings].flatMap(([text, s]) => (s.kind === "either" ? [[text, s] as const] : [])),
  );
  const dateOrder =
    options.dateOrder ?? (either.size > 0 ? chooseDateOrder(either, fullYear, placeOf, log) : undefined);
  const order = either.size === 0 ? "" : dateOrder === "dmy" ? ", day first" : ", month first";
  log.note(`Time: dates in ${quote(header)}${order}.`);
  const markOf = (s: Spelling): number => {
    if (s.kind === "date") return dayOfDate(fullYear(s.year), s.month, s.day) + s.fraction;
    return s.kind === "either"
      ? dayInOrder(s, fullYear(s.year), dateOrder ?? "dmy") + s.fraction
      : Number.NaN;
  };
  return { scale: { kind: "day" }, dateOrder, markOf };
}

/** A column of dates, weeks or months. `cells` stand in for the table's where those had to be respelt. */
export function readDateColumn(
  table: Table,
  column: number,
  options: ReadOptions,
  log: Log,
  cells: readonly string[] = table.columns[column],
): Timeline {
  const spellings = new Map<string, Spelling>();
  for (const text of new Set(cells)) {
    const spelling = spellTime(text);
    if (spelling) spellings.set(text, spelling);
  }
  const fullYear = centuryRule([...spellings.values()].map(({ year }) => year));
  const dates: DateColumn = {
    header: table.header[column],
    spellings,
    fullYear,
    placeOf: (text) => placeOf(table, cells.indexOf(text), column),
  };
  const period = spellings.size === 0 ? "day" : periodOf(dates, options);
  const { markOf, ...found } =
    period === "day"
      ? readDays(dates, options, log)
      : period === "week"
        ? readWeeks(dates, options, log)
        : readMonths(dates, log);
  const markOfText = new Map([...spellings].map(([text, spelling]) => [text, markOf(spelling)]));
  const valid = [...spellings].filter(([text]) => !Number.isNaN(markOfText.get(text)));
  const short = valid.find(([, { year }]) => year < 100);
  if (short) {
    const reading = `The year of ${quote(short[0])} has two digits, and was read as ${fullYear(short[1].year)}.`;
    log.warn("century-assumed", `${reading} If that is wrong, write the years in full.`);
  }
  const explain = (row: number): Explanation | null => {
    const s = spellings.get(cells[row]);
    if (found.weeks && (s?.kind === "week" || s?.kind === "part")) {
      return explainWeek(s.year, s.kind === "week" ? s.week : s.part, found.weeks);
    }
    if (s?.kind !== "either" || !found.dateOrder) return null;
    const problem = `${quote(cells[row])} is no date with the ${found.dateOrder === "dmy" ? "day" : "month"} first.`;
    return { problem, remedy: "Correct it, or check --date-order." };
  };
  return {
    ...found,
    columns: [column],
    marks: cells.map((text) => markOfText.get(text) ?? Number.NaN),
    originYear: leastOf(valid.map(([, { year }]) => fullYear(year))),
    explain,
  };
}
