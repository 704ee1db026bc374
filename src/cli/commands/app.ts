import type { Command } from "commander";
import type { OptionTable } from "../../common/options.ts";
import { addFlags, type Flags, optionsFrom } from "../flags.ts";

const APP_OPTIONS: OptionTable<{ port?: number }> = {
  port: {
    kind: "integer",
    min: 0,
    max: 65_535,
    value: "N",
    help: "port to listen on; 0 for any that is free (default 8377, or any if that is taken)",
  },
};

export function register(program: Command): void {
  const command = program
    .command("app")
    .description("serve the browser app, to this computer only")
    .action(async (flags: Flags) => (await import("../actions/app.ts")).run(optionsFrom(APP_OPTIONS, flags)));
  addFlags(command, "Server", APP_OPTIONS);
}
