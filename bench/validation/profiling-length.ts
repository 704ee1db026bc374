// How the cost of generalized profiling grows with the series: tsx bench/validation/profiling-length.ts [REPORTS…]
import { fit } from "../../src/workflows/fit.ts";
import { drawSeries, TRUTHS } from "./truths.ts";

const given = process.argv.slice(2).map(Number);
const lengths = given.length > 0 ? given : [260, 520, 1040, 2080];

async function secondsFor(reports: number): Promise<number> {
  const { series } = await drawSeries({ ...TRUTHS.seasonal, reports, engine: "steps" }, 1);
  const began = process.cpuUsage();
  await fit(series, { ...TRUTHS.seasonal.options, method: "profiling", beta: "sinusoid" });
  return process.cpuUsage(began).user / 1e6;
}

// The first fit also compiles the code.
await secondsFor(104);
console.log("reports\tCPU s\tms a report");
for (const reports of lengths) {
  const seconds = await secondsFor(reports);
  console.log([reports, seconds.toFixed(1), ((1000 * seconds) / reports).toFixed(1)].join("\t"));
}
