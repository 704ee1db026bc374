import { InputError } from "../../common/errors.ts";
import { listInWords } from "../../common/wording.ts";
import { AmbiguityError } from "../ambiguity.ts";
import { type Log, quote } from "../log.ts";
import type { ReadContext, ReadOptions } from "../options.ts";
import { isNumber, parseNumber } from "./cells.ts";
import {
  keyOf,
  namesBirths,
  namesCases,
  namesCounts,
  namesNoCount,
  namesPopulation,
  namesRate,
  timeRoleOf,
} from "./names.ts";
import { allColumns, columnNamed, mostly, requireColumn, sampleOf, type Table } from "./table.ts";

/** What the columns other than time hold. */
export interface Roles {
  /** The cases first, then a model's other observed columns. None where each row is one case, or none is wanted. */
  counts: { column: number; name: string }[];
  births: number | null;
  population: number | null;
  covariates: number[];
}

type Options = ReadOptions & ReadContext;

/** Counts rows 1, 2, 3, … (or from 0) under no name, or under the names that R and pandas make up. */
export function isRowNumber(table: Table, column: number): boolean {
  if (
    !table.unnamed.has(column) &&
    !/^(x|v1|\.{3}1|no\.?|nr\.?|n°|unnamed: 0)$/i.test(table.header[column])
  ) {
    return false;
  }
  const numbers = table.columns[column].slice(0, 200).filter(isNumber).map(parseNumber);
  const isRising = numbers.every((number, i) => i === 0 || number > numbers[i - 1]);
  return column === 0 && table.header.length > 2 && (isRising || table.unnamed.has(0));
}

/** The numeric columns that are not taken, each with a sample of its values. */
export function numericColumns(
  table: Table,
  rows: readonly number[],
  taken: readonly number[],
): Map<number, number[]> {
  const numeric = new Map<number, number[]>();
  for (const column of allColumns(table)) {
    if (taken.includes(column) || isRowNumber(table, column)) continue;
    const sample = sampleOf(table, column, rows);
    if (mostly(sample, isNumber)) numeric.set(column, sample.filter(isNumber).map(parseNumber));
  }
  return numeric;
}

/** The column that an option names, or else the one whose header says so. Null where a number or file is given. */
function covariateColumn(
  table: Table,
  flag: "births" | "population",
  given: ReadOptions["births"],
  isNamed: (header: string) => boolean,
): number | null {
  if (typeof given === "string" && columnNamed(table.header, given) >= 0)
    return columnNamed(table.header, given);
  if (typeof given === "string" && !isNumber(given.trim())) {
    throw new InputError({
      code: "unknown-column",
      problem: `--${flag} ${quote(given)} is not a number, a column of the data, or a file that was found.`,
      remedy: `The columns are ${listInWords(table.header)}.`,
      place: { file: table.file },
    });
  }
  const named = given === undefined ? table.header.filter(isNamed) : [];
  if (named.length < 2) return named.length === 0 ? null : table.header.indexOf(named[0]);
  const problem = `The ${flag} could be in ${listInWords(named.map(quote), "or")}.`;
  const remedy = `Choose with --${flag}.`;
  throw new AmbiguityError(
    { code: "ambiguous-column", problem, remedy, place: { file: table.file } },
    { option: flag, choices: named },
  );
}

