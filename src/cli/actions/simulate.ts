import { csvLine } from "../../report/toolkit/csv.ts";
import { SIMULATE_OPTIONS, type SimulateOptions } from "../../workflows/simulate/options.ts";
import { planSimulation, runSimulation } from "../../workflows/simulate/simulate.ts";
import { type Flags, optionsFrom } from "../flags.ts";
import { loadCovariates, loadModel } from "../load.ts";
import { runWork } from "../run.ts";
import { printWarnings, toJson, writeOutput } from "../terminal.ts";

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
