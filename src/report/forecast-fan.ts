import { listInWords } from "../common/wording.ts";
import type { FitResult } from "../methods/result.ts";
import type { Forecast, ForecastRow } from "../workflows/forecast/result.ts";
import { countsLabel, datedRows } from "./fit/fitted.ts";
import { timeAxis } from "./toolkit/axes.ts";
import { bandRunsOff, type Curve } from "./toolkit/band.ts";
import { type CurvePlot, curvePlot, domainOf } from "./toolkit/curve-plot.ts";
import { COLOURS } from "./toolkit/palette.ts";
import type { Figure } from "./toolkit/section.ts";
import { formatPercent } from "./toolkit/text.ts";

const LEAST_PAST_REPORTS = 30;
const PAST_PER_FUTURE = 3;
const INNER_LEVELS = [0.5, 0.8];

/** The forecast's own interval, and those inside it whose quantiles it has. */
function bandsOf(rows: ForecastRow[], times: number[], level: number): { level: number; curve: Curve }[] {
  const key = (probability: number): string => String(Number(probability.toFixed(6)));
  const inner = INNER_LEVELS.filter((each) => each < level).map((each) => ({
    level: each,
    bounds: ({ quantiles }: ForecastRow) => ({
      lower: quantiles[key((1 - each) / 2)],
      upper: quantiles[key((1 + each) / 2)],
    }),
  }));
  const own = { level, bounds: ({ lower, upper }: ForecastRow) => ({ lower, upper }) };
  return [...inner, own]
    .filter(({ bounds }) => Object.values(bounds(rows[0])).every((bound) => bound !== undefined))
    .map(({ level, bounds }) => ({
      level,
      curve: {
        label: formatPercent(level),
        points: rows.map((row, i) => ({ x: times[i], estimate: row.median, ...bounds(row) })),
      },
    }));
}

/** Marked as the user's file marks a report: a date is its start, where a row's `time` is its end. */
function reportTimes(rows: readonly ForecastRow[], { provenance: { data } }: FitResult): number[] {
  const { start, time, end } = data.rows[data.rows.length - 1];
  const shareLeft = (end - time) / (end - start);
  return rows.map((row, i) => row.time - shareLeft * (row.time - (rows[i - 1]?.time ?? end)));
}

/** One for each observed column: the recent reports, and nested intervals of those to come. */
export function fanCharts(forecast: Forecast, fit: FitResult): Figure[] {
  const columns = [...new Set(forecast.rows.map(({ column }) => column))];
  return columns.map((column) => {
    const rows = forecast.rows.filter((row) => row.column === column);
    const past = datedRows(fit)
      .filter((row) => row.column === column)
      .slice(-Math.max(LEAST_PAST_REPORTS, PAST_PER_FUTURE * rows.length));
    const bands = bandsOf(rows, reportTimes(rows, fit), forecast.level);
    const plot: CurvePlot = {
      x: timeAxis(fit.provenance.data.clock),
      yLabel: countsLabel(fit, column),
      curves: bands.map(({ curve }) => curve),
      dots: past.map(({ reportTime, observed }) => ({ x: reportTime, y: observed })),
      dotLabel: "Reported",
      zero: true,
    };
    const levels = listInWords(bands.map(({ level }) => formatPercent(level)));
    const runsOff = bandRunsOff(bands[bands.length - 1].curve.points, domainOf(plot));
    return {
      kind: "figure",
      name: columns.length > 1 ? `forecast-${column}` : "forecast",
      title: `Forecast of ${column}`,
      caption: `Each band is for one report at a time, not for a whole path.${runsOff ? " The widest goes on beyond the top of the plot." : ""}`,
      legend: [
        { label: "Reported", colour: COLOURS.ink, shape: "dot" },
        { label: "Median", colour: COLOURS.blue, shape: "line" },
        {
          label: `${levels} prediction ${bands.length > 1 ? "intervals" : "interval"}`,
          colour: COLOURS.blue,
          shape: "band",
        },
      ],
      plot: curvePlot(plot),
    };
  });
}
