import { formatNumber } from "../common/wording.ts";
import type { FitResult } from "../methods/result.ts";
import type { Forecast, ForecastRow } from "../workflows/forecast/result.ts";
import { doubtAbout } from "./fit/doubts.ts";
import { seriesName } from "./fit/subject.ts";
import { fanCharts } from "./forecast-fan.ts";
import { timeAxis } from "./toolkit/axes.ts";
import { formatCsv } from "./toolkit/csv.ts";
import { renderPage } from "./toolkit/page.ts";
import { listOf, type OutputFile, type Page, type Table, warningsSection } from "./toolkit/section.ts";
import { svgFiles } from "./toolkit/svg.ts";
import { textTable } from "./toolkit/table.ts";
import { formatPercent, wrapText } from "./toolkit/text.ts";

export const FORECAST_FILES = ["forecast.json", "forecast.csv", "forecast.html"] as const;

function forecastTable({ rows, level, timeUnit }: Forecast): Table {
  const several = rows.some(({ column }) => column !== rows[0].column);
  const when = rows[0].date === null ? (timeUnit ?? "time") : "from";
  const header = ["column", "ahead", when, "median", `${formatPercent(level)} lower`, "upper"];
  const cells = rows.map(({ column, horizon, date, time, median, lower, upper }) => {
    return [column, horizon, date ?? formatNumber(time, 8), median, lower, upper];
  });
  const skip = several ? 0 : 1;
  return { kind: "table", header: header.slice(skip), rows: cells.map((row) => row.slice(skip)) };
}

function describeForecast({ rows, method }: Forecast): string {
  const count = rows[rows.length - 1].horizon;
  return `Forecast of the next ${count === 1 ? "report" : `${count} reports`}, from a fit by ${method}`;
}

export function summariseForecast(forecast: Forecast): string {
  const assumptions = forecast.assumptions.flatMap((text) => wrapText(text));
  return [describeForecast(forecast), "", ...textTable(forecastTable(forecast)), "", ...assumptions].join(
    "\n",
  );
}

const FIT_IN_DOUBT = "The fit behind this forecast is in doubt, so read its warnings first.";

/** A sentence for each column, on the nearest report and the furthest. */
function outlookOf({ rows, level }: Forecast, fit: FitResult): string[] {
  const { describe } = timeAxis(fit.provenance.data.clock);
  const when = ({ date, time }: ForecastRow): string => (date ? `the report of ${date}` : describe(time));
  const range = ({ lower, upper }: ForecastRow): string => `${formatNumber(lower)} to ${formatNumber(upper)}`;
  return [...new Set(rows.map(({ column }) => column))].map((column) => {
    const [next, ...later] = rows.filter((row) => row.column === column);
    const last = later.at(-1);
    const further = last ? `, and ${formatNumber(last.median)} (${range(last)}) for ${when(last)}` : "";
    return `The median forecast of ${column} is ${formatNumber(next.median)} (${formatPercent(level)} interval ${range(next)}) for ${when(next)}${further}.`;
  });
}

/** `fit` gives the past that the fan charts show. */
export function forecastPage(forecast: Forecast, fit: FitResult): Page {
  const inDoubt = doubtAbout(fit) !== null;
  return {
    title: `Forecast for ${seriesName(fit)}`,
    subtitle: describeForecast(forecast),
    lead: [...(inDoubt ? [FIT_IN_DOUBT] : []), ...outlookOf(forecast, fit)].join(" "),
    inDoubt,
    sections: [
      warningsSection(forecast.warnings),
      { title: "Forecast", blocks: [...fanCharts(forecast, fit), forecastTable(forecast)] },
      { title: "Assumptions", blocks: listOf(forecast.assumptions) },
    ],
  };
}

function forecastCsv({ rows }: Forecast): string {
  const fields = ["column", "time", "date", "horizon", "mean", "median", "lower", "upper"] as const;
  return formatCsv(
    [...fields, ...Object.keys(rows[0].quantiles).map((probability) => `q${probability}`)],
    rows.map((row) => [...fields.map((field) => row[field]), ...Object.values(row.quantiles)]),
  );
}

/** The files of `--out`. None has the name of a fit's, so the two can share a folder. */
export async function forecastFiles(forecast: Forecast, fit: FitResult): Promise<OutputFile[]> {
  const page = forecastPage(forecast, fit);
  const contents = [`${JSON.stringify(forecast, null, 2)}\n`, forecastCsv(forecast), await renderPage(page)];
  return [
    ...FORECAST_FILES.map((name, i) => ({ name, content: contents[i] })),
    ...(await svgFiles(page.sections)),
  ];
}
