import { InputError } from "../../common/errors.ts";
import { flagOf } from "../../common/options.ts";
import { READ_OPTIONS } from "../../data/options.ts";
import type { Series } from "../../data/series.ts";
import { csvLine } from "../../report/toolkit/csv.ts";
import { SIMULATE_OPTIONS, type SimulateOptions } from "../../workflows/simulate/options.ts";
import { planSimulation, runSimulation } from "../../workflows/simulate/simulate.ts";
import { type Flags, optionsFrom } from "../flags.ts";
import { loadData, loadModel } from "../load.ts";
import { runWork } from "../run.ts";
import { printWarnings, toJson, writeOutput } from "../terminal.ts";

/** The times and covariates of --data; undefined without that flag. */
export async function loadCovariates(flags: Flags, ownFlags: object): Promise<Series | undefined> {
  if (typeof flags.data === "string") {
    const [content, options] = await loadData(flags.data, flags);
    const { readSeries } = await import("../../data/read.ts");
    return readSeries(content, { ...options, withoutCounts: true });
  }
  const idle = Object.keys(READ_OPTIONS).find((name) => name in flags && !(name in ownFlags));
  if (idle === undefined) return undefined;
  const problem = `${flagOf(idle)} says how to read --data, which is not given.`;
  throw new InputError({ code: "unused-option", problem, remedy: "Leave it out, or add --data FILE." });
}

async function optionsOf(flags: Flags): Promise<SimulateOptions> {
  const options = { ...optionsFrom(SIMULATE_OPTIONS, flags), model: await loadModel(flags.model) };
  const data = await loadCovariates(flags, SIMULATE_OPTIONS);
  return data ? { ...options, data, population: undefined, births: undefined, timeUnit: undefined } : options;
}

export async function run(flags: Flags): Promise<void> {
  const options = await optionsOf(flags);
  if (flags.json) {
    const simulation = await runWork(flags, null, (context) => runSimulation(options, context));
    printWarnings(simulation.warnings);
    return writeOutput(toJson(simulation));
  }
  const { columns, portions, warnings } = await planSimulation(options);
  await runWork(flags, null, async (context) => {
    // The header waits for the first rows, so that a simulation that fails at once prints nothing.
    let header = csvLine(columns);
    for await (const rows of portions(context)) {
      await writeOutput(header + rows.map(csvLine).join(""));
      header = "";
    }
  });
  printWarnings(warnings);
}
