import { InputError } from "../../common/errors.ts";
import { flagOf } from "../../common/options.ts";
import type { Warning } from "../../common/warning.ts";
import { formatNumber } from "../../common/wording.ts";
import { type Clock, parseDuration } from "../../data/clock.ts";
import { checkSeries, type Report, type Series } from "../../data/series.ts";
import type { SimulateOptions } from "./options.ts";

const MOST_REPORTS = 100_000;

function refuse(problem: string, remedy: string): never {
  throw new InputError({ code: "bad-option", problem, remedy });
}

function amountOf(options: SimulateOptions, name: "population" | "births"): number | null {
  if (options[name] === undefined) return null;
  const amount = Number(options[name]);
  if (amount < Infinity && (amount > 0 || (amount === 0 && name === "births"))) return amount;
  return refuse(
    `${flagOf(name)} cannot be "${options[name]}".`,
    "Give a positive number; a column or a file needs --data.",
  );
}

function evenSeries(options: SimulateOptions, written: string | number): Series {
  const clock: Clock = { unit: options.timeUnit ?? null, originYear: null, unitsPerYear: null };
  const until = parseDuration(written, clock, "--until");
  const every = parseDuration(options.every ?? 1, clock, "--every");
  // A negative t0 is a lead-in that no report covers.
  const origin = Math.max(0, Number(options.t0) || 0);
  const exactCount = (until - origin) / every;
  const count = Math.floor(exactCount + 1e-9);
  if (count < 1 || count > MOST_REPORTS) {
    const problem = `Reports of length ${formatNumber(every)} from ${origin} until ${written} would number ${Math.max(0, count)}.`;
    refuse(problem, `Choose --until and --every to give from 1 to ${MOST_REPORTS}.`);
  }
  // Rounding keeps 3 × 0.1 from being written as 0.30000000000000004.
  const edge = (i: number): number => Number((origin + i * every).toPrecision(14));
  const [births, population] = [amountOf(options, "births"), amountOf(options, "population")];
  const rows = Array.from({ length: count }, (_, i): Report => {
    return {
      time: edge(i + 1),
      date: null,
      start: edge(i),
      end: edge(i + 1),
      cases: null,
      births,
      population,
    };
  });
  const warnings: Warning[] = [];
  if (exactCount - count > 1e-9) {
    const message = `The last whole report ends at ${formatNumber(edge(count), 8)}, before --until ${written}.`;
    warnings.push({ code: "short-of-until", message });
  }
  return {
    name: "simulation",
    timeUnit: clock.unit,
    clock,
    rows,
    casesColumn: "cases",
    columns: [],
    equalSteps: true,
    populationGiven: population !== null,
    notes: [],
    warnings,
  };
}

/** The reports to simulate, as a series with no counts. */
export function scheduleOf(options: SimulateOptions): Series {
  const { data, until } = options;
  if (data === undefined) {
    if (until !== undefined) return evenSeries(options, until);
    refuse(
      "The times to simulate are not known.",
      "Give --until, such as --until 20, or --data with a file.",
    );
  }
  checkSeries(data, 'The option "data"');
  for (const name of ["until", "every", "population", "births", "timeUnit"] as const) {
    if (options[name] === undefined) continue;
    const remedy =
      name === "until" || name === "every" ? "Give only one of them." : "Give it to `readSeries`.";
    refuse(`${flagOf(name)} cannot be used with --data, which settles the reports.`, remedy);
  }
  return { ...data, rows: data.rows.map((row) => ({ ...row, cases: null })) };
}
