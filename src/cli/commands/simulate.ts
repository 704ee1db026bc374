import type { Command } from "commander";
import { READ_OPTIONS } from "../../data/options.ts";
import { ENGINE_OPTIONS, GIVEN_MODEL_OPTIONS, SCHEDULE_OPTIONS } from "../../workflows/simulate/options.ts";
import { addFlags, type Flags, OUTPUT_OPTIONS } from "../flags.ts";
import { addRunFlags } from "../run-flags.ts";

const EXAMPLES = `
Examples:
  betafit simulate --population 1e5 --set beta=2 --set gamma=1 --set I0=10 --until 20
  betafit simulate --model model.yaml --data cases.csv --engine gillespie --runs 100`;

export function register(program: Command): void {
  const command = program
    .command("simulate")
    .description("simulate a model; CSV on standard output")
    .addHelpText("after", EXAMPLES)
    .action(async (flags: Flags) => (await import("../actions/simulate.ts")).run(flags));
  addFlags(command, "Model", GIVEN_MODEL_OPTIONS);
  addFlags(command, "Reports", SCHEDULE_OPTIONS);
  addFlags(command, "Simulation", ENGINE_OPTIONS);
  addFlags(command, "Reading --data", READ_OPTIONS, ["by", ...Object.keys(SCHEDULE_OPTIONS)]);
  addFlags(command, "Output", OUTPUT_OPTIONS, ["out", "force"]);
  addRunFlags(command, { cluster: false });
}
