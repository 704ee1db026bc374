import type { Command } from "commander";
import { addFlags, type Flags, OUTPUT_OPTIONS } from "../flags.ts";

export function register(program: Command): void {
  const command = program
    .command("report")
    .description("rebuild the report and plots from a stored fit")
    .argument("<RESULT>", "a result.json, the folder that holds it, or - for standard input")
    .action(async (path: string, flags: Flags) => (await import("../actions/report.ts")).run(path, flags));
  const out = { ...OUTPUT_OPTIONS.out, help: "write the files to this folder (default: beside RESULT)" };
  addFlags(command, "Output", { ...OUTPUT_OPTIONS, out });
}
