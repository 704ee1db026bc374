// Spectral matching on simulated seasonal series: tsx bench/validation/spectral.ts RUNS [SOURCE] [PERIOD] [REFITS]
// The true period is 26; with another, the p-value should reject the model.
import { mean } from "../../src/numerics/summaries.ts";
import { fit } from "../../src/workflows/fit.ts";
import { seriesFrom } from "./series-source.ts";
import { TRUTHS } from "./truths.ts";

const [count = "20", source = "seasonal", ...rest] = process.argv.slice(2);
const [runs, period = 26, bootstrap = 99] = [count, ...rest].map(Number);
const TRUE_VALUES = { meanBeta: 500 / 26, amplitude: 0.15 };

const rows: number[][] = [];
console.log("run\terror in meanBeta\tcovered\terror in amplitude\tcovered\tp\tCPU s");
for (let seed = 1; seed <= runs; seed++) {
  const { series } = await seriesFrom(source, seed);
  const began = process.cpuUsage();
  const options = { ...TRUTHS.seasonal.options, beta: "sinusoid", period, bootstrap };
  const { derived, details } = await fit(series, { ...options, method: "spectral" });
  const errors = Object.entries(TRUE_VALUES).flatMap(([name, truth]) => {
    const { estimate, lower, upper } = derived[name];
    return [Math.log(estimate / truth), Number((lower ?? 0) <= truth && truth <= (upper ?? Infinity))];
  });
  rows.push([...errors, Number(details.pValue), process.cpuUsage(began).user / 1e6]);
  console.log([seed, ...rows[seed - 1].map((figure) => figure.toFixed(3))].join("\t"));
}
const over = (figureOf: (row: number[]) => number): number => mean(rows.map(figureOf));
for (const [i, name] of Object.keys(TRUE_VALUES).entries()) {
  const [rmse, coverage] = [Math.sqrt(over((row) => row[2 * i] ** 2)), over((row) => row[2 * i + 1])];
  console.log(`${name}: RMSE of the log ${rmse.toFixed(3)}, coverage ${coverage.toFixed(2)}`);
}
console.log(`rejected at 5%: ${over((row) => Number(row[4] <= 0.05)).toFixed(2)}`);
