import { InputError } from "../../common/errors.ts";
import { listInWords } from "../../common/wording.ts";
import { AmbiguityError } from "../ambiguity.ts";
import { type Log, quote } from "../log.ts";
import type { ReadOptions } from "../options.ts";
import { isNumber, parseNumber, withoutTimeWord } from "../table/cells.ts";
import {
  isKnownName,
  keyOf,
  namesCounts,
  namesEnd,
  namesNoCount,
  namesStart,
  type TimeRole,
  timeRoleOf,
} from "../table/names.ts";
import { isRowNumber } from "../table/roles.ts";
import { allColumns, columnNamed, mostly, requireColumn, sampleOf, type Table } from "../table/table.ts";
import { couldBeYear } from "./calendar.ts";
import { readDateColumn } from "./date-column.ts";
import { readNumberColumn } from "./number-column.ts";
import { spellTime, splitRange } from "./spelling.ts";
import type { Timeline } from "./timeline.ts";
import { holdsSeasons, readYearColumns } from "./year-columns.ts";

const LARGE_FIRST: readonly (TimeRole | undefined)[] = [
  "year",
  undefined,
  "quarter",
  "month",
  "biweek",
  "week",
  "day",
];

const isTimeNumber = (cell: string): boolean => isNumber(withoutTimeWord(cell));
const roleOf = (table: Table, column: number): TimeRole | undefined => timeRoleOf(table.header[column])?.role;
const holdsYears = (table: Table, column: number): boolean =>
  mostly(sampleOf(table, column), (cell) => couldBeYear(parseNumber(cell)));

/** Dates, or the large numbers that stand for them under a name that says so. */
function holdsDates(table: Table, column: number): boolean {
  const sample = sampleOf(table, column);
  const header = table.header[column];
  if (mostly(sample, splitRange)) return true;
  if (mostly(sample, spellTime)) return !holdsSeasons(table, column);
  const role = roleOf(table, column);
  // "data" is a date in Italian and Portuguese, but counts in English.
  const least =
    keyOf(header) === "data"
      ? 32_000
      : role === "date" || namesEnd(header) || namesStart(header)
        ? 366
        : 150_000;
  const couldBe =
    role === "date" || role === "week" || role === "month" || /^(start|end|from|to)$/.test(keyOf(header));
  const isExact =
    role !== "date" ||
    timeRoleOf(header)?.exact ||
    /\bdate\b/i.test(header.replace(/_|(?=[A-Z][a-z])/g, " "));
  return (
    couldBe &&
    isExact === true &&
    !namesCounts(header) &&
    mostly(sample, (cell) => Math.abs(parseNumber(cell)) > least)
  );
}

function oneOf(table: Table, columns: readonly number[]): number[] {
  const varying = columns.filter((column) => new Set(sampleOf(table, column)).size > 1);
  // "Jan 2018" beside "2018/01" is one time, spelt twice.
  const meaning = (cell: string): string =>
    Object.values(spellTime(cell) ?? { kind: "", cell })
      .slice(1, 4)
      .join();
  const meanings = new Set(varying.map((column) => sampleOf(table, column).map(meaning).join()));
  if (columns.length === 1 || meanings.size === 1) return [varying[0] ?? columns[0]];
  const choices = columns.map((column) => table.header[column]);
  const problem = `The time could be in ${listInWords(choices.map(quote), "or")}.`;
  const details = {
    code: "ambiguous-column",
    problem,
    remedy: "Choose with --time.",
    place: { file: table.file },
  };
  throw new AmbiguityError(details, { option: "time", choices });
}

function amongDates(table: Table, dated: readonly number[], isLineList: boolean): number[] {
  const { header } = table;
  const [start, end] = [namesStart, namesEnd].map((test) => dated.filter((column) => test(header[column])));
  if (!isLineList && start.length === 1 && end.length === 1 && start[0] !== end[0]) return [start[0], end[0]];
  // A date says more than the week or month beside it.
  const days = dated.filter(
    (column) =>
      !mostly(sampleOf(table, column), (cell) => !/^(date|either)$/.test(spellTime(cell)?.kind ?? "")),
  );
  const finest = days.length > 0 ? days : dated;
  const plainlyNamed = finest.filter((column) => keyOf(header[column]) === "date");
  return oneOf(table, plainlyNamed.length > 0 ? plainlyNamed : finest);
}

