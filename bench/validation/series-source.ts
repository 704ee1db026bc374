import { readFileSync } from "node:fs";
import { readSeries } from "../../src/data/read.ts";
import { drawSeries, TRUTHS } from "./truths.ts";

/** A run of a truth by its name, or of the seasonal truth from files named by a pattern such as seasonal-NN.csv. */
export async function seriesFrom(source: string, run: number): ReturnType<typeof drawSeries> {
  if (source in TRUTHS) return drawSeries(TRUTHS[source], run);
  const series = await readSeries(readFileSync(source.replace("NN", String(run).padStart(2, "0"))));
  return { series, beta: (time) => (500 / 26) * (1 + 0.15 * Math.cos((2 * Math.PI * time) / 26)) };
}
