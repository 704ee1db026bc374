import type { Command } from "commander";
import { READ_OPTIONS } from "../../data/options.ts";
import { FILTER_OPTIONS } from "../../workflows/loglik-options.ts";
import { GIVEN_MODEL_OPTIONS } from "../../workflows/simulate/options.ts";
import { addFlags, type Flags, OUTPUT_OPTIONS } from "../flags.ts";
import { addRunFlags } from "../run-flags.ts";

const EXAMPLES = `
Examples:
  betafit loglik cases.csv --model model.yaml --particles 10000 --replicates 10
  betafit loglik cases.csv --population 1e5 --set beta=2 --set gamma=1 --set I0=10 --set k=20`;

export function register(program: Command): void {
  const command = program
    .command("loglik")
    .description("log likelihood at given parameters, by particle filter")
    .argument("<DATA>", "a file of counts (CSV, xlsx or JSON), or - for standard input")
    .addHelpText("after", EXAMPLES)
    .action(async (data: string, flags: Flags) => (await import("../actions/loglik.ts")).run(data, flags));
  addFlags(command, "Reading the data", READ_OPTIONS, ["by"]);
  addFlags(command, "Model", GIVEN_MODEL_OPTIONS);
  addFlags(command, "Particles", FILTER_OPTIONS);
  addFlags(command, "Output", OUTPUT_OPTIONS, ["out", "force"]);
  addRunFlags(command, { cluster: false });
}
