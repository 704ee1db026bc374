import type { Command } from "commander";
import { READ_OPTIONS } from "../../data/options.ts";
import { addFlags, type Flags, OUTPUT_OPTIONS } from "../flags.ts";

const EXAMPLES = `
Examples:
  betafit data measles.csv
  betafit data covid.csv --where location=Spain --cases new_cases --aggregate week
  betafit data cities.csv --by city --json`;

export function register(program: Command): void {
  const command = program
    .command("data")
    .description("show how a file is read: columns, time step, gaps, repairs")
    .argument("<DATA>", "a file of counts (CSV, xlsx or JSON), or - for standard input")
    .addHelpText("after", EXAMPLES)
    .action(async (data: string, flags: Flags) => (await import("../actions/data.ts")).run(data, flags));
  addFlags(command, "Reading the data", READ_OPTIONS);
  addFlags(command, "Output", OUTPUT_OPTIONS, ["out", "force"]);
}
