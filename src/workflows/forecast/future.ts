// The reports to come, with their births, population and covariates.
import { InputError } from "../../common/errors.ts";
import { listInWords } from "../../common/wording.ts";
import { dateAt, dayAt, timeOfDay } from "../../data/clock.ts";
import { checkSeries, meanReportLength, middleOf, type Report, type Series } from "../../data/series.ts";
import { lastAtMost, median } from "../../numerics/summaries.ts";

function refuse(problem: string, remedy: string): never {
  throw new InputError({ code: "bad-future-data", problem, remedy });
}

/** Months count as equal steps, so their dates follow from the calendar and not from the time. */
function monthsAhead({ rows }: Series, months: number): string | null {
  const [before, last] = rows.slice(-2).map(({ date }) => new Date(date ?? Number.NaN));
  if (last?.getUTCDate() !== 1 || before.getUTCDate() !== 1) return null;
  const step = Math.round((last.getTime() - before.getTime()) / (30.44 * 86_400_000));
  last.setUTCMonth(last.getUTCMonth() + months * step);
  return last.toISOString().slice(0, 10);
}

function futureTimes(series: Series, horizon: number): Pick<Report, "time" | "date" | "start" | "end">[] {
  const { rows, clock, equalSteps } = series;
  const last = rows[rows.length - 1];
  const length = equalSteps ? meanReportLength(series) : median(rows.map(({ start, end }) => end - start));
  const edge = (i: number): number => (i === 0 ? last.end : Number((last.end + i * length).toPrecision(13)));
  return Array.from({ length: horizon }, (_, i) => {
    const [start, end] = [edge(i), edge(i + 1)];
    if (last.date === null) return { time: end, date: null, start, end };
    return { time: start, date: monthsAhead(series, i + 1) ?? dateAt(clock, start), start, end };
  });
}

/** A series' births as a rate per `unit` of its time, its population and its other columns, by their names in models. */
function covariatesOf({ rows, columns }: Series, unit = 1): Map<string, (number | null)[]> {
  const found = new Map(columns.map(({ name, values }) => [name, values]));
  const rate = ({ births, start, end }: Report): number | null => births && (births * unit) / (end - start);
  if (rows[0].births !== null) found.set("births", rows.map(rate));
  if (rows[0].population !== null)
    found.set(
      "N",
      rows.map(({ population }) => population),
    );
  return found;
}

/** From the fitted series' time to that of the future data, whose calendar may start in another year. */
function timeConverter(series: Series, future: Series): (time: number) => number {
  const isDated = ({ clock }: Series): boolean => dayAt(clock, 0) !== null;
  if (isDated(series) !== isDated(future)) {
    const kind = isDated(series) ? "dates" : "plain numbers";
    refuse(
      `The fitted series' times are ${kind}, and those of --data are not.`,
      `Write its times as ${kind}.`,
    );
  }
  return (time) => timeOfDay(future.clock, dayAt(series.clock, time) ?? 0) ?? time;
}

/** Each covariate of the future data at the given reports; null where they say nothing. */
function givenCovariates(series: Series, future: Series, reports: Report[]): Map<string, (number | null)[]> {
  checkSeries(future, 'The option "data"');
  const convert = timeConverter(series, future);
  const starts = future.rows.map(({ start }) => start);
  const positions = reports.map((report) => {
    const time = convert(middleOf(report));
    const position = lastAtMost(starts, time);
    return position >= 0 && time < future.rows[position].end ? position : null;
  });
  if (positions.every((position) => position === null)) {
    refuse(
      "--data covers none of the reports to forecast.",
      "Give it rows for the times after the fitted series.",
    );
  }
  const { start, end } = reports[0];
  const covariates = [...covariatesOf(future, (convert(end) - convert(start)) / (end - start))];
  return new Map(
    covariates.map(([name, values]) => [name, positions.map((i) => (i === null ? null : values[i]))]),
  );
}

/** The series with `horizon` more reports, which have no counts. `used` names the inputs that the model reads. */
export function extendSeries(
  series: Series,
  horizon: number,
  used: readonly string[],
  future?: Series,
): { series: Series; assumptions: string[] } {
  const empty = futureTimes(series, horizon).map((times) => ({
    ...times,
    cases: null,
    births: null,
    population: null,
  }));
  const past = covariatesOf(series);
  const given = future ? givenCovariates(series, future, empty) : new Map<string, (number | null)[]>();
  const needed = used.filter((name) => past.has(name));
  const isGiven = (name: string): boolean => given.get(name)?.some((value) => value !== null) ?? false;
  if (future && !needed.some(isGiven)) {
    const remedy = needed.length > 0 ? `Give it a column for ${listInWords(needed, "or")}.` : "Leave it out.";
    refuse("--data has nothing that the fitted model reads from data.", remedy);
  }
  const ahead = (name: string): (number | null)[] => {
    let value = past.get(name)?.at(-1) ?? null;
    if (!needed.includes(name) && name !== "births" && name !== "N") return empty.map(() => null);
    return empty.map((_, i) => {
      if (needed.includes(name)) value = given.get(name)?.[i] ?? value;
      return value;
    });
  };
  const [birthRates, population] = [ahead("births"), ahead("N")];
  const rows = empty.map((row, i): Report => {
    const rate = birthRates[i];
    return { ...row, births: rate && rate * (row.end - row.start), population: population[i] };
  });
  const columns = series.columns.map(({ name, values }) => ({ name, values: [...values, ...ahead(name)] }));
  const assumptions = needed.map((name) => {
    const subject = name === "N" ? "The population" : `The column "${name}"`;
    if (!isGiven(name)) return `${subject} stays at its last value; --data can give future ones.`;
    return `${subject} follows --data${given.get(name)?.includes(null) ? ", and stays level where that has no value" : ""}.`;
  });
  return { series: { ...series, rows: [...series.rows, ...rows], columns }, assumptions };
}
