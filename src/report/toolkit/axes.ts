import type { ScaleOptions } from "@observablehq/plot";
import { formatNumber } from "../../common/wording.ts";
import { type Clock, DAYS_IN, dateAt, dayAt, type TimeUnit } from "../../data/clock.ts";

/** A horizontal axis for numbers that people know by other names, such as times by their dates. */
export interface Axis {
  /** True for a series' time, to which a view's `span` applies. */
  isTime?: boolean;
  /** The value to give Plot. */
  at(value: number): number | Date;
  /** For tooltips and sentences. */
  describe(value: number): string;
  /** Plot's `x` option. `extent` is the first and the last value, where they are known. */
  scale(width: number, extent?: [number, number]): ScaleOptions;
}

const MS_PER_DAY = 86_400_000;
// biome-ignore format: one line reads better
const MONTHS = ["January", "February", "March", "April", "May", "June", "July", "August", "September", "October", "November", "December"];
/** A year that is not a leap year, in which to name the days of the season. */
const PLAIN_YEAR = 2001;

/** "per day", or "per time unit" where the unit is not known. */
export function perUnit(unit: TimeUnit | null): string {
  return `per ${unit ?? "time unit"}`;
}

/** Short enough for an axis: 2500, 25k, 2.5M, 1e-5. */
export function formatTick(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e4 && size < 1e6) return `${formatNumber(value / 1e3, 6)}k`;
  if (size >= 1e6 && size < 1e10) return `${formatNumber(value / 1e6, 6)}M`;
  return formatNumber(value, 6);
}

/** True for a narrow range far from zero, whose ticks are such as 82.95M or 4616.35. */
export function hasLongTicks([least, greatest]: readonly [number, number]): boolean {
  return greatest - least < 0.02 * Math.abs(greatest);
}

export function numberAxis(label: string, options: ScaleOptions = {}): Axis {
  return {
    at: (value) => value,
    describe: (value) => formatNumber(value, 4),
    scale: (width, extent) => ({
      label,
      ticks: extent && hasLongTicks(extent) ? Math.max(2, width / 150) : Math.max(3, width / 90),
      tickFormat: formatTick,
      ...options,
    }),
  };
}

/** Real dates where the series has a calendar; else its own time, with the unit. */
export function timeAxis(clock: Clock): Axis {
  if (dayAt(clock, 0) === null) {
    return {
      ...numberAxis(clock.unit ? `Time (${clock.unit}s)` : "Time"),
      isTime: true,
      describe: (time) => `${clock.unit ?? "time"} ${formatNumber(time, 6)}`,
    };
  }
  return {
    isTime: true,
    at: (time) => new Date((dayAt(clock, time) ?? 0) * MS_PER_DAY),
    describe: (time) => dateAt(clock, time) ?? "",
    scale(width: number, extent?: [number, number]): ScaleOptions {
      const count = Math.max(3, width / 90);
      if (!extent) return { type: "utc", label: null, ticks: count };
      const days = (dayAt(clock, extent[1]) ?? 0) - (dayAt(clock, extent[0]) ?? 0);
      // Plot's ticks for a short series omit the year, and for a very short one mark the hours.
      const years = new Set(extent.map((time) => dateAt(clock, time)?.slice(0, 4)));
      const label = days < DAYS_IN.year ? `Date (${[...years].join(" to ")})` : null;
      return { type: "utc", label, ticks: days <= count ? "day" : count };
    },
  };
}

/** "early August", "mid-August" or "late August": a point of the calendar year, as exactly as a fit knows it. */
export function describeTimeOfYear(season: number): string {
  const date = new Date(Date.UTC(PLAIN_YEAR, 0, 1 + Math.floor(season * 365)));
  const part = date.getUTCDate() <= 10 ? "early " : date.getUTCDate() <= 20 ? "mid-" : "late ";
  return part + MONTHS[date.getUTCMonth()];
}

/** For points of the seasonal cycle, from 0 to 1: months for a calendar year, else time into the cycle. */
export function seasonAxis(cycle: { period: number; calendar: boolean } | null, unit: TimeUnit | null): Axis {
  if (cycle === null) return numberAxis("Share of the cycle", { domain: [0, 1] });
  const { period, calendar } = cycle;
  if (!calendar) {
    return {
      ...numberAxis(`Time into the cycle${unit ? ` (${unit}s)` : ""}`, { domain: [0, period] }),
      at: (season) => season * period,
      describe: (season) => `${unit ?? "time"} ${formatNumber(season * period)} of the cycle`,
    };
  }
  const middles = MONTHS.map((_, month) => (month + 0.5) / 12);
  return {
    at: (season) => season,
    describe: describeTimeOfYear,
    scale: (width) => ({
      label: null,
      domain: [0, 1],
      ticks: middles,
      tickSize: 0,
      tickPadding: 8,
      tickFormat: (season: number) => MONTHS[Math.floor(season * 12)].slice(0, width < 420 ? 1 : 3),
    }),
  };
}
