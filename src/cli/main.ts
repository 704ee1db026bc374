#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import packageFile from "../../package.json" with { type: "json" };
import { register as app } from "./commands/app.ts";
import { register as compare } from "./commands/compare.ts";
import { register as data } from "./commands/data.ts";
import { register as fit } from "./commands/fit.ts";
import { register as forecast } from "./commands/forecast.ts";
import { register as loglik } from "./commands/loglik.ts";
import { register as report } from "./commands/report.ts";
import { register as runJob } from "./commands/run-job.ts";
import { register as simulate } from "./commands/simulate.ts";
import { register as study } from "./commands/study.ts";
import { EXIT_BAD_INPUT, reportFailure } from "./failures.ts";
import { escapeControls } from "./terminal.ts";

const DESCRIPTION = "Estimate the transmission rate beta(t) of SIR-type models from case counts.";

const FOOTER = `
Start with:
  betafit data cases.csv                                    see how the file is read
  betafit fit cases.csv --infectious-period 14d --out fit   then open fit/report.html

Exit status: 0 success, 1 a fit failed or did not converge, 2 bad usage or input.`;

const program = new Command("betafit")
  .description(DESCRIPTION)
  .version(packageFile.version, "-V, --version", "show the version")
  .option("--debug", "show the stack trace of an error")
  .helpOption("-h, --help", "show this help")
  .helpCommand("help [command]", "show the help of a command")
  .addHelpText("after", FOOTER)
  .showHelpAfterError("Add --help to see what is accepted.")
  .configureHelp({ showGlobalOptions: true })
  .configureOutput({ outputError: (text, write) => write(escapeControls(text.replace(/^error:/, "Error:"))) })
  .exitOverride();

for (const register of [fit, data, loglik, simulate, compare, forecast, report, study, app, runJob])
  register(program);

function exitStatusOf(error: unknown): number {
  // Commander has already printed its error, or the help.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_BAD_INPUT;
  return reportFailure(error, program.opts().debug === true);
}

process.on("uncaughtException", (error) => process.exit(exitStatusOf(error)));
// A reader such as `head` may leave once it has seen enough.
process.stdout.on("error", (error: NodeJS.ErrnoException) =>
  process.exit(error.code === "EPIPE" ? undefined : exitStatusOf(error)),
);
// Losing the warnings is no reason to lose the result.
process.stderr.on("error", () => {});

// Ctrl-C is left to the system, which ends the process and its threads at once, even in mid-computation.
// All that is written is safe against that. Only the wait for Slurm listens for it.
program.parseAsync().catch((error) => {
  process.exitCode = exitStatusOf(error);
});
