import type { Command } from "commander";
import { OWN_STUDY_OPTIONS, SHARED_FIT_OPTIONS, STUDY_NAMES } from "../../workflows/study/options.ts";
import { addFlags, type Flags, OUTPUT_OPTIONS } from "../flags.ts";
import { addRunFlags } from "../run-flags.ts";

const EXAMPLES = `
Examples:
  betafit study outbreak --runs 100 --methods laplace,trajectory,if2
  betafit study my-study.yaml --out results     the same command again resumes it`;

export function register(program: Command): void {
  const command = program
    .command("study")
    .description("simulation study: bias, RMSE and coverage of each method")
    .argument("<NAME|FILE>", `${STUDY_NAMES.join(", ")}, or a study file`)
    .addHelpText("after", EXAMPLES)
    .action(async (name: string, flags: Flags) => (await import("../actions/study.ts")).run(name, flags));
  addFlags(command, "Study", OWN_STUDY_OPTIONS);
  addFlags(command, "For every method that uses them", SHARED_FIT_OPTIONS);
  addFlags(command, "Output", OUTPUT_OPTIONS);
  addRunFlags(command, { cluster: true });
}
