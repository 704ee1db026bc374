// Brings what the profiles found into a result's tables, whose intervals come from the covariance.
import type { Interval, TransmissionRow } from "../result.ts";
import type { Tables } from "./estimates.ts";
import type { Examination, Witness } from "./profile.ts";

/** A quantity that still changes by this factor at the far end of a profile has no limit on that side. */
const STILL_MOVING = 1.3;

/** What something is at each witness, and a stretch earlier where the profile has no end. */
export type Sightings<T> = { far: T; earlier: T | null }[];

export function sight<T>(witnesses: readonly Witness[], find: (values: Float64Array) => T): Sightings<T> {
  return witnesses.map(({ values, earlier }) => ({ far: find(values), earlier: earlier && find(earlier) }));
}

/** An interval stretched to hold every value that the data were seen to accept. */
export function widen<T>(
  interval: Interval,
  sightings: Sightings<T>,
  read: (found: T) => number | null | undefined,
): Interval {
  let { lower, upper } = interval;
  for (const { far, earlier } of sightings) {
    const value = read(far) ?? Number.NaN;
    if (Number.isNaN(value)) continue;
    const ratio = earlier === null ? 1 : value / (read(earlier) ?? value);
    const hasMoved = ratio > STILL_MOVING || ratio < 1 / STILL_MOVING;
    const isRising = ratio > 1 === value > 0;
    lower =
      lower === null || (hasMoved && !isRising && value < interval.estimate) ? null : Math.min(lower, value);
    upper =
      upper === null || (hasMoved && isRising && value > interval.estimate) ? null : Math.max(upper, value);
  }
  return { ...interval, lower, upper };
}

const own = <T>(record: Record<string, T>, name: string): T | undefined =>
  Object.hasOwn(record, name) ? record[name] : undefined;

/**
 * The tables with the profiles' intervals. Every interval is widened to hold its value at the profiles' ends,
 * for which `tablesAt` gives the tables at other values; only their estimates are read.
 */
export function withProfiles(
  tables: Tables,
  { intervals, witnesses }: Pick<Examination, "intervals" | "witnesses">,
  tablesAt: (values: Float64Array) => Tables,
): Tables {
  const seen = sight(witnesses, tablesAt);
  const wider = <Row extends Interval>(row: Row, read: (other: Tables) => Interval | undefined): Row => ({
    ...row,
    ...widen(row, seen, (other) => read(other)?.estimate),
  });
  // A profile has said for itself whether it has an end.
  const reached = seen.map(({ far }) => ({ far, earlier: null }));
  const profiled = (name: string): Interval | undefined => {
    const interval = intervals.get(name);
    const read = ({ parameters, derived }: Tables): number | undefined =>
      (own(parameters, name) ?? own(derived, name))?.estimate;
    return interval && widen(interval, reached, read);
  };
  const named = <Row extends Interval>(pick: (from: Tables) => Record<string, Row>): Record<string, Row> =>
    Object.fromEntries(
      Object.entries(pick(tables)).map(([name, row]) => {
        const { lower, upper } = profiled(name) ?? wider(row, (other) => own(pick(other), name));
        return [name, { ...row, lower, upper }];
      }),
    );
  const constant = { beta: profiled("beta"), R0: profiled("R0"), Rt: profiled("Rt") };
  const transmission = tables.transmission.map((row, r): TransmissionRow => {
    const bounds = (
      name: "beta" | "R0" | "Rt",
      lower: number | null = null,
      upper: number | null = null,
    ): Interval =>
      constant[name] ??
      widen({ estimate: row[name] ?? 0, lower, upper }, seen, (other) => other.transmission[r][name]);
    const { lower, upper } = bounds("beta", row.lower, row.upper);
    const R0 = bounds("R0", row.R0Lower, row.R0Upper);
    const Rt = bounds("Rt", row.RtLower, row.RtUpper);
    return {
      ...row,
      lower,
      upper,
      R0Lower: R0.lower,
      R0Upper: R0.upper,
      RtLower: Rt.lower,
      RtUpper: Rt.upper,
    };
  });
  const varying = Object.entries(tables.varying).map(([name, rows]) => [
    name,
    rows.map((row, r) => wider(row, (other) => own(other.varying, name)?.[r])),
  ]);
  const { seasonalBeta, susceptibles } = tables.details;
  const growthRate = profiled("growthRate");
  return {
    parameters: named((from) => from.parameters),
    derived: { ...named((from) => from.derived), ...(growthRate && { growthRate }) },
    transmission,
    varying: Object.fromEntries(varying),
    details: {
      seasonalBeta: seasonalBeta?.map((row, r) => wider(row, (other) => other.details.seasonalBeta?.[r])),
      susceptibles: susceptibles?.map((row, r) => wider(row, (other) => other.details.susceptibles?.[r])),
    },
  };
}
