// From the rows of one series to its values on a grid of reports.

import { InputError } from "../../common/errors.ts";
import { counted } from "../../common/wording.ts";
import { type Options, type Part, requireTimes } from "../dataset.ts";
import { type Log, quote } from "../log.ts";
import { parseNumber } from "../table/cells.ts";
import type { Layout } from "../table/layouts.ts";
import { readNumbers } from "../table/numbers.ts";
import type { Roles } from "../table/roles.ts";
import { columnNamed } from "../table/table.ts";
import { continueWeeks } from "../time/number-column.ts";
import { doubtScale, withoutUnreported } from "./counts.ts";
import { fromRunningTotals } from "./cumulative.ts";
import { type Demographic, fillGaps, readPeople, valuesOn } from "./demography.ts";
import { type Draft, type Grid, indicesWhere, type Values } from "./draft.ts";
import { gridOf } from "./grid.ts";
import { countCases } from "./line-list.ts";
import { checkOnePlace, orderRows } from "./order.ts";
import { gridOfPeriods } from "./periods.ts";

/** Where a file mixes counts with running totals of the same cases, the rows of one kind. */
function rowsOfOneKind(
  { table, rows }: Part,
  flag: number,
  wantsTotals: boolean,
  log: Log,
): [number[], boolean] {
  const isTotal = (row: number): boolean => /^(1|true)/i.test(table.columns[flag][row]);
  const [totals, counts] = [rows.filter(isTotal), rows.filter((row) => !isTotal(row))];
  if (totals.length === 0 || counts.length === 0) return [rows, counts.length === 0];
  log.warn(
    "mixed-totals",
    wantsTotals
      ? `Only the cumulative rows were read; ${counted(counts.length, "row")} of single reports were left out.`
      : `Only the ${counted(counts.length, "row")} of single reports were read. Give --cumulative to read the ${counted(totals.length, "cumulative row")} instead.`,
  );
  return [wantsTotals ? totals : counts, wantsTotals];
}

/** A column that nothing may use must not stop the reading: with text among its numbers it is left empty. */
function readCovariate({ table }: Part, column: number, grid: Grid, log: Log): Values {
  try {
    return valuesOn(grid, (rows) => readNumbers(table, column, rows, "other", log));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    log.note(
      `${quote(table.header[column])} cannot be a covariate: on line ${error.place?.line}, ${error.problem}`,
    );
    return grid.rows.map(() => null);
  }
}

export interface Gathered {
  draft: Draft;
  /** True where the counts are the differences of running totals. */
  wereTotals: boolean;
}

export function gather(
  part: Part,
  roles: Roles,
  layout: Layout | null,
  options: Options,
  log: Log,
): Gathered {
  const { table } = part;
  const people = (grid: Grid, kind: Demographic): Values | null => {
    const column = roles[kind];
    if (column === null) return null;
    doubtScale(table.header[column], log);
    return fillGaps(grid, readPeople(table, column, grid, kind, log), kind, table.header[column], log);
  };
  if (options.lineList) {
    const draft = countCases(table, part.timeline, part.rows, roles.counts[0]?.column ?? null, options, log);
    const [births, population] = [people(draft, "births"), people(draft, "population")];
    return { draft: { ...draft, births, population }, wereTotals: false };
  }
  requireTimes(part);
  const flag = columnNamed(table.header, layout?.runningTotalFlag ?? "");
  if (flag >= 0) checkOnePlace(table, part.rows, true, log);
  const [rows, wereTotals] =
    flag >= 0
      ? rowsOfOneKind(part, flag, options.cumulative === true, log)
      : [part.rows, options.cumulative === true];
  const timeline = continueWeeks(table, part.timeline, rows, log);
  const taken = [
    ...timeline.columns,
    ...roles.counts.map(({ column }) => column),
    roles.births ?? -1,
    roles.population ?? -1,
  ];
  const sorted = orderRows(table, timeline, rows, taken, log);
  checkOnePlace(table, rows, false, log);
  const { restarts, ...grid } = timeline.lastDays
    ? gridOfPeriods(table, timeline, sorted, wereTotals, log)
    : { ...gridOf(table, timeline, sorted, options, log), restarts: null };
  const draft: Draft = {
    ...grid,
    counts: roles.counts.map(({ column }) =>
      valuesOn(grid, (rows) => readNumbers(table, column, rows, "count", log)),
    ),
    births: people(grid, "births"),
    population: people(grid, "population"),
    covariates: roles.covariates.map((column) => readCovariate(part, column, grid, log)),
  };
  if (options.withoutCounts) draft.counts = [grid.rows.map(() => null)];
  const covered = columnNamed(table.header, layout?.coverage ?? "");
  if (covered >= 0) {
    const coverage = valuesOn(grid, (rows) => rows.map((row) => parseNumber(table.columns[covered][row])));
    draft.counts = draft.counts.map((counts) =>
      withoutUnreported(draft, counts, coverage, table.header[covered], log),
    );
  }
  if (options.absent === "zero") {
    for (const counts of draft.counts) {
      for (const i of indicesWhere(grid.rows, (row) => row === null))
        counts[i] = wereTotals ? counts[i - 1] : 0;
    }
  }
  if (!wereTotals) return { draft, wereTotals };
  const names = roles.counts.map(({ name }) => name);
  return {
    draft: fromRunningTotals(draft, names, restarts, options.aggregate !== undefined, log),
    wereTotals,
  };
}
