import type { Command } from "commander";
import { READ_OPTIONS } from "../../data/options.ts";
import { STEP_OPTIONS } from "../../engines/step-options.ts";
import { GENERAL_OPTIONS } from "../../methods/options.ts";
import { PROFILING_OPTIONS } from "../../methods/profiling/options.ts";
import { REGRESSION_OPTIONS } from "../../methods/shared/regression-options.ts";
import { SAMPLING_OPTIONS } from "../../methods/shared/sampling-options.ts";
import { SPECTRAL_OPTIONS } from "../../methods/spectral/options.ts";
import { TRAJECTORY_OPTIONS } from "../../methods/trajectory/options.ts";
import { MODEL_OPTIONS } from "../../model/options.ts";
import { addFlags, type Flags, OUTPUT_OPTIONS } from "../flags.ts";
import { addRunFlags } from "../run-flags.ts";

const EXAMPLES = `
Examples:
  betafit fit measles.csv --infectious-period 14d --out measles
  betafit fit flu.csv --population 763 --model sibr --observe prevalence --method trajectory
  betafit fit cities.csv --by city --infectious-period 14d --out cities`;

export function register(program: Command): void {
  const command = program
    .command("fit")
    .description("estimate the transmission rate and the other parameters")
    .argument("<DATA>", "a file of counts (CSV, xlsx or JSON), or - for standard input")
    .addHelpText("after", EXAMPLES)
    .action(async (data: string, flags: Flags) => (await import("../actions/fit.ts")).run(data, flags));
  addFlags(command, "Reading the data", READ_OPTIONS);
  addFlags(command, "Model", MODEL_OPTIONS);
  addFlags(command, "Method", GENERAL_OPTIONS);
  addFlags(command, "Particles", { ...STEP_OPTIONS, ...SAMPLING_OPTIONS });
  addFlags(command, "Trajectory matching", TRAJECTORY_OPTIONS);
  addFlags(command, "TSIR and gradient matching", REGRESSION_OPTIONS);
  addFlags(command, "Generalized profiling", PROFILING_OPTIONS);
  addFlags(command, "Spectral matching", SPECTRAL_OPTIONS);
  addFlags(command, "Output", OUTPUT_OPTIONS);
  addRunFlags(command, { cluster: true });
}