/** The first column, where its numbers rise or fall in steps of which most are equal; none in a file of bare counts. */
function unnamedTime(table: Table, log: Log): number[] {
  const isBare =
    table.header.length === 1 ? mostly(sampleOf(table, 0), isNumber) : table.header.every(isKnownName);
  if (isBare) return [];
  const column = isRowNumber(table, 0) ? 1 : 0;
  const name = table.header[column];
  const values = table.columns[column].slice(0, 200).map(withoutTimeWord).filter(isNumber).map(parseNumber);
  const steps = values.slice(1).map((value, i) => value - values[i]);
  const usual = steps.toSorted((a, b) => a - b)[steps.length >> 1];
  const isSteady = steps.filter((step) => Math.abs(step / usual - 1) < 0.35).length > steps.length * 0.6;
  if (table.header.length > column + 1 && isSteady && !isKnownName(name) && !namesNoCount(name)) {
    log.warn("time-assumed", `The time was taken from ${quote(name)}. Give --time to choose another column.`);
    return [column];
  }
  throw new InputError({
    code: "no-time",
    problem: `No column of dates or times was found among ${listInWords(table.header.map(quote))}.`,
    remedy: "Name it with --time, or add one: dates, year and week, or 1, 2, 3, …",
    place: { file: table.file },
  });
}

function guessColumns(table: Table, options: ReadOptions, log: Log): number[] {
  const { header } = table;
  const named = [options.cases, options.by].map((name) =>
    name === undefined ? -1 : columnNamed(header, String(name)),
  );
  const free = allColumns(table).filter((column) => !named.includes(column));
  const dated = free.filter((column) => holdsDates(table, column));
  const timeLike = free.filter(
    (column) =>
      roleOf(table, column) &&
      !dated.includes(column) &&
      (keyOf(header[column]) !== "data" || column === 0) &&
      sampleOf(table, column).length > 0,
  );
  // A date of export, the same in every row, is not the time where another column could be.
  const isConstant = (column: number): boolean =>
    table.lines.length > 1 && new Set(sampleOf(table, column)).size === 1;
  if (dated.length > 0 && !(dated.every(isConstant) && timeLike.length > 0)) {
    return amongDates(table, dated, options.lineList === true);
  }
  const exact = timeLike.filter((column) => timeRoleOf(header[column])?.exact);
  const having = (role: TimeRole): number[] => {
    const all = timeLike.filter((column) => roleOf(table, column) === role);
    const usable = all.filter((column) => role === "month" || mostly(sampleOf(table, column), isTimeNumber));
    return usable.some((column) => exact.includes(column))
      ? usable.filter((column) => exact.includes(column))
      : usable;
  };
  const isWhole = (column: number): boolean =>
    mostly(sampleOf(table, column), (cell) => Number.isInteger(parseNumber(cell)));
  const seasons = free.filter((column) => holdsSeasons(table, column));
  const [year = having("week").length > 0 ? seasons[0] : undefined] = having("year").filter(isWhole);
  if (year !== undefined) {
    const [month, day] = [having("month")[0], having("day")[0]];
    if (month !== undefined && day !== undefined) return [year, month, day];
    const parts = (["week", "biweek", "month", "day", "quarter"] as const)
      .map(having)
      .find((columns) => columns.length > 0);
    if (parts) return [year, ...oneOf(table, parts)];
  }
  const numbered = timeLike.filter(
    (column) => column !== year && mostly(sampleOf(table, column), isTimeNumber),
  );
  const best = [
    numbered.filter((column) => exact.includes(column) && roleOf(table, column) === "time"),
    numbered.filter((column) => exact.includes(column)),
    year === undefined ? numbered : [year],
    // Its cells cannot be read, and the error will show one.
    exact,
  ].find((columns) => columns.length > 0);
  return best ? oneOf(table, best) : unnamedTime(table, log);
}

