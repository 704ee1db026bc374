import type { Command } from "commander";
import { READ_OPTIONS } from "../../data/options.ts";
import { FORECAST_OPTIONS } from "../../workflows/forecast/options.ts";
import { addFlags, type Flags, OUTPUT_OPTIONS } from "../flags.ts";
import { addRunFlags } from "../run-flags.ts";

const EXAMPLES = `
Examples:
  betafit fit cases.csv --infectious-period 14d --out fit
  betafit forecast fit --horizon 26 --out fit     then open fit/forecast.html`;

export function register(program: Command): void {
  const command = program
    .command("forecast")
    .description("predictive quantiles from a stored fit")
    .argument("<RESULT>", "a result.json, or the folder that holds it")
    .addHelpText("after", EXAMPLES)
    .action(async (path: string, flags: Flags) => (await import("../actions/forecast.ts")).run(path, flags));
  addFlags(command, "Forecast", FORECAST_OPTIONS);
  addFlags(command, "Reading --data", READ_OPTIONS, ["by", "cases", "cumulative", "lineList", "absent"]);
  addFlags(command, "Output", OUTPUT_OPTIONS);
  addRunFlags(command, { cluster: false });
}
