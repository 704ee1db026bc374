import { FORECAST_FILES, forecastFiles, summariseForecast } from "../../report/forecast.ts";
import { runForecast } from "../../workflows/forecast/forecast.ts";
import { FORECAST_OPTIONS } from "../../workflows/forecast/options.ts";
import { readResult } from "../../workflows/read-result.ts";
import { type Flags, optionsFrom } from "../flags.ts";
import { loadCovariates } from "../load.ts";
import { loadResult } from "../load-result.ts";
import { openOutFolder } from "../out-folder.ts";
import { runWork } from "../run.ts";
import { printResult, printWarnings } from "../terminal.ts";

export async function run(path: string, flags: Flags): Promise<void> {
  const options = { ...optionsFrom(FORECAST_OPTIONS, flags), data: await loadCovariates(flags, {}) };
  const { result } = await loadResult(path, readResult);
  const folder = openOutFolder(flags, { command: "forecast", input: result, options }, FORECAST_FILES);
  // Its tasks are short, and storing them would displace those of a fit in the same folder.
  const forecast = await runWork(flags, null, (context) => runForecast(result, options, context));
  folder?.write(await forecastFiles(forecast, result));
  printWarnings(forecast.warnings);
  await printResult(flags, forecast, () => summariseForecast(forecast));
}