function givenColumns(table: Table, time: string): number[] {
  const names = table.header.includes(time.trim()) ? [time] : time.split(",");
  if (names.length > 3) {
    const remedy = "Give one; year and week; start and end; or year, month and day.";
    throw new InputError({ code: "bad-option", problem: "--time names too many columns.", remedy });
  }
  const columns = names.map((name) => requireColumn(table, name, "--time"));
  if (columns.every((column) => holdsDates(table, column))) return columns;
  const rank = (column: number): number =>
    holdsYears(table, column) || holdsSeasons(table, column)
      ? -1
      : Math.max(0, LARGE_FIRST.indexOf(roleOf(table, column)));
  return columns.sort((a, b) => rank(a) - rank(b));
}

function readColumn(table: Table, column: number, options: ReadOptions, log: Log): Timeline {
  const sample = sampleOf(table, column);
  const isDated = sample.filter(spellTime).length >= sample.filter(isTimeNumber).length;
  return (isDated ? readDateColumn : readNumberColumn)(table, column, options, log);
}

/** The first and the last day of each row, read as one column so that either settles the order of day and month. */
function readPeriods(table: Table, columns: number[], options: ReadOptions, log: Log): Timeline {
  const [starts, ends] = [0, 1].map((side) =>
    columns.length === 2
      ? table.columns[columns[side]]
      : table.columns[columns[0]].map((cell) => splitRange(cell)?.[side] ?? ""),
  );
  const name = columns.map((column) => table.header[column]).join(" to ");
  const joined = {
    ...table,
    header: [name],
    columns: [starts.concat(ends)],
    lines: table.lines.concat(table.lines),
  };
  const { marks, ...timeline } = readColumn(joined, 0, options, log);
  if (timeline.scale.kind !== "day") {
    const remedy = "Give two columns of dates, or only one of these with --time.";
    throw new InputError({
      code: "bad-time",
      problem: `${quote(name)} are not days.`,
      remedy,
      place: { file: table.file },
    });
  }
  const [firstDays, lastDays] = [marks.slice(0, starts.length), marks.slice(starts.length)];
  return { ...timeline, columns, marks: firstDays, lastDays, explain: undefined };
}

/** By their lines, so that an empty line is a missing report. */
function numberRows({ lines }: Table, log: Log): Timeline {
  log.warn(
    "time-assumed",
    "The file has no column of time: its rows were taken as reports 1, 2, 3 and so on.",
  );
  const marks = lines.map((line) => line - lines[0] + 1);
  return { columns: [], scale: { kind: "plain", unit: null }, marks, originYear: null, step: 1 };
}

/** Finds the columns of time, and reads the time of every row. */
export function readTimeline(table: Table, options: ReadOptions, log: Log): Timeline {
  const columns =
    options.time === undefined
      ? guessColumns(table, options, log)
      : givenColumns(table, String(options.time));
  if (columns.length === 0) return numberRows(table, log);
  const sample = sampleOf(table, columns[0]);
  const arePeriods =
    columns.length === 1
      ? mostly(sample, splitRange)
      : columns.length === 2 && columns.every((column) => holdsDates(table, column));
  if (arePeriods) return readPeriods(table, columns, options, log);
  if (columns.length > 1) return readYearColumns(table, columns, options, log);
  const timeline = readColumn(table, columns[0], options, log);
  const saysEnd =
    namesEnd(table.header[columns[0]]) || mostly(sample, (cell) => /^(week end|w\/e)/i.test(cell));
  const marksEnd = timeline.scale.kind === "day" && timeline.step === undefined && saysEnd;
  if (marksEnd) log.note("Each date is the last day of its report.");
  return { ...timeline, marksEnd };
}
