// TSIR as a library call, beside tsiR's estimation of the same model.
import { readFileSync } from "node:fs";
import { median } from "../../src/numerics/summaries.ts";
import {
  builtLibrary,
  type Findings,
  inProject,
  interleave,
  type Setting,
  type Timed,
  timed,
} from "../measure.ts";

export async function benchTsir({ peers, rounds }: Setting): Promise<Findings> {
  const [{ fit, readSeries }] = await Promise.all([builtLibrary(), peers.open()]);
  const series = await readSeries(readFileSync(inProject("examples/simulated-measles.csv")));
  const options = { method: "tsir", infectiousPeriod: "14d", zeros: "add-one" } as const;
  const fits = new Map<string, () => Promise<Timed<number>>>([
    [
      "betafit, with its diagnostics",
      () => timed(async () => (await fit(series, options)).parameters.alpha.estimate),
    ],
  ]);
  const { tsiR } = peers.versions;
  const rows = series.rows.map(({ time, cases, births, population }) => ({
    time: time / 365.25,
    cases,
    births,
    pop: population,
  }));
  if (tsiR) fits.set(`tsiR ${tsiR}: estpars`, () => peers.run("tsiR", { rows }));

  await interleave(1, [...fits.values()]);
  const runs = await interleave(rounds, [...fits.values()]);
  const seconds = runs.map((each) => median(each.map((run) => run.seconds)));
  return {
    title: "TSIR on the measles example",
    header: ["fit", "alpha", "CPU s", "times betafit's"],
    rows: [...fits.keys()].map((label, i) => [
      label,
      runs[i][0].value.toFixed(3),
      seconds[i].toFixed(2),
      (seconds[i] / seconds[0]).toFixed(1),
    ]),
    notes: tsiR ? [] : ["tsiR is not installed in R, so there is no comparison."],
  };
}
