import { InputError } from "../../common/errors.ts";
import { firstDayOf, TIME_UNITS } from "../clock.ts";
import { type Log, quote } from "../log.ts";
import type { ReadOptions } from "../options.ts";
import { type TimeRole, timeRoleOf } from "../table/names.ts";
import { sampleOf, type Table } from "../table/table.ts";
import { dayOfDate, dayOfWeekNumber, describeWeeks, isYear } from "./calendar.ts";
import { centuryRule } from "./date-order.ts";
import { partsPerYear, timeNumbers } from "./number-column.ts";
import { monthNamed } from "./spelling.ts";
import { chooseWeeks, explainWeek, leastOf, type Timeline } from "./timeline.ts";

const BIWEEKS_IN_YEAR = 26;

/** The first year of a season such as `2019/20` or `2019-2020`; NaN for any other text. */
function seasonStart(cell: string): number {
  const [, first, second] = /^(\d{4}) ?[-–/_] ?(\d\d|\d{4})$/.exec(cell) ?? [];
  return (Number(first) + 1) % 100 === Number(second) % 100 ? Number(first) : Number.NaN;
}

export function holdsSeasons(table: Table, column: number): boolean {
  const sample = sampleOf(table, column);
  const isNamed = /season|saison|temporada|year/i.test(table.header[column]);
  return isNamed && sample.length > 0 && sample.every((cell) => seasonStart(cell) > 0);
}

/** A season's weeks run on into its second year. It starts in the week, from 20 on, that follows the last one's end. */
function yearsOfSeasons(table: Table, column: number, weeks: readonly number[], log: Log): number[] {
  const starts = table.columns[column].map(seasonStart);
  const opening = weeks.filter(
    (week, row) => starts[row] !== starts[row - 1] && week >= 20 && weeks[row + 1] > week,
  );
  const first = opening.length > 0 ? leastOf(opening) : 40;
  const rule = `Weeks from ${first} on were put in the first year of their season, and the others in its second.`;
  log.warn("season-assumed", `${rule} If that is wrong, give a column of years.`);
  return starts.map((year, row) => year + Number(weeks[row] < first));
}

/** A spreadsheet often gives each year only once, in a merged cell. */
function readYears(table: Table, column: number, parts: readonly number[], log: Log): number[] {
  let years = timeNumbers(table, column);
  const name = quote(table.header[column]);
  for (let row = 1; row < years.length; row++) {
    if (table.columns[column][row] !== "" || !(parts[row] >= parts[row - 1])) continue;
    years[row] = years[row - 1];
    log.warn("years-filled", `Blank cells of ${name} were given the year above them.`);
  }
  const least = leastOf(years);
  // Years 1, 2, 3 of a study are not 2001, 2002, 2003.
  if (least >= 0 && least < 100 && !years.some(isYear) && table.columns[column][0].length === 2) {
    const fullYear = centuryRule(years.filter(Number.isInteger));
    years = years.map(fullYear);
    log.warn(
      "century-assumed",
      `The years in ${name} have two digits, and were read from ${leastOf(years)} on.`,
    );
  }
  return years.map((year) => (isYear(year) ? year : Number.NaN));
}

function partNumbers(table: Table, column: number, role: TimeRole | undefined): number[] {
  const numbers = timeNumbers(table, column);
  if (role !== "month") return numbers;
  return numbers.map((number, row) =>
    Number.isNaN(number) ? monthNamed(table.columns[column][row]) : number,
  );
}

