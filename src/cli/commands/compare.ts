import type { Command } from "commander";
import { READ_OPTIONS } from "../../data/options.ts";
import { FIT_OPTIONS, GENERAL_OPTIONS } from "../../methods/options.ts";
import { MODEL_OPTIONS } from "../../model/options.ts";
import { ALTERNATIVE_OPTIONS } from "../../workflows/compare/options.ts";
import { addFlags, type Flags, OUTPUT_OPTIONS } from "../flags.ts";
import { addRunFlags } from "../run-flags.ts";

const EXAMPLES = `
Examples:
  betafit compare measles.csv --infectious-period 14d --methods laplace,tsir,gradient,profiling --out methods
  betafit compare measles.csv --infectious-period 14d --beta constant,sinusoid,term,seasonal
  betafit compare flu.csv --population 763 --method trajectory --observe incidence,prevalence,mortality`;

export function register(program: Command): void {
  const command = program
    .command("compare")
    .description("fit several methods, observation types or forms of beta, side by side")
    .argument("<DATA>", "a file of counts (CSV, xlsx or JSON), or - for standard input")
    .addHelpText("after", EXAMPLES)
    .action(async (data: string, flags: Flags) => (await import("../actions/compare.ts")).run(data, flags));
  const method = { ...GENERAL_OPTIONS.method, help: "one method for every fit, in place of --methods" };
  addFlags(command, "What to compare (every combination is fitted)", { ...ALTERNATIVE_OPTIONS, method });
  addFlags(command, "Reading the data", READ_OPTIONS, ["by"]);
  addFlags(command, "Model", MODEL_OPTIONS, Object.keys(ALTERNATIVE_OPTIONS));
  addFlags(command, "For the methods that use them", FIT_OPTIONS, ["method", ...Object.keys(MODEL_OPTIONS)]);
  addFlags(command, "Output", OUTPUT_OPTIONS);
  addRunFlags(command, { cluster: true });
}
