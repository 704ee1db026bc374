import { InputError } from "../common/errors.ts";
import { AmbiguityError, type Question } from "./ambiguity.ts";
import { datasetOf, type Options, partsOf } from "./dataset.ts";
import { Log } from "./log.ts";
import type { DataInput } from "./options.ts";
import { checkReadOptions, readParts, rolesOf, type SeriesOutcome } from "./read.ts";
import { isNumber } from "./table/cells.ts";
import { loadTable } from "./table/load.ts";
import { selectRows } from "./table/select.ts";
import { allRows, cellsOf, columnNamed, mostly, sampleOf, type Table } from "./table/table.ts";
import { spellTime } from "./time/spelling.ts";

export interface ColumnReading {
  name: string;
  /** `group` is a column that chooses or names series. */
  role: "time" | "cases" | "births" | "population" | "group" | "covariate" | "unused";
  kind: "dates" | "numbers" | "text" | "empty";
  /** The first 2,000 distinct cells. */
  values: string[];
}

/** How a file was understood, as far as the reading got. */
export interface DataReading {
  columns: ColumnReading[];
  /** The first rows that `where` keeps. */
  preview: { line: number; cells: string[] }[];
  /** The rows under the header, kept or not. */
  rowCount: number;
  /** A workbook's sheets. */
  sheets: string[];
  /** Empty where there is an error. */
  series: SeriesOutcome[];
  error: InputError | null;
  /** The choice that would settle the error, where one would. */
  question: Question | null;
}

const PREVIEW_ROWS = 8;
const MOST_VALUES = 2000;

function describeColumn(table: Table, column: number): ColumnReading {
  const values = new Set<string>();
  for (const cell of table.columns[column]) if (values.add(cell).size === MOST_VALUES) break;
  const sample = sampleOf(table, column);
  const kind = mostly(sample, spellTime) ? "dates" : mostly(sample, isNumber) ? "numbers" : "text";
  return {
    name: table.header[column],
    role: "unused",
    kind: sample.length > 0 ? kind : "empty",
    values: [...values],
  };
}

/** Reads a file as `readSeries` does, for a form in which a user corrects the reading. Bad input is returned, not thrown. */
export async function inspectData(input: DataInput, given: Options = {}): Promise<DataReading> {
  const reading: DataReading = {
    columns: [],
    preview: [],
    rowCount: 0,
    sheets: [],
    series: [],
    error: null,
    question: null,
  };
  const assign = (role: ColumnReading["role"], columns: readonly (number | null)[]): void => {
    for (const column of columns) if (column !== null && column >= 0) reading.columns[column].role = role;
  };
  const log = new Log();
  try {
    const options = checkReadOptions(given);
    const table = await loadTable(input, options, log);
    reading.columns = table.header.map((_, column) => describeColumn(table, column));
    reading.rowCount = table.lines.length;
    reading.preview = selectRows(table, allRows(table), options.where)
      .slice(0, PREVIEW_ROWS)
      .map((row) => ({ line: table.lines[row], cells: cellsOf(table, row) }));
    const choosing = [...Object.keys(options.where ?? {}), options.by ?? ""];
    assign(
      "group",
      choosing.map((name) => columnNamed(table.header, String(name))),
    );
    const dataset = datasetOf(table, options, log);
    assign("time", dataset.wide?.times ?? dataset.timeline.columns);
    assign("group", dataset.wide?.labels ?? []);
    const parts = partsOf(dataset, options, log);
    const roles = rolesOf(dataset, parts, log);
    const inFile = (column: number | null): number | null =>
      column === null ? null : table.header.indexOf(parts[0].table.header[column]);
    assign(
      "cases",
      roles.counts.map(({ column }) => inFile(column)),
    );
    assign("births", [inFile(roles.births)]);
    assign("population", [inFile(roles.population)]);
    assign("covariate", roles.covariates.map(inFile));
    reading.series = await readParts(dataset, parts, roles, options, log);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    reading.error = error;
    if (error instanceof AmbiguityError) reading.question = error.question;
  }
  return { ...reading, sheets: log.sheets };
}