/** Years 1, 2, 3 have no calendar: their weeks, biweeks or months are counted on as plain time. */
function yearsOfStudy(
  table: Table,
  columns: number[],
  role: TimeRole | undefined,
  parts: readonly number[],
  log: Log,
): Timeline | null {
  const perYear = partsPerYear(role);
  const years = timeNumbers(table, columns[0]);
  const first = leastOf(years);
  if (perYear === null || (first !== 0 && first !== 1)) return null;
  const marks = years.map((year, row) =>
    Number.isInteger(year) && parts[row] >= 1 && parts[row] <= perYear
      ? perYear * (year - first) + parts[row]
      : Number.NaN,
  );
  log.note(`Time: ${role}s from the start of year ${first}, at ${perYear} a year.`);
  const unit = TIME_UNITS.find((name) => name === role) ?? null;
  return { columns, scale: { kind: "plain", unit }, marks, originYear: null, step: 1 };
}

/** Year with week, biweek, month, quarter or day of the year; or year, month and day. The year's column is first. */
export function readYearColumns(table: Table, columns: number[], options: ReadOptions, log: Log): Timeline {
  const names = columns.map((column) => quote(table.header[column]));
  const role = columns.length === 3 ? "month" : timeRoleOf(table.header[columns[1]])?.role;
  const parts = partNumbers(table, columns[1], role);
  const years =
    role === "week" && holdsSeasons(table, columns[0])
      ? yearsOfSeasons(table, columns[0], parts, log)
      : readYears(table, columns[0], parts, log);
  if (!years.some(isYear)) {
    const ofStudy = columns.length === 2 ? yearsOfStudy(table, columns, role, parts, log) : null;
    if (ofStudy) return ofStudy;
    throw new InputError({
      code: "bad-time",
      problem: "The column holds no calendar years.",
      remedy: "Write years such as 2020, or name a single column of running time with --time.",
      place: { file: table.file, column: table.header[columns[0]] },
    });
  }
  const timeline = (
    what: string,
    scale: Timeline["scale"],
    markOf: (year: number, row: number) => number,
  ): Timeline => {
    log.note(`Time: ${what} in ${names.join(", ")}.`);
    const marks = years.map(markOf);
    return {
      columns,
      scale,
      marks,
      originYear: leastOf(years.filter((_, row) => !Number.isNaN(marks[row]))),
    };
  };
  const indexIn = (row: number, most: number): number =>
    Number.isInteger(parts[row]) && parts[row] >= 1 && parts[row] <= most ? parts[row] - 1 : Number.NaN;

  if (columns.length === 3) {
    const days = timeNumbers(table, columns[2]);
    return timeline("year, month and day", { kind: "day" }, (year, row) =>
      dayOfDate(year, parts[row], days[row]),
    );
  }
  if (role === "day") {
    const dayOf = (year: number, row: number): number =>
      firstDayOf(year) + indexIn(row, firstDayOf(year + 1) - firstDayOf(year));
    return timeline("year and day of the year", { kind: "day" }, dayOf);
  }
  if (role === "quarter") {
    const monthOf = (year: number, row: number): number => 12 * year + 3 * indexIn(row, 4);
    return { ...timeline("year and quarter", { kind: "month", day: 1 }, monthOf), step: 3 };
  }
  if (role === "month" || role === "biweek") {
    const perYear = role === "month" ? 12 : BIWEEKS_IN_YEAR;
    const scale: Timeline["scale"] = role === "month" ? { kind: "month", day: 1 } : { kind: "part", perYear };
    const remedy = `The ${role}s of a year run from 1 to ${perYear}: correct the row, or name another column with --time.`;
    return {
      ...timeline(`year and ${role}`, scale, (year, row) => perYear * year + indexIn(row, perYear)),
      step: 1,
      explain: (row) =>
        years[row] + parts[row] ? { problem: `There is no ${role} ${parts[row]}.`, remedy } : null,
    };
  }
  const weeks = chooseWeeks(options, /iso|kw|woche/i.test(names[1]), log);
  return {
    ...timeline(`year and ${describeWeeks(weeks)}`, { kind: "day" }, (year, row) =>
      dayOfWeekNumber(year, parts[row], weeks),
    ),
    step: 7,
    weeks,
    explain: (row) => (years[row] + parts[row] ? explainWeek(years[row], parts[row], weeks) : null),
  };
}