function guessCases(table: Table, numeric: Map<number, number[]>, free: readonly number[], log: Log): number {
  const { header, file } = table;
  const named = free.filter((column) => namesCases(header[column]));
  if (named.length === 1) return named[0];
  const narrow = (columns: number[], keep: (column: number, values: number[]) => boolean): number[] => {
    const kept = columns.filter((column) => keep(column, numeric.get(column) ?? []));
    return kept.length > 0 ? kept : columns;
  };
  let candidates = named.length > 0 ? named : free.filter((column) => numeric.has(column));
  candidates = candidates.filter(
    (column) =>
      !namesNoCount(header[column]) &&
      (!timeRoleOf(header[column])?.exact || keyOf(header[column]) === "data"),
  );
  candidates = narrow(candidates, (column) => !table.unnamed.has(column));
  if (candidates.length === 1) return candidates[0];
  const couldCount = (column: number, values: number[]): boolean =>
    namesCounts(header[column]) || namesRate(header[column]) || values.every(Number.isInteger);
  const [only, ...rivals] = narrow(candidates, couldCount);
  if (only !== undefined && rivals.length === 0) {
    const message = `The counts were taken from ${quote(header[only])}, as the other columns have fractions.`;
    log.warn("cases-assumed", `${message} Give --cases to choose another.`);
    return only;
  }
  if (only !== undefined) {
    const choices = candidates.map((column) => header[column]);
    const problem = `The counts could be in ${listInWords(choices.map(quote), "or")}.`;
    const details = { code: "ambiguous-column", problem, remedy: "Choose with --cases.", place: { file } };
    throw new AmbiguityError(details, { option: "cases", choices });
  }
  const describe = (name: string, column: number): string =>
    quote(name) + (sampleOf(table, column).length === 0 ? " (empty)" : "");
  throw new InputError({
    code: "no-counts",
    problem: `No column of counts was found among ${listInWords(header.map(describe))}.`,
    remedy: "Name it with --cases, or give --line-list if each row is one case.",
    place: { file },
  });
}

function chooseCounts(table: Table, { cases, observed = [] }: Options): Roles["counts"] {
  const counts = observed
    .map((name) => ({ column: columnNamed(table.header, name), name }))
    .filter(({ column }) => column >= 0);
  if (cases === undefined) return counts;
  const column = requireColumn(table, String(cases), "--cases");
  const name = counts.find((count) => count.column === column)?.name ?? table.header[column];
  // A model that observes one column observes the one that the user names.
  return [
    { column, name },
    ...(observed.length > 1 ? counts.filter((count) => count.column !== column) : []),
  ];
}

/** `taken` are the columns of time, and those that choose rows. */
export function chooseRoles(
  table: Table,
  rows: readonly number[],
  taken: readonly number[],
  options: Options,
  log: Log,
): Roles {
  const { header } = table;
  const counts = options.withoutCounts
    ? []
    : chooseCounts(table, options.lineList ? { cases: options.cases } : options);
  const isFree = (name: string): boolean => !counts.some(({ column }) => header[column] === name);
  const births =
    options.lineList && options.births === undefined
      ? null
      : covariateColumn(table, "births", options.births, (name) => namesBirths(name) && isFree(name));
  let population = covariateColumn(
    table,
    "population",
    options.population,
    (name) => namesPopulation(name) && isFree(name),
  );
  for (const { column } of counts.filter(({ column }) => header.includes(`${header[column]} (2)`))) {
    const name = header[column];
    log.warn(
      "repeated-header",
      `Two columns are called ${quote(name)}, and the first was read. The second is ${quote(`${name} (2)`)}.`,
    );
  }
  if (options.lineList) return { counts, births, population, covariates: [] };

  const isOpen = (column: number): boolean =>
    ![...taken, births, population].includes(column) &&
    !namesBirths(header[column]) &&
    !namesPopulation(header[column]);
  const numeric = numericColumns(
    table,
    rows,
    allColumns(table).filter((column) => !isOpen(column)),
  );
  // "N" is the population where it exceeds all beside it, and otherwise a count like any other.
  const n = header.indexOf("N");
  const others = [...numeric].flatMap(([column, values]) => (column === n ? [] : values));
  const least = Math.min(...(numeric.get(n) ?? [-Infinity]));
  if (
    population === null &&
    isFree("N") &&
    (others.length > 0 || options.withoutCounts) &&
    others.every((value) => value < least)
  ) {
    numeric.delete(n);
    if (options.population === undefined) population = n;
  }
  if (counts.length === 0 && !options.withoutCounts) {
    const column = guessCases(table, numeric, allColumns(table).filter(isOpen), log);
    counts.push({ column, name: header[column] });
  }
  const covariates = [...numeric.keys()].filter((column) => !counts.some((count) => count.column === column));
  return { counts, births, population, covariates };
}
